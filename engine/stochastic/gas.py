"""Gillespie's direct method for the gas, in O(log bins) an event.

In a formal market, an order that crosses an uncrossed book nearly always trades at the next event.
Such a *newcomer* is therefore counted in its bin but kept out of the trees, with its own rate of
trading. It enters them only if it outlasts that event. This saves work and changes no rate.
"""

from typing import Any

from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.stochastic.compiling import inlined, kernel, unsigned
from engine.stochastic.draws import exponential, from_alias_table, uniform, with_words
from engine.stochastic.events import ARRIVAL, CANCELLATION
from engine.stochastic.layout import (
    ASK,
    BID,
    UNDRAWN,
    Run,
    leaf_of_rank,
    record_order,
    record_samples,
    record_trade,
    resume,
)
from engine.stochastic.pairs import PAIRS, draw_pair, leaf_at, reach_of, update_above


@inlined
def _count(run: Run, counts: Counts, side: int, leaf: int, change: int) -> None:
    counts[unsigned(side), unsigned(leaf)] += change
    run.resting[unsigned(side)] += change


@kernel
def run_gas(
    runs: NDArray[Any],
    counts: Counts,
    arrivals: NDArray[Any],
    times: Floats,
    books: Counts,
    sums: Floats,
    row: int,
    budget: int,
    factors: Floats,
    weights: Floats,
) -> int:
    """Run through `times[row:]`, or for `budget` events; return the first row not reached."""
    run = runs[0]
    stream, leaves, until = run.stream, counts.shape[1] >> 1, times[row]
    time, next_time, next_order, cursor = resume(run, arrivals)
    newcomer_pairs = run.newcomer_reach * factors[run.newcomer]
    events = 0
    while events < budget:
        cursor = with_words(stream, cursor, 6)
        up_to_asks = run.inflow + run.delta[ASK] * run.resting[ASK]
        up_to_bids = up_to_asks + run.delta[BID] * run.resting[BID]
        total = up_to_bids + run.kappa * (weights[PAIRS, 1] + newcomer_pairs)
        if next_time < 0:
            next_time = time + exponential(stream, cursor) / total
        if not next_time < until:
            row = record_samples(run, counts, times, books, sums, row, next_time)
            if row == times.size:
                time = times[row - 1]
                break
            until = times[row]
        time, next_time = next_time, float(UNDRAWN)
        events += 1
        spot = uniform(stream, cursor + 1) * total

        if newcomer_pairs > 0:
            side, leaf = run.newcomer & 1, leaves + (run.newcomer >> 1)
            if spot >= up_to_bids:
                other = 1 - side
                partner = leaf_at(weights, other, uniform(stream, cursor + 2) * run.newcomer_reach)
                smaller = int(uniform(stream, cursor + 3) >= run.ask_removal)
                cursor += 4
                suits = (partner - leaf) * (other - side) >= 0
                if not suits or counts[unsigned(other), unsigned(partner)] == 0:
                    continue
                record_trade(run, time, min(leaf, partner), max(leaf, partner), smaller)
                if run.unit_sizes or smaller == side:
                    _count(run, counts, side, leaf, -1)
                    newcomer_pairs = 0.0
                if run.unit_sizes or smaller == other:
                    _count(run, counts, other, partner, -1)
                    update_above(counts, factors, weights, other, partner, -1, False)
                if newcomer_pairs > 0:
                    update_above(counts, factors, weights, side, leaf, 1, True)
                    newcomer_pairs = 0.0
                continue
            update_above(counts, factors, weights, side, leaf, 1, True)
            newcomer_pairs = 0.0

        crossed = weights[PAIRS, 1] > 0
        if spot < run.inflow:
            drawn, next_order = next_order, from_alias_table(arrivals, stream, cursor + 2)
            cursor += 3
            side, leaf, change = drawn & 1, leaves + (drawn >> 1), 1
            run.arrivals += 1
            record_order(run, time, ARRIVAL, side, leaf)
            reach = 0.0 if crossed else reach_of(weights, side, leaf)
            if reach > 0:
                run.newcomer, run.newcomer_reach = drawn, reach
                newcomer_pairs = reach * factors[unsigned(drawn)]
                _count(run, counts, side, leaf, 1)
                continue
        elif spot < up_to_bids:
            side = int(spot >= up_to_asks)
            rank = int(uniform(stream, cursor + 2) * run.resting[unsigned(side)])
            cursor += 3
            leaf, change = leaf_of_rank(counts, side, rank), -1
            record_order(run, time, CANCELLATION, side, leaf)
        else:
            ask, bid = draw_pair(weights, stream, cursor + 2)
            side = int(uniform(stream, cursor + 5) >= run.ask_removal)
            cursor += 6
            if counts[ASK, unsigned(ask)] == 0 or counts[BID, unsigned(bid)] == 0:
                continue
            record_trade(run, time, ask, bid, side)
            if run.unit_sizes:
                _count(run, counts, ASK, ask, -1)
                update_above(counts, factors, weights, ASK, ask, -1, True)
                side = BID
            leaf, change = ask + side * (bid - ask), -1
        _count(run, counts, side, leaf, change)
        update_above(counts, factors, weights, side, leaf, change, crossed)

    run.time, run.next_time, run.next_order, run.cursor = time, next_time, next_order, cursor
    if newcomer_pairs == 0:
        run.newcomer_reach = 0.0
    run.events += events
    return row
