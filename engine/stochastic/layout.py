"""What the two Gillespie kernels share: the layout of their arrays, and the records they keep.

`numbers` holds a run's rates, clock and sums, at the positions named here. `counts[side]` is a
binary tree of order counts: node n has the children 2n and 2n + 1, the root is node 1, and the
leaves, in the upper half of the array, are the bins.
"""

import numpy as np
from numba import njit

from engine.arrays import Counts, Floats

ASK, BID = 0, 1

INFLOW, ASK_DELTA, BID_DELTA, KAPPA, ASK_REMOVAL, BIN_WIDTH, LOWEST_PRICE = range(7)
"""Parameters. ASK_REMOVAL is c_a for exponential sizes, or BOTH for unit sizes."""
BOTH = -1.0
TIME, NEXT_TIME = 7, 8
"""The time of the next event is kept between calls, so that cutting a run does not change it."""
UNDRAWN = -1.0
EVENTS, ARRIVALS, TRADES, GAIN, PRICE, PRICE_SQUARED = range(9, 15)
NUMBERS = 15

RECENT_TRADES = 512


@njit(nogil=True, cache=True, forceinline=True)
def add_orders(counts: Counts, side: int, leaf: int, change: int) -> None:
    while leaf > 0:
        counts[np.uint64(side), leaf] += change
        leaf >>= 1


@njit(nogil=True, cache=True, forceinline=True)
def leaf_of_rank(counts: Counts, side: int, rank: int) -> int:
    """The leaf of a side's order that has `rank` orders before it, from the lowest price up."""
    node = 1
    while 2 * node < counts.shape[1]:
        on_left = counts[np.uint64(side), np.uint64(2 * node)]
        right = rank >= on_left
        rank -= on_left * right
        node = 2 * node + right
    return node


@njit(nogil=True, cache=True, forceinline=True)
def record_trade(numbers: Floats, recent: Floats, time: float, ask_bin: int, bid_bin: int) -> None:
    price = numbers[LOWEST_PRICE] + 0.5 * (ask_bin + bid_bin) * numbers[BIN_WIDTH]
    slot = int(numbers[TRADES]) & (RECENT_TRADES - 1)
    recent[slot, 0] = time
    recent[slot, 1] = price
    numbers[TRADES] += 1
    numbers[GAIN] += (bid_bin - ask_bin) * numbers[BIN_WIDTH]
    numbers[PRICE] += price
    numbers[PRICE_SQUARED] += price * price


@njit(nogil=True, cache=True, forceinline=True)
def record_book(counts: Counts, books: Counts, row: int) -> None:
    """Copy the leaves into `books[side, row]`."""
    leaves = counts.shape[1] // 2
    for side in range(2):
        for k in range(books.shape[2]):
            books[side, np.uint64(row), k] = counts[side, np.uint64(leaves + k)]
