"""A laboratory's table, with one row an offer: who made it, and with whom and when it was matched.

An offer stands until its deal, its player's next offer, or the end of its lifetime.
"""

import math

import numpy as np

from engine.arrays import Counts, Floats
from engine.data.events import CANCEL, NO_ORDER, TRADE, Events, chained, mixed
from engine.data.formats import event_log, layout, markets, parting, sides
from engine.data.formats.layout import Roles
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.options import Choice, Question
from engine.data.reading.sheet import Sheet
from engine.data.record import Record
from engine.errors import InputError
from engine.phrases import phrase

LIFETIME = 10.0
"""Seconds, in the experiments of Ikica et al., whose table this format is."""
_FOREVER = 1e18
_HEADERS = {
    "time": "time offertime tiempo",
    "trader": "id player playerid subject subjectid trader traderid participant jugador",
    "side": "side role lado rol",
    "price": "bid offer quote offerprice oferta price precio",
    "counterparty": "matchid partner partnerid matchedwith counterparty contraparte",
}
_DEAL_TIME = ("matchtime", "dealtime", "tradetime", "matchedat")


def _place(sheet: Sheet, words: tuple[str, ...] | list[str]) -> int | None:
    headers = list(map(plain, sheet.headers))
    return next((headers.index(word) for word in words if word in headers), None)


def recognise(sheet: Sheet) -> Roles | None:
    found = {role: _place(sheet, words.split()) for role, words in _HEADERS.items()}
    if _place(sheet, _DEAL_TIME) is None or None in found.values():
        return None
    return {role: place for role, place in found.items() if place is not None}


def read(table: Table) -> Events:
    layout.require(table.sheet, table.roles, *_HEADERS)
    if (place := _place(table.sheet, _DEAL_TIME)) is None:
        raise InputError("A laboratory table needs a column match_time, with the time of each deal")
    table.uses[place] = "format"
    deals = Table(table.sheet, {"time": place}, table.options, Record()).clock.values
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
    for place, column in table.spare().items():
        back = (np.diff(offers.time) < 0) & (np.diff(offers.market) == 0)
        changes = (np.diff(column.codes) != 0) & (np.diff(offers.market) == 0)
        restarts = changes.any() and back[changes].mean() > 0.9
        named = parting.is_named_as_market(column)
        if column.variety > 1 and (named or restarts):
            markets.part_by(table, offers, place)
    keep = np.flatnonzero(event_log.usable(table, offers, is_log=False))
    keep = keep[np.lexsort((offers.time[keep], offers.market[keep]))]
    offers.keep(keep)
    events = _events(table, offers, deals[keep])
    sides.settle(table, events, found)
    return events


def _lifetime(table: Table, waits: Floats) -> float:
    lifetime, longest = table.options.lifetime, float(waits.max(initial=0))
    until_replaced = Choice(phrase("An offer stands until it is replaced"), {"lifetime": _FOREVER})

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
    if lifetime is not None and lifetime >= _FOREVER:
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
