"""Gillespie's direct method for the order book, in O(log bins) an event."""

import numpy as np
from numba import njit

from engine.arrays import Counts, Floats
from engine.stochastic import layout as at
from engine.stochastic.draws import Words, exponential, from_alias_table, uniform
from engine.stochastic.layout import ASK, BID, add_orders, leaf_of_rank, record_book, record_trade


@njit(nogil=True, cache=True)
def _best(counts: Counts, side: int) -> int:
    """The leaf of a side's best quote; for an empty side, one that nothing can trade with."""
    orders = counts[side, 1]
    if orders == 0:
        return counts.shape[1] if side == ASK else 0
    return leaf_of_rank(counts, side, 0 if side == ASK else orders - 1)


@njit(nogil=True, cache=True, error_model="numpy")
def run_order_book(
    numbers: Floats,
    counts: Counts,
    arrivals: Floats,
    stream: Words,
    recent: Floats,
    times: Floats,
    books: Counts,
    row: int,
    budget: int,
) -> int:
    """Run through `times[row:]`, or for `budget` events; return the first row not reached.

    An order that trades on arrival is one event. A crossed start clears at once, best with best.
    """
    leaves, bins = counts.shape[1] // 2, arrivals.shape[0] // 2
    time, next_time = numbers[at.TIME], numbers[at.NEXT_TIME]
    best_ask, best_bid = _best(counts, ASK), _best(counts, BID)
    events = 0
    while events < budget:
        crossed = best_bid >= best_ask
        up_to_asks = numbers[at.INFLOW] + numbers[at.ASK_DELTA] * counts[ASK, 1]
        total = up_to_asks + numbers[at.BID_DELTA] * counts[BID, 1]
        if crossed:
            next_time = time
        elif next_time == at.UNDRAWN:
            next_time = time + exponential(stream) / total if total > 0 else np.inf
        while row < times.size and times[row] <= next_time:
            record_book(counts, books, row)
            time = times[row]
            row += 1
        if row == times.size:
            break
        time, next_time = next_time, at.UNDRAWN
        events += 1
        spot = uniform(stream) * total
        if crossed:
            record_trade(numbers, recent, time, best_ask - leaves, best_bid - leaves)
            add_orders(counts, ASK, best_ask, -1)
            side, leaf, change = BID, best_bid, -1
        elif spot < numbers[at.INFLOW]:
            numbers[at.ARRIVALS] += 1
            drawn = from_alias_table(arrivals, stream)
            side = int(drawn >= bins)
            leaf, change = leaves + drawn - side * bins, 1
            ask, bid = (leaf, best_bid) if side == ASK else (best_ask, leaf)
            if bid >= ask:
                record_trade(numbers, recent, time, ask - leaves, bid - leaves)
                side, leaf, change = (BID, bid, -1) if side == ASK else (ASK, ask, -1)
            else:
                best_ask, best_bid = min(best_ask, ask), max(best_bid, bid)
        else:
            side = int(spot >= up_to_asks)
            leaf, change = leaf_of_rank(counts, side, int(uniform(stream) * counts[side, 1])), -1
        add_orders(counts, side, leaf, change)
        if best_ask < 2 * leaves and counts[ASK, best_ask] == 0:
            best_ask = _best(counts, ASK)
        if best_bid > 0 and counts[BID, best_bid] == 0:
            best_bid = _best(counts, BID)
    numbers[at.TIME], numbers[at.NEXT_TIME] = time, next_time
    numbers[at.EVENTS] += events
    return row
