"""A laboratory's table, with one row an offer: who made it, and with whom and when it was matched.

An offer stands until its deal, its player's next offer, or the end of its lifetime.
"""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Counts, Floats
from engine.data.events import CANCEL, NO_ORDER, TRADE, Events, chained, mixed
from engine.data.formats import event_log, layout, markets, parting, sides
from engine.data.formats.layout import Roles
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import event_of, plain, role_in, tokens, usual_role
from engine.data.options import FOREVER, Choice, Question
from engine.data.reading.numbers import BAD, number
from engine.data.reading.sheet import Column, Sheet
from engine.data.record import Record
from engine.errors import InputError
from engine.phrases import phrase

LIFETIME = 10.0
"""Seconds, in the experiments of Ikica et al., whose table this format is."""
_HEADERS = {
    "time": "time offertime timestamp tiempo tempo temps zeit",
    "trader": "id player playerid subject subjectid trader traderid participant jugador "
    "participante jogador joueur spieler",
    "side": "side role lado rol papel rolle seite",
    "price": "bid offer quote offerprice oferta offre gebot angebot price precio preco prix preis",
    "counterparty": "matchid partner partnerid matchedwith counterparty contraparte "
    "pareja parceiro partenaire",
}
_DEAL_TIME = ("matchtime", "dealtime", "tradetime", "matchedat")


def _deal_time(sheet: Sheet) -> int | None:
    """The column whose header speaks of a trade and of a time, as match_time does."""
    for place, header in enumerate(sheet.headers):
        timed = role_in(header) == "time" or tokens(header)[-1:] == ("at",)
        if plain(header) in _DEAL_TIME or (timed and event_of(header) == TRADE):
            return place
    return None


def recognise(sheet: Sheet) -> Roles | None:
    found = layout.by_any_header(sheet, _HEADERS)
    if not found or _deal_time(sheet) in (None, found["time"]):
        return None
    return None if "event" in map(usual_role, sheet.headers) else found


def read(table: Table) -> Events:
    layout.require(table.sheet, table.roles, *_HEADERS)
    if (place := _deal_time(table.sheet)) is None:
        raise InputError("A laboratory table needs a column match_time, with the time of each deal")
    table.uses[place] = "format"
    # Under the header of the offers' times, which may give the unit of both.
    header = table["time" if "time" in table else "date"].header
    column = Column(header, table.sheet.columns[place].text, table.sheet.rows)
    sheet = replace(table.sheet, columns=[column])
    deals = Table(sheet, {"time": 0}, table.options, Record()).clock.values
    deals = np.where(column.filled, deals, np.nan)  # Here an empty cell repeats nothing.
    _check_price_column(table, deals)
    offers = Events.of(
        table.sheet.rows,
        time=table.clock.values,
        price=table.values("price"),
        order=table.keys("trader"),
        counterparty=table.keys("counterparty"),
    )
    found = sides.read_sides(table, np.ones(len(offers), bool))
    offers.side = found.codes
    markets.part_as_told(table, offers)
    _part(table, offers, deals)
    keep = np.flatnonzero(event_log.usable(table, offers, is_log=False))
    steps = np.diff(offers.time[keep])
    if (steps < 0).sum() > 3 * (steps > 0).sum():
        keep = keep[::-1]
    # Of a player's offers in one second, the one that made a deal was the last, however the rows
    # were sorted.
    turn = np.arange(keep.size)
    own = mixed(offers.order[keep], offers.time[keep], offers.market[keep])
    group = np.unique(own, return_inverse=True)[1]
    last = np.zeros(keep.size)
    np.maximum.at(last, group, turn)
    rank = np.where(np.isnan(deals[keep]), turn, last[group] + 0.5)
    keep = keep[np.lexsort((rank, offers.time[keep], offers.market[keep]))]
    offers.keep(keep)
    events = _events(table, offers, deals[keep])
    sides.settle(table, events, found)
    return events


def _check_price_column(table: Table, deals: Floats) -> None:
    """A price that only the matched offers have is the deal's, and not what they offered."""
    unmatched = np.isnan(deals)
    if "price" in table.options.columns or unmatched.sum() <= FEW_ROWS:
        return
    if np.isnan(table.values("price")[unmatched]).all():
        full = [
            place
            for place, column in table.spare().items()
            if len(set(column.sample)) > FEW_ROWS and all(number(c)[1] > BAD for c in column.sample)
        ]
        if full:
            raise layout.which_of("price", table.sheet, [*full[::-1], table.roles["price"]])


def _part(table: Table, offers: Events, deals: Floats) -> None:
    """By each column that is named like a round, or that restarts the clock and splits no deal."""
    for place, column in table.spare().items():
        if column.variety > 1 and parting.is_named_as_market(column):
            markets.part_by(table, offers, place)
    for place, column in table.spare().items():
        changes = (np.diff(column.codes) != 0) & (np.diff(offers.market) == 0)
        steps = np.diff(offers.time)
        back = steps < 0 if (steps < 0).sum() <= (steps > 0).sum() else steps > 0
        if changes.any() and back[changes].mean() > 0.9:
            whole = _partners(offers, deals)[0].size
            parted = replace(offers, market=mixed(column.codes, offers.market).astype(np.int32))
            if _partners(parted, deals)[0].size >= 0.9 * whole:
                markets.part_by(table, offers, place)


def _lifetime(table: Table, waits: Floats) -> float:
    lifetime, longest = table.options.lifetime, float(waits.max(initial=0))
    until_replaced = Choice(phrase("An offer stands until it is replaced"), {"lifetime": FOREVER})

    def lasting(time: float) -> Choice:
        return Choice(phrase("An offer lasts {time:g}", time=time), {"lifetime": time})

    if lifetime is None and (waits > LIFETIME + 1).sum() > 0.01 * waits.size:
        text = phrase(
            "The table does not say how long an offer stands, and some were taken after "
            "{longest:g}. Give the time with the option lifetime, or inf if they stand until "
            "they are replaced",
            longest=longest,
        )
        raise Question(text, "lifetime", [lasting(math.ceil(longest)), until_replaced])
    if lifetime is not None and lifetime >= FOREVER:
        table.record.assume(
            phrase("An offer stands until it is replaced."), "lifetime", lasting(LIFETIME)
        )
        return math.inf
    lifetime = LIFETIME if lifetime is None else lifetime
    text = phrase(
        "An offer lasts {time:g} on the file's clock, or until its player's next.", time=lifetime
    )
    table.record.assume(text, "lifetime", until_replaced)
    return lifetime


def _partners(offers: Events, deals: Floats) -> tuple[Counts, Counts]:
    """The earlier and the later offer of each deal. Each names the other's player."""
    matched = np.flatnonzero((offers.counterparty != NO_ORDER) & ~np.isnan(deals))
    player, partner = offers.order[matched], offers.counterparty[matched]
    low, high = np.minimum(player, partner), np.maximum(player, partner)
    key = mixed(low, high, deals[matched], offers.market[matched])
    order = np.argsort(key, kind="stable")
    pairs = np.flatnonzero((np.diff(key[order]) == 0) & (np.diff(player[order]) != 0))
    return matched[order[pairs]], matched[order[pairs + 1]]


def _events(table: Table, offers: Events, deals: Floats) -> Events:
    count = len(offers)
    first, second = _partners(offers, deals)
    traded = np.zeros(count, bool)
    traded[first] = traded[second] = True
    if lone := int((~traded & ~np.isnan(deals)).sum()):
        table.record.unreadable += lone
        table.record.assume(
            phrase(
                "Offers whose partner has no matching row ({count:,}) leave without a trade.",
                count=lone,
            )
        )
    ends = np.fmin(offers.time + _lifetime(table, deals[first] - offers.time[first]), deals)
    by_player = np.argsort(key := mixed(offers.order, offers.market), kind="stable")
    again = np.diff(key[by_player]) == 0
    earlier, later = by_player[:-1][again], by_player[1:][again]
    ends[earlier] = np.minimum(ends[earlier], offers.time[later])
    closes = np.zeros(offers.market.max() + 1) - np.inf
    np.fmax.at(closes, offers.market, np.fmax(offers.time, deals))
    left = np.flatnonzero(~traded & (ends <= closes[offers.market]))

    offers.order, offers.counterparty = offers.row.astype(np.int64), np.full(count, NO_ORDER)
    cancels = offers[left]
    cancels.time, cancels.event = (
        np.maximum(ends[left], cancels.time),
        np.full(left.size, CANCEL, np.int8),
    )
    trades = offers[second]
    trades.time, trades.event = (
        np.maximum(deals[second], trades.time),
        np.full(second.size, TRADE, np.int8),
    )
    trades.counterparty = offers.order[first]
    events = chained([offers, cancels, trades])
    # At one clock reading, what ends an offer comes right after it, or before all new ones.
    rank = np.concatenate((np.arange(count), left + 0.5, second + 0.5))
    events.keep(np.lexsort((rank, events.time, events.market)))
    return events
