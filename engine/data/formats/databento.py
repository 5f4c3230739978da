"""Databento's market-by-order schema.

One execution is three records: T for the taker, F for the resting order, and the C or M that takes
the size off the book. Here the F is the trade, and the other two only repeat it.
"""

import numpy as np

from engine.data.events import (
    AMEND,
    ASK,
    BID,
    CANCEL,
    IGNORED,
    NEW,
    TRADE,
    UNKNOWN,
    Events,
    OrderIndex,
)
from engine.data.formats import event_log, fills, markets, sides
from engine.data.formats.layout import Roles, by_headers
from engine.data.formats.table import Table
from engine.data.reading.sheet import Sheet
from engine.phrases import phrase

_HEADERS = {
    "event": "action",
    "side": "side",
    "price": "price",
    "size": "size",
    "order": "order_id",
}
_CLEAR = 100
_ACTIONS = {"A": NEW, "C": CANCEL, "M": AMEND, "F": TRADE, "R": _CLEAR, "T": IGNORED, "N": IGNORED}
FIXED_POINT = 1e9
_NO_PRICE = 9e18


def recognise(sheet: Sheet) -> Roles | None:
    if by_headers(sheet, {"time": "ts_event", "price": "bid_px_00"}):
        raise sides.levels()
    # The time of receipt never steps back, but only the exchange's is one for a whole execution.
    for clock in ("ts_event", "ts_recv"):
        if found := by_headers(sheet, {"time": clock, **_HEADERS}):
            return found
    for clock in ("time", "timestamp", "ts", "datetime"):
        if found := by_headers(sheet, {"time": clock, **_HEADERS}):
            action = sheet.columns[found["event"]]
            if action.variety <= len(_ACTIONS) and {*"ACTF"} <= {*action.words} <= {*_ACTIONS}:
                return found
    return None


def read(table: Table) -> Events:
    events = event_log.draft(table)
    events.event = table["event"].each(lambda cell: _ACTIONS.get(cell.upper(), UNKNOWN), np.int8)
    events.side = table["side"].each(
        lambda c: {"A": ASK, "B": BID}.get(c.upper(), UNKNOWN), np.int8
    )
    events.price[events.price > _NO_PRICE] = np.nan
    prices = events.price[~np.isnan(events.price)]
    if (
        prices.size
        and not any("." in c for c in table["price"].sample)
        and np.median(np.abs(prices)) >= 1e6
    ):
        events.price = events.price / FIXED_POINT
        table.record.assume(phrase("Prices are divided by {scale:,}.", scale=int(FIXED_POINT)))
    markets.part_as_told(table, events)
    for header in ("instrument_id", "symbol", "publisher_id"):
        found = by_headers(table.sheet, {"market": header})
        if (
            found
            and found["market"] in table.spare()
            and table.sheet.columns[found["market"]].variety > 1
        ):
            markets.part_by(table, events, found["market"])
    reason = phrase("a record of action T or N changes no visible order")
    event_log.finish(table, events, reason)
    _drop_echoes(table, events)
    _clear(events)
    fills.add_takers(table, events)
    return events


def _drop_echoes(table: Table, events: Events) -> None:
    """The record that follows a fill of the same order at the same time."""
    earlier = OrderIndex(events.market, events.order, np.arange(len(events))).earlier()
    follows = (
        (earlier >= 0) & (events.event[earlier] == TRADE) & (events.time[earlier] == events.time)
    )
    removes = (events.event == CANCEL) & (events.size == events.size[earlier])
    echo = follows & (removes | ((events.event == AMEND) & (events.price == events.price[earlier])))
    table.record.skip(phrase("only repeats a trade"), events.row[echo])
    events.keep(~echo)


def _clear(events: Events) -> None:
    """R empties the book, which is a cancellation of every order since the last R."""
    clears = events.at(_CLEAR)
    new = events.at(NEW)
    following = np.searchsorted(clears, new)
    new, at = new[following < clears.size], clears[following[following < clears.size]]
    new, at = (part[events.market[new] == events.market[at]] for part in (new, at))
    cancels = Events.of(
        events.row[at],
        market=events.market[at],
        time=events.time[at],
        event=CANCEL,
        order=events.order[new],
    )
    events.insert(at, cancels)
    events.keep(events.event != _CLEAR)
