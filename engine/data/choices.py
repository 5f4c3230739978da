"""What each trade could have chosen from, as far as the clock can prove.

An order that arrives or is cancelled at the clock reading of a trade may not have been there. Just
leaving such orders out would favour the two that traded. So the possible pairs are split into
groups that do not depend on the outcome, and a trade is compared only within its own group:

- both orders are older than the clock reading: all compatible pairs of older orders;
- one has just arrived: that order with each compatible older one;
- both have just arrived: that pair alone, which says nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.data.events import Flags
from engine.data.ledger import AMENDED, CANCELLED, Ledger

# Past these, evenly spaced trades stand for all. That widens the interval and keeps it valid.
MAX_TRADES = 50_000
MAX_ENTRIES = 1_500_000
MAX_LOOKS = 300_000_000
"""Moments × resting orders."""
_BLOCK_LOOKS = 1_000_000


@dataclass(frozen=True)
class Choices:
    """Trade k chose among the entries `starts[k]:starts[k + 1]`: rising prices, bids first."""

    trade: Counts
    starts: Counts
    order: NDArray[np.int32]
    price: Floats
    is_bid: Flags
    ask_price: Floats
    bid_price: Floats
    examined: int
    both_new: int
    """Examined trades whose two orders both carry the trade's clock reading."""
    tied_better: int
    """Examined trades that seem to pass over a better offer which carries their clock reading."""

    def spread(self, per_trade: NDArray) -> NDArray:
        """Repeat each trade's value for its entries."""
        return np.repeat(per_trade, np.diff(self.starts))


def evenly(count: int, stride: float) -> Counts:
    places = np.arange(0, count, max(stride, 1.0)).astype(np.int64)
    return places[places < count]  # With a fractional step, arange can reach its end.


def affordable_stride(ledger: Ledger, positions: Counts, most: int) -> float:
    """How far apart the examined `positions` must be to bound the work."""
    first, last = _spans(ledger, positions)
    return max(1.0, positions.size / most, float((last - first).sum()) / MAX_LOOKS)


def books_at(ledger: Ledger, positions: Counts) -> Iterator[tuple[slice, Counts, Flags]]:
    """The books, in blocks: (which positions, orders by price, resting[position, order])."""
    first, last = _spans(ledger, positions)
    seen = np.flatnonzero(first < last)
    first_seen = first[seen]
    orders, start = seen[:0], 0
    while start < positions.size:
        orders = orders[last[orders] > start]
        low, high = np.searchsorted(first_seen, (start, start + 128))
        stop = min(
            positions.size, start + min(128, 1 + _BLOCK_LOOKS // (1 + orders.size + high - low))
        )
        orders = np.concatenate((orders, seen[low : np.searchsorted(first_seen, stop)]))
        orders = orders[np.lexsort((~ledger.is_bid[orders], ledger.price[orders]))]
        index = np.arange(start, stop, dtype=np.int32)[:, None]
        yield slice(start, stop), orders, (first[orders] <= index) & (index < last[orders])
        start = stop


def _spans(ledger: Ledger, positions: Counts) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Each order rests at `positions[first:last]`."""
    first = np.searchsorted(positions, ledger.enter, side="right").astype(np.int32)
    return first, np.searchsorted(positions, ledger.until, side="right").astype(np.int32)


def gather(ledger: Ledger) -> Choices:
    """The choices of the log's trades."""
    stride = affordable_stride(ledger, ledger.trade_at, MAX_TRADES)
    while True:
        trades = evenly(ledger.trade_at.size, stride)
        blocks, entries, tied_better = [], 0, 0
        for block, orders, resting in books_at(ledger, ledger.trade_at[trades]):
            offered, doubtful = _offered(ledger, trades[block], orders, resting)
            counts = offered.sum(axis=1)
            several = counts > 2
            members = orders[np.nonzero(offered[several])[1]].astype(np.int32)
            blocks.append((trades[block][several], counts[several], members))
            entries, tied_better = entries + members.size, tied_better + doubtful
            if entries > MAX_ENTRIES and trades.size > 1:
                stride *= min(4, 1.2 * math.ceil(10 * trades.size / block.stop) / 10)
                break
        else:
            return _joined(ledger, trades, blocks, tied_better)


def _just_arrived(ledger: Ledger, trades: Counts) -> tuple[Flags, Flags]:
    now = ledger.tick[ledger.trade_at[trades]]
    return (
        ledger.tick[ledger.enter[ledger.trade_ask[trades]]] == now,
        ledger.tick[ledger.enter[ledger.trade_bid[trades]]] == now,
    )


def _offered(ledger: Ledger, trades: Counts, orders: Counts, resting: Flags) -> tuple[Flags, int]:
    """offered[trade, order], and how many trades seem to pass over a tied offer."""
    now = ledger.tick[ledger.trade_at[trades]][:, None]
    ask, bid = ledger.trade_ask[trades][:, None], ledger.trade_bid[trades][:, None]
    new_ask, new_bid = (flags[:, None] for flags in _just_arrived(ledger, trades))
    price, is_bid = ledger.price[orders], ledger.is_bid[orders]
    withdrawn = np.isin(ledger.fate[orders], (CANCELLED, AMENDED))
    cancelled = np.where(withdrawn, ledger.tick[ledger.until[orders]], -1)
    tied = (ledger.tick[ledger.enter[orders]] == now) | (cancelled == now)
    sure = resting & ~tied
    asks = (sure & ~is_bid & ~new_ask) | (orders == ask)
    bids = (sure & is_bid & ~new_bid) | (orders == bid)
    lowest = price[asks.argmax(axis=1)][:, None]
    highest = price[::-1][bids[:, ::-1].argmax(axis=1)][:, None]
    offered = (asks & (price <= highest)) | (bids & (price >= lowest))

    trade, column = np.nonzero(resting & tied)
    taken = np.where(is_bid[column], bid[trade, 0], ask[trade, 0])
    better = np.where(is_bid[column], 1, -1) * (price[column] - ledger.price[taken]) > 0
    chooser = (taken == np.maximum(ask, bid)[trade, 0]) & (new_ask | new_bid)[trade, 0]
    return offered, np.unique(trade[better & ~chooser]).size


def _joined(
    ledger: Ledger, examined: Counts, blocks: list[tuple[NDArray, NDArray, NDArray]], tied: int
) -> Choices:
    nothing = (examined[:0], examined[:0], np.zeros(0, np.int32))
    trade, counts, order = (np.concatenate(parts) for parts in zip(nothing, *blocks, strict=True))
    return Choices(
        trade=trade,
        starts=np.concatenate(([0], np.cumsum(counts))),
        order=order,
        price=ledger.price[order],
        is_bid=ledger.is_bid[order],
        ask_price=ledger.price[ledger.trade_ask[trade]],
        bid_price=ledger.price[ledger.trade_bid[trade]],
        examined=examined.size,
        both_new=int(np.logical_and(*_just_arrived(ledger, examined)).sum()),
        tied_better=tied,
    )
