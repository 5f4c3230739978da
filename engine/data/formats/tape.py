"""A tape of trades. It says nothing alone, and completes a file of orders."""

import numpy as np

from engine.data.events import AMEND, CANCEL, NEW, NO_ORDER, TRADE, Events, OrderIndex, mixed
from engine.data.formats import layout, markets
from engine.data.formats.table import FILLERS, Table
from engine.data.formats.vocabulary import plain, tokens
from engine.data.reading.names import read_names
from engine.errors import InputError
from engine.phrases import phrase

_MARKS = {"isbuyermaker", "buyermaker", "aggressor", "aggressorside", "takerside", "tickdirection"}
_TRADE_WORDS = {"trade", "aggtrade", "match", "fill", "execution", "transaccion", "operacion"}
_PARTIES = ({"buyer", "seller"}, {"comprador", "vendedor"}, {"maker", "taker"})


def recognise(table: Table) -> bool:
    """Each row names a trade or both of its parties, and no column gives events."""
    if "event" in table or table.options.format:
        return False
    pairs = (("buy_order", "sell_order"), ("order", "counterparty"))
    if any(all(_is_on_every_row(table, role) for role in pair) for pair in pairs):
        return True
    if _is_on_every_row(table, "trade_id"):
        return True
    kinds = (column.sample for column in table.spare().values() if len(set(column.sample)) < 4)
    if any(cells and set(map(plain, cells)) <= _TRADE_WORDS for cells in kinds):
        return True
    headers = [column.header for column in table.spare().values() if column.filled.mean() > 0.9]
    words = {word for header in headers for word in tokens(header)}
    headers += [table["side"].header] if "side" in table else []
    return bool(_MARKS & set(map(plain, headers))) or any(both <= words for both in _PARTIES)


def _is_on_every_row(table: Table, role: str) -> bool:
    if role not in table or table[role].filled.mean() <= 0.9:
        return False
    cells = table[role].sample
    return 2 * sum(cell in FILLERS for cell in cells) <= len(cells)


def needs_orders() -> InputError:
    return InputError(
        "The file is a tape of trades. It does not show the orders that each trade chose from, so "
        "it gives neither ψ nor arrivals. Give the file of orders with it, as in "
        "market-continuum fit ORDERS TRADES"
    )


def no_orders(table: Table) -> InputError:
    if not table.record.skipped:
        return InputError("The file has no new order with a price")
    return InputError(
        "The file has no new order with a price. {why}", why=table.record.skipped[-1].text
    )


def parties_of(table: Table) -> tuple[str, str]:
    """The roles of the columns that name a trade's two orders."""
    if "buy_order" not in table and not ("order" in table and "counterparty" in table):
        _find_parties(table)
    parties = ("buy_order", "sell_order") if "buy_order" in table else ("order", "counterparty")
    layout.require(table.sheet, table.roles, "time", *parties)
    return parties


def read(table: Table, orders: Table) -> Events:
    """The trades, with times on the clock of the orders."""
    parties = parties_of(table)
    if table.clock.kind != orders.clock.kind:
        raise InputError(
            "The orders and the trades have different clocks. {orders} {trades} Write both alike",
            orders=orders.clock.how.text,
            trades=table.clock.how.text,
        )
    trades = Events.of(
        table.sheet.rows,
        time=table.clock.values,
        event=TRADE,
        size=table.values("size"),
        order=table.keys(parties[0]),
        counterparty=table.keys(parties[1]),
    )
    # The columns that part the orders into markets part the trades too.
    headers = {plain(header): place for place, header in enumerate(table.sheet.headers)}
    for place, use in orders.uses.items():
        if use == "market" and (own := headers.get(plain(orders.sheet.headers[place]))) is not None:
            markets.part_by(table, trades, own)
    everything = np.ones(len(trades), bool)
    faults = [
        table.fault(role, names == NO_ORDER, phrase("is empty"))
        for role, names in zip(parties, (trades.order, trades.counterparty), strict=True)
    ]
    usable = table.usable(everything, faults + table.bad_numbers("size", everything))
    trades.keep(usable)
    if "trade_id" in table:
        # Ids that rise with the clock also give the order of the trades of one reading.
        ids = read_names(table["trade_id"])[usable]
        by_id = np.argsort(ids, kind="stable")
        if ids.min() >= 0 and (np.diff(trades.time[by_id]) >= 0).all():
            trades.keep(by_id)
    if trades.time[0] > trades.time[-1] and (np.diff(trades.time) <= 0).all():
        trades.keep(np.arange(len(trades))[::-1])
    return trades


def _find_parties(table: Table) -> None:
    for both in _PARTIES:
        places = [i for i, one in table.spare().items() if both & set(tokens(one.header))]
        if len(places) == 2:
            table.roles["buy_order"], table.roles["sell_order"] = places


def merge(table: Table, events: Events, trades: Events) -> None:
    """Put each trade into the log: after both of its orders, and first in its clock reading."""
    if (events.event == TRADE).any():
        raise InputError("The file of orders already holds trades, so it needs no second file")
    _drop_outside(table, events, trades)
    trades.market = _markets_of(trades, events)
    bounds = np.searchsorted(events.market, np.arange(len(events.market_names) + 1))
    before, after = np.zeros(len(trades), np.int64), np.zeros(len(trades), np.int64)
    by_market = np.argsort(trades.market, kind="stable")
    for own in np.split(by_market, np.flatnonzero(np.diff(trades.market[by_market])) + 1):
        start, end = bounds[trades.market[own[0]] :][:2]
        for places, side in ((before, "left"), (after, "right")):
            places[own] = start + np.searchsorted(events.time[start:end], trades.time[own], side)  # type: ignore[call-overload]
    # The two files may be stamped by clocks that differ a little, so the orders' own rows decide.
    enter, leave = events.at(NEW), events.at(CANCEL)
    leave = leave[~(events.size[leave] > 0)]
    placed, left = (_Rows(events, at) for at in (enter, leave))
    earliest, latest = np.zeros_like(before), np.full_like(before, len(events))
    for names in (trades.order, trades.counterparty):
        born = placed.near(mixed(names, trades.market), after)
        earliest = np.maximum(earliest, born + 1)
        gone = left.following(mixed(names, trades.market), born)
        latest = np.where((gone >= 0) & (born >= 0), np.minimum(latest, gone), latest)
    slack = 0.002 * np.ptp(events.time)
    wanted = np.maximum(np.minimum(before, latest), earliest)
    near = np.abs(events.time[np.minimum(wanted, len(events) - 1)] - trades.time) <= slack
    at = np.where(near | (wanted <= after) & (wanted >= before), wanted, before)
    start, end = bounds[trades.market], bounds[trades.market + 1]
    low = np.where(at > start, events.time[at - 1], -np.inf)
    high = np.where(at < end, events.time[np.minimum(at, len(events) - 1)], np.inf)
    trades.time = np.clip(trades.time, low, high)
    _drop_echoes(events, trades, slack)
    order = np.lexsort((trades.time, trades.market, at))
    events.insert(at[order], trades[order])
    table.record.skip(phrase("only repeats a trade"), events.row[events.event == _ECHO])
    events.keep(events.event != _ECHO)
    table.record.assume(phrase("The rows of trades are numbered in their own file."))


def _drop_outside(table: Table, events: Events, trades: Events) -> None:
    """The trades may cover a longer time than the orders do."""
    outside = (trades.time < events.time.min()) | (trades.time > events.time.max())
    if outside.any():
        outside &= ~(
            np.isin(trades.order, events.order) & np.isin(trades.counterparty, events.order)
        )
    if not outside.all():
        reason = phrase("the trade lies outside the time that the orders cover")
        table.record.skip(reason, trades.row[outside])
        trades.keep(~outside)


_ECHO = 100


class _Rows:
    """The rows of one kind, to be looked up by their order's key and by position."""

    def __init__(self, events: Events, at: np.ndarray) -> None:
        index = OrderIndex(events.market, events.order, at)
        self.span, self.places = index.span, index.places
        self.keys, self.at = np.append(index.keys, 0), np.append(at[index.by_name], -1)

    def _place(self, keys: np.ndarray, position: np.ndarray) -> np.ndarray:
        first = np.searchsorted(self.keys[:-1], keys)
        return np.searchsorted(self.places, first * self.span + position)

    def following(self, keys: np.ndarray, position: np.ndarray) -> np.ndarray:
        place = self._place(keys, np.maximum(position, 0))
        return np.where(self.keys[place] == keys, self.at[place], -1)

    def near(self, keys: np.ndarray, position: np.ndarray) -> np.ndarray:
        """The last before `position` or, failing that, the first after it; −1 if none."""
        place = self._place(keys, position) - 1
        return np.where(self.keys[place] == keys, self.at[place], self.following(keys, position))


def _markets_of(trades: Events, events: Events) -> np.ndarray:
    """By name where the trades give one, and else where their orders are."""
    names = {name.casefold(): code for code, name in enumerate(events.market_names)}
    if all(name.casefold() in names for name in trades.market_names):
        return np.array([names[n.casefold()] for n in trades.market_names], np.int32)[trades.market]
    new = events.at(NEW)
    keys, first = np.unique(events.order[new], return_index=True)
    if np.unique(mixed(events.order[new], events.market[new])).size > keys.size:
        raise InputError(
            "The markets of the orders share their ids, and the trades do not say which market "
            "each is in. Give both files the same market column"
        )
    return events.market[new[first[np.minimum(np.searchsorted(keys, trades.order), keys.size - 1)]]]


def _drop_echoes(events: Events, trades: Events, slack: float) -> None:
    """A feed of orders reports a partial fill as a change, at the price of the trade."""
    changes = events.at(AMEND)
    if not changes.size:
        return
    keys = np.concatenate([mixed(n, trades.market) for n in (trades.order, trades.counterparty)])
    keys = np.concatenate((keys, mixed(events.order[changes], events.market[changes])))
    time = np.concatenate((trades.time, trades.time, events.time[changes]))
    order = np.lexsort((time, keys))
    is_trade = order < 2 * len(trades)
    places = np.flatnonzero(is_trade)
    own = np.flatnonzero(~is_trade)
    for step in (-1, 0):
        other = order[places[np.clip(np.searchsorted(places, own) + step, 0, places.size - 1)]]
        echo = (keys[other] == keys[order[own]]) & (
            np.abs(time[other] - time[order[own]]) <= min(slack, 1)
        )
        events.event[changes[order[own[echo]] - 2 * len(trades)]] = _ECHO
