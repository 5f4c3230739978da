"""What the two Gillespie kernels share: a run's state, its tree of counts and its records.

`counts[side]` is a binary tree: node n holds the orders of its children 2n and 2n + 1, and the
root is node 1. The leaves fill the upper half of the array: the bins, then empty padding up to a
power of two.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.stochastic.compiling import inlined, kernel, unsigned
from engine.stochastic.draws import STREAM_WORDS, from_alias_table, with_words
from engine.stochastic.events import BOTH, EVENT, MAX_KEPT_EVENTS, TRADE

ASK, BID = 0, 1
RECENT_TRADES = 512
UNDRAWN = -1

RUN = np.dtype(
    [
        ("inflow", "f8"),
        ("delta", "f8", 2),
        ("kappa", "f8"),
        ("unit_sizes", "?"),
        ("ask_removal", "f8"),
        ("bin_width", "f8"),
        ("centre", "f8"),  # the lattice's centre, counted as the leaves are
        ("time", "f8"),
        ("next_time", "f8"),  # kept between calls, so that cutting a run does not change it
        ("next_order", "i8"),  # 2 bin + side of the next arrival
        ("resting", "i8", 2),
        ("newcomer", "i8"),  # see engine.stochastic.gas
        ("newcomer_reach", "f8"),
        ("events", "i8"),
        ("arrivals", "i8"),
        ("trades", "i8"),
        ("gain", "f8"),
        ("price", "f8"),
        ("price_squared", "f8"),
        ("cursor", "i8"),
        ("logging", "?"),
        ("logged", "i8"),
        ("stream", "u8", STREAM_WORDS),
        ("recent", "f8", (RECENT_TRADES, 2)),  # a ring of (time, price)
        ("log", EVENT, MAX_KEPT_EVENTS),  # a ring
    ],
    align=True,
)
Run = Any
"""One record of RUN. Kernels take an array of one, which numba receives by reference."""


@kernel
def fill_counts(counts: Counts) -> None:
    """Build the trees from their leaves."""
    for node in range(counts.shape[1] // 2 - 1, 0, -1):
        for side in range(2):
            counts[side, node] = counts[side, 2 * node] + counts[side, 2 * node + 1]


@inlined
def leaf_of_rank(counts: Counts, side: int, rank: int) -> int:
    """The leaf of a side's order that has `rank` orders before it, from the lowest price up."""
    count = counts[unsigned(side)]
    node = 1
    while 2 * node < count.size:
        on_left = count[unsigned(2 * node)]
        right = rank >= on_left
        rank -= on_left * right
        node = 2 * node + right
    return node


@inlined
def resume(run: Run, arrivals: NDArray[Any]) -> tuple[float, float, int, int]:
    """The time, next time, next order and cursor with which a kernel goes on.

    Each arrival draws the order after it, so that no event waits for the alias table's memory.
    """
    next_order, cursor = run.next_order, run.cursor
    if next_order == UNDRAWN:
        cursor = with_words(run.stream, cursor, 1)
        next_order = from_alias_table(arrivals, run.stream, cursor)
        cursor += 1
    return run.time, run.next_time, next_order, cursor


@inlined
def _log(run: Run, time: float, kind: int, side: int, ask_leaf: int, bid_leaf: int) -> None:
    event = run.log[run.logged & (MAX_KEPT_EVENTS - 1)]
    event.time, event.kind, event.side = time, kind, side
    event.leaf[ASK], event.leaf[BID] = ask_leaf, bid_leaf
    run.logged += 1


@inlined
def record_order(run: Run, time: float, kind: int, side: int, leaf: int) -> None:
    """An arrival or a cancellation."""
    if run.logging:
        _log(run, time, kind, side, leaf * (1 - side), leaf * side)


@inlined
def record_trade(run: Run, time: float, ask_leaf: int, bid_leaf: int, removed: int) -> None:
    """`removed` is the side that loses its order if sizes differ; unit sizes remove both."""
    if run.logging:
        _log(run, time, TRADE, BOTH if run.unit_sizes else removed, ask_leaf, bid_leaf)
    price = (0.5 * (ask_leaf + bid_leaf) - run.centre) * run.bin_width
    slot = run.trades & (RECENT_TRADES - 1)
    run.recent[slot, 0] = time
    run.recent[slot, 1] = price
    run.trades += 1
    run.gain += (bid_leaf - ask_leaf) * run.bin_width
    run.price += price
    run.price_squared += price * price


@inlined
def record_samples(
    run: Run, counts: Counts, times: Floats, books: Counts, sums: Floats, row: int, next_time: float
) -> int:
    """Fill `books[side, row]` and `sums[row]` for each time up to `next_time`. Return the row.

    The sums are those of a Tally. Books of no bins, and sums of no rows, are left out.
    """
    leaves = counts.shape[1] >> 1
    while row < times.size and not next_time < times[unsigned(row)]:
        for side in range(2):
            for k in range(books.shape[2]):
                books[side, unsigned(row), k] = counts[side, unsigned(leaves + k)]
        if row < sums.shape[0]:
            tally = sums[unsigned(row)]
            tally[1], tally[2], tally[3] = run.arrivals, run.trades, run.gain
            tally[4], tally[5] = run.price, run.price_squared
        row += 1
    return row
