"""The life of each order in an event log: when it came, and when and how it left.

A position is an index into the events. An amendment ends an order and enters it again.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.data.events import (
    AMEND,
    BID,
    CANCEL,
    NEW,
    TRADE,
    Events,
    Flags,
    OrderIndex,
    last_where,
    ticks,
)
from engine.data.record import Skip, skip
from engine.phrases import phrase

OPEN, CANCELLED, FILLED, AMENDED = 0, 1, 2, 3
ROUNDING = 1e-9
CRUMB = 1e-5
"""An order whose last trade leaves less than this share was filled, though a deletion follows."""
DUST = 0.05
"""A match uses up the smaller order. If rounded sizes leave it less than this share, and the log
never names it again, it is gone."""


@dataclass(frozen=True)
class Ledger:
    """Orders in the order of their arrival, and the trades between them."""

    time: Floats
    tick: NDArray[np.int32]
    """By position: a number that is equal where market and clock reading are."""
    price: Floats
    is_bid: Flags
    size: Floats
    """As it was placed."""
    enter: Counts
    until: Counts
    """The last position at which the order rests."""
    last_seen: Counts
    """The position of its arrival or of its last trade."""
    fate: NDArray[np.int8]
    is_arrival: Flags
    """Each order that the log places counts once, as it stood after its last amendment."""
    trade_at: Counts
    trade_ask: Counts
    trade_bid: Counts
    skipped: list[Skip]
    replacing: Counts
    """Orders that take the name of one which still rests."""
    changed_sides: int
    """How many of those are on its other side."""
    unplaced_trades: int
    unplaced_amendments: int
    impossible_trades: list[Skip]
    partly_cancelled: Counts
    unplaced: Counts
    """The positions of rows that name an order before the log has placed it."""


def follow(events: Events) -> Ledger:
    """Follow every order through the log."""
    enter = np.flatnonzero((events.event == NEW) | (events.event == AMEND))
    cancels, trades = events.at(CANCEL), events.at(TRADE)
    index = OrderIndex(events.market, events.order, enter)
    earlier, cancelled = index.earlier(), index.find(events.order, cancels)
    one, other = index.find(events.order, trades), index.find(events.counterparty, trades)
    amends = events.event[enter] == AMEND
    price, side, placed, origin = _inherited(events, enter, amends, index)
    del index
    tick = ticks(events.market, events.time)
    until = np.searchsorted(events.market, events.market[enter], side="right") - 1
    fate = np.full(enter.size, OPEN, np.int8)

    size = np.nan_to_num(events.size[enter], nan=1.0)
    carried = amends & (earlier >= 0) & np.isnan(events.size[enter])
    size[carried] = np.nan_to_num(placed[carried], nan=1.0)
    known = cancelled >= 0
    partial = known & (events.size[cancels] > 0) & (events.size[cancels] < size[cancelled])
    for orders, at in ((earlier, enter), (np.where(partial, -1, cancelled), cancels)):
        np.minimum.at(until, orders[orders >= 0], at[orders >= 0])
        fate[orders[orders >= 0]] = CANCELLED
    succeeds = (earlier >= 0) & (until[earlier] == enter)
    fate[earlier[succeeds & amends]] = AMENDED
    orphans = np.isnan(price) | (side < 0)
    until[orphans], fate[orphans] = enter[orphans], AMENDED
    last_seen = enter.copy()
    for orders in (one, other):
        # Some exchanges print an order's deletion just before the trade that caused it.
        seen = (orders >= 0) & (tick[trades] <= tick[until[orders]]) & ~orphans[orders]
        np.maximum.at(until, orders[seen], trades[seen])
        np.maximum.at(last_seen, orders[seen], trades[seen])

    steps = [
        (trades, one, other, events.size[trades], TRADE),
        (cancels[partial], cancelled[partial], -1, events.size[cancels[partial]], CANCEL),
        (enter[carried], np.flatnonzero(carried), earlier[carried], np.nan, AMEND),
    ]
    live = _apply(steps, size, until, last_seen, fate)
    inferred = events.inferred[enter]
    until[inferred], fate[inferred] = last_seen[inferred], FILLED

    is_arrival = ~amends[origin] & ~inferred
    is_arrival[earlier[amends & (earlier >= 0)]] = False
    is_bid = side == BID
    ask, bid = np.where(is_bid[one], other, one), np.where(is_bid[one], one, other)
    placed_both = (one >= 0) & (other >= 0) & ~orphans[one] & ~orphans[other]
    opposite = live & (is_bid[one] != is_bid[other])
    good = opposite & (price[bid] >= price[ask])
    rows = events.row[trades]
    impossible = [
        *skip(phrase("the trade names an order that had already left"), rows[placed_both & ~live]),
        *skip(phrase("the trade joins two orders of the same side"), rows[live & ~opposite]),
        *skip(phrase("the trade's bid is below its ask"), rows[opposite & ~good]),
    ]
    skipped = [
        *skip(phrase("cancels an order that the log never placed"), events.row[cancels[~known]]),
        *skip(phrase("amends an order that the log never placed"), events.row[enter[orphans]]),
        *skip(phrase("the trade names an order that the log never placed"), rows[~placed_both]),
        *impossible,
    ]
    replacing = np.flatnonzero(succeeds & ~amends & (fate[earlier] != FILLED))
    return Ledger(
        events.time, tick, price, is_bid, placed, enter, until, np.minimum(last_seen, until), fate,
        is_arrival, trades[good], ask[good], bid[good], skipped, replacing,
        int((is_bid[replacing] != is_bid[earlier[replacing]]).sum()), int((~placed_both).sum()),
        int((amends & (earlier < 0)).sum()), impossible, np.unique(cancelled[partial]),
        np.concatenate((cancels[~known], trades[~placed_both], enter[orphans])),
    )  # fmt: skip


def _inherited(
    events: Events, enter: Counts, amends: Flags, index: OrderIndex
) -> tuple[Floats, NDArray[np.int8], Floats, Counts]:
    """Price, side and size, which an amendment keeps if it gives none; and each first entry."""
    price, side, size = events.price[enter], events.side[enter], events.size[enter]
    origin = np.arange(enter.size)
    if amends.any():
        order = index.by_name
        starts = index.first_of_name | ~amends[order]
        origin[order] = order[last_where(starts)]
        for values, given in ((price, price == price), (side, side >= 0), (size, size == size)):
            values[order] = values[order[last_where(starts | given[order])]]
    return price, side, size, origin


def _apply(steps: list[tuple[Any, ...]], sizes: Floats, *arrays: NDArray[Any]) -> Flags:
    """Apply what changes sizes in turn, updating `until` and `fate`.

    A step is (positions, orders, other orders, amounts, kind). Returns which trades found both.
    """
    parts = [np.broadcast_arrays(*step[:4], np.int8(step[4])) for step in steps]
    order = np.argsort(np.concatenate([part[0] for part in parts]), kind="stable")
    # Memory views index several times faster than arrays, one element at a time.
    columns = [np.concatenate(column)[order].data for column in zip(*parts, strict=True)]
    until, last_seen, fate = (array.data for array in arrays)
    size: Any = sizes.data
    left: Any = sizes.copy().data
    live = []
    for at, one, other, amount, kind in zip(*columns, strict=True):
        if kind == AMEND:
            left[one] = left[other]
            if fate[other] == FILLED:
                until[one], fate[one] = at, FILLED
            continue
        resting = [
            order
            for order in {one, other}
            if order >= 0 and until[order] >= at and fate[order] != FILLED
        ]
        if kind == TRADE:
            live.append(len(resting) == 2)
        if not resting:
            continue
        smaller = min(left[resting[0]], left[resting[-1]])
        for order in resting:
            last = left[order] == smaller and last_seen[order] == at and fate[order] == OPEN
            left[order] -= amount if amount == amount else smaller
            crumb = DUST if last else CRUMB if last_seen[order] == at else ROUNDING
            if left[order] <= crumb * size[order]:
                until[order], fate[order] = at, FILLED if kind == TRADE else CANCELLED
    return np.array(live, bool)
