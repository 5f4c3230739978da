"""The life of each order in an event log: when it came, and when and how it left.

A position is an index into the table.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.data.cells import NO_ORDER
from engine.data.skipped import Skip, skip
from engine.data.table import Table
from engine.data.vocabulary import BID, CANCEL, NEW, TRADE

OPEN, CANCELLED, FILLED = 0, 1, 2
ROUNDING = 1e-9
DUST = 0.05
"""A match uses up the smaller order. If rounded sizes leave it less than this share, and the log
never names it again, it is gone."""
_MIXER = np.int64(0x1E3779B97F4A7C15)


@dataclass(frozen=True)
class Ledger:
    """Orders in the order of their arrival, and the trades between them."""

    time: Floats
    tick: NDArray[np.int32]
    """By position: a number that is equal where market and clock reading are."""
    price: Floats
    is_bid: NDArray[np.bool_]
    enter: Counts
    until: Counts
    """The last position at which the order rests."""
    last_seen: Counts
    """The position of its arrival or of its last trade."""
    fate: NDArray[np.int8]
    trade_at: Counts
    trade_ask: Counts
    trade_bid: Counts
    skipped: list[Skip]
    replaced: list[Skip]
    """Rows that are used, and that take the name of an order which still rests."""


def ticks(market: NDArray[np.int32], time: Floats) -> NDArray[np.int32]:
    """Number the clock readings of rows that are sorted by market and time."""
    changes = (np.diff(market, prepend=-1) != 0) | (np.diff(time, prepend=time[0]) != 0)
    return np.cumsum(changes, dtype=np.int32)


def follow(table: Table) -> Ledger:
    """Follow every order through the log."""
    enter, cancels, trades = (np.flatnonzero(table.event == kind) for kind in (NEW, CANCEL, TRADE))
    if trades.size and (table.counterparty[trades] == NO_ORDER).all():
        raise ValueError(
            f"Row {table.row[trades[0]]:,} is a trade with no counterparty, and so are all trades. "
            "A trade must name both of its orders, in the columns order and counterparty"
        )
    names = _Names(table, enter)
    tick = ticks(table.market, table.time)
    until = np.searchsorted(table.market, table.market[enter], side="right") - 1
    fate = np.full(enter.size, OPEN, np.int8)

    earlier = names.find(table.order, enter)
    cancelled = names.find(table.order, cancels)
    for orders, at in ((earlier, enter), (cancelled, cancels)):
        np.minimum.at(until, orders[orders >= 0], at[orders >= 0])
        fate[orders[orders >= 0]] = CANCELLED
    one, other = names.find(table.order, trades), names.find(table.counterparty, trades)
    del names
    last_seen = enter.copy()
    for orders in (one, other):
        # Some exchanges print an order's deletion just before the trade that caused it.
        known = (orders >= 0) & (tick[trades] <= tick[until[orders]])
        np.maximum.at(until, orders[known], trades[known])
        np.maximum.at(last_seen, orders[known], trades[known])
    live = _fill(np.nan_to_num(table.size[enter], nan=1.0), table.size[trades],
                 trades, one, other, until, last_seen, fate)  # fmt: skip

    price, is_bid = table.price[enter], table.side[enter] == BID
    ask, bid = np.where(is_bid[one], other, one), np.where(is_bid[one], one, other)
    known = (one >= 0) & (other >= 0)
    opposite = live & (is_bid[one] != is_bid[other])
    good = opposite & (price[bid] >= price[ask])
    rows = table.row[trades]
    skipped = [
        *skip("cancels an order that the log never placed", table.row[cancels[cancelled < 0]]),
        *skip("the trade names an order that the log never placed", rows[~known]),
        *skip("the trade names an order that had already left", rows[known & ~live]),
        *skip("the trade joins two orders of the same side", rows[live & ~opposite]),
        *skip("the trade's bid is below its ask", rows[opposite & ~good]),
    ]
    replacing = enter[(earlier >= 0) & (until[earlier] == enter)]
    replaced = skip("a new order replaces a resting one of the same name", table.row[replacing])
    return Ledger(
        table.time, tick, price, is_bid, enter, until, np.minimum(last_seen, until), fate,
        trades[good], ask[good], bid[good], skipped, replaced,
    )  # fmt: skip


class _Names:
    """Finds the order that a row means: the latest before it with that name in that market."""

    def __init__(self, table: Table, enter: Counts) -> None:
        self.market, self.span = table.market, table.market.size
        keys = self._keys(table.order, enter)
        self.orders = np.argsort(keys, kind="stable")
        self.keys = keys[self.orders]
        self.places = np.searchsorted(self.keys, self.keys) * self.span + enter[self.orders]

    def _keys(self, names: Counts, at: Counts) -> Counts:
        return names[at] + self.market[at] * _MIXER  # Wraps around, as a hash should.

    def find(self, names: Counts, at: Counts) -> Counts:
        """-1 where there is no such order."""
        keys = self._keys(names, at)
        place = np.searchsorted(self.places, np.searchsorted(self.keys, keys) * self.span + at) - 1
        return np.where((place >= 0) & (self.keys[place] == keys), self.orders[place], -1)


def _fill(sizes: Floats, traded: Floats, *arrays: NDArray[Any]) -> NDArray[np.bool_]:
    """Apply the trades in turn, updating `until` and `fate`. Returns which found both orders."""
    live = np.zeros(traded.size, bool)
    # Memory views index several times faster than arrays, one element at a time.
    trades, ones, others, until, last_seen, fate = (array.data for array in arrays)
    size: Any = sizes.data
    left: Any = sizes.copy().data
    steps = zip(trades, ones, others, traded.data, strict=True)
    for index, (at, one, other, amount) in enumerate(steps):
        resting = [
            order
            for order in {one, other}
            if order >= 0 and until[order] >= at and fate[order] != FILLED
        ]
        if not resting:
            continue
        live[index] = len(resting) == 2
        smaller = min(left[resting[0]], left[resting[-1]])
        for order in resting:
            last = left[order] == smaller and last_seen[order] == at and fate[order] == OPEN
            left[order] -= amount if amount == amount else smaller
            if left[order] <= (DUST if last else ROUNDING) * size[order]:
                until[order], fate[order] = at, FILLED
    return live
