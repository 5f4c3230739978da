"""Gillespie's direct method for the order book, in O(log bins) an event."""

from typing import Any

from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.stochastic.compiling import inlined, kernel, unsigned
from engine.stochastic.draws import exponential, from_alias_table, uniform, with_words
from engine.stochastic.events import ARRIVAL, BOTH, CANCELLATION
from engine.stochastic.layout import (
    ASK,
    BID,
    UNDRAWN,
    leaf_of_rank,
    record_order,
    record_samples,
    record_trade,
    resume,
)


@inlined
def _add(counts: Counts, side: int, node: int, change: int) -> None:
    count = counts[unsigned(side)]
    while node > 0:
        count[node] += change
        node >>= 1


@inlined
def _best(counts: Counts, side: int) -> int:
    """The leaf of a side's best quote; for an empty side, one beyond the lattice."""
    orders = counts[side, 1]
    if orders == 0:
        return counts.shape[1] if side == ASK else 0
    return leaf_of_rank(counts, side, 0 if side == ASK else orders - 1)


@kernel
def run_order_book(
    runs: NDArray[Any],
    counts: Counts,
    arrivals: NDArray[Any],
    times: Floats,
    books: Counts,
    sums: Floats,
    row: int,
    budget: int,
) -> int:
    """Run through `times[row:]`, or for `budget` events; return the first row not reached.

    An order that trades on arrival is one event. A crossed start clears at once, best with best.
    """
    run = runs[0]
    stream, leaves, until = run.stream, counts.shape[1] >> 1, times[row]
    time, next_time, next_order, cursor = resume(run, arrivals)
    best_ask, best_bid = _best(counts, ASK), _best(counts, BID)
    events = 0
    while events < budget:
        cursor = with_words(stream, cursor, 3)
        crossed = best_bid >= best_ask
        up_to_asks = run.inflow + run.delta[ASK] * counts[ASK, 1]
        total = up_to_asks + run.delta[BID] * counts[BID, 1]
        if next_time < 0:
            next_time = time if crossed else time + exponential(stream, cursor) / total
        if not next_time < until:
            row = record_samples(run, counts, times, books, sums, row, next_time)
            if row == times.size:
                time = times[row - 1]
                break
            until = times[row]
        time, next_time = next_time, float(UNDRAWN)
        events += 1
        spot = uniform(stream, cursor + 1) * total

        if crossed:
            record_trade(run, time, best_ask, best_bid, BOTH)
            _add(counts, ASK, best_ask, -1)
            best_ask = _best(counts, ASK)
            side, leaf, change = BID, best_bid, -1
        elif spot < run.inflow:
            run.arrivals += 1
            drawn, next_order = next_order, from_alias_table(arrivals, stream, cursor + 2)
            side, leaf, change = drawn & 1, leaves + (drawn >> 1), 1
            record_order(run, time, ARRIVAL, side, leaf)
            ask, bid = (leaf, best_bid) if side == ASK else (best_ask, leaf)
            if bid >= ask:
                record_trade(run, time, ask, bid, BOTH)
                side, leaf, change = 1 - side, ask + bid - leaf, -1
            else:
                best_ask, best_bid = min(best_ask, ask), max(best_bid, bid)
        else:
            side = int(spot >= up_to_asks)
            rank = int(uniform(stream, cursor + 2) * counts[unsigned(side), 1])
            leaf, change = leaf_of_rank(counts, side, rank), -1
            record_order(run, time, CANCELLATION, side, leaf)
        cursor += 3
        _add(counts, side, leaf, change)
        if counts[unsigned(side), unsigned(leaf)] == 0:
            if side == ASK and leaf == best_ask:
                best_ask = _best(counts, ASK)
            elif side == BID and leaf == best_bid:
                best_bid = _best(counts, BID)

    run.time, run.next_time, run.next_order, run.cursor = time, next_time, next_order, cursor
    run.resting[ASK], run.resting[BID] = counts[ASK, 1], counts[BID, 1]
    run.events += events
    return row
