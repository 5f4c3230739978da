"""Gillespie's direct method for the gas, in O(log bins) an event.

The bins²/2 pair reactions are never listed. With x measured from the lattice's centre, each node
of a binary tree over the bins holds A = Σ a e^{−ψx}, B = Σ b e^{ψx} and the weight of the
compatible pairs inside it, W = W_left + W_right + A_left B_right. Nodes are always recomputed from
their children: adding and subtracting would cancel away every digit at these rates.
"""

import numpy as np
from numba import njit

from engine.arrays import Counts, Floats
from engine.stochastic import layout as at
from engine.stochastic.draws import Words, exponential, from_alias_table, uniform
from engine.stochastic.layout import ASK, BID, leaf_of_rank, record_book, record_trade

PAIRS = 2
"""`weights[ASK]` is A, `weights[BID]` is B and `weights[PAIRS]` is W."""


@njit(nogil=True, cache=True)
def fill_weights(counts: Counts, factors: Floats, weights: Floats) -> None:
    """Build the whole tree. `factors[side, bin]` is e^{∓ψx}."""
    leaves = counts.shape[1] // 2
    for k in range(factors.shape[1]):
        leaf = leaves + k
        weights[ASK, leaf] = counts[ASK, leaf] * factors[ASK, k]
        weights[BID, leaf] = counts[BID, leaf] * factors[BID, k]
        weights[PAIRS, leaf] = weights[ASK, leaf] * weights[BID, leaf]
    for node in range(leaves - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        for row in range(3):
            weights[row, node] = weights[row, left] + weights[row, right]
        weights[PAIRS, node] += weights[ASK, left] * weights[BID, right]


@njit(nogil=True, cache=True, forceinline=True)
def _change(
    counts: Counts, factors: Floats, weights: Floats, side: int, node: int, change: int
) -> None:
    leaves = counts.shape[1] // 2
    counts[side, node] += change
    own = counts[side, node] * factors[side, node - leaves]
    weights[side, node] = own
    pairs = weights[ASK, node] * weights[BID, node]
    weights[PAIRS, node] = pairs
    while node > 1:
        own += weights[side, node ^ 1]
        pairs += weights[PAIRS, node ^ 1] + weights[ASK, node & ~1] * weights[BID, node | 1]
        node >>= 1
        counts[side, node] += change
        weights[side, node] = own
        weights[PAIRS, node] = pairs


@njit(nogil=True, cache=True, forceinline=True)
def _pick_order(weights: Floats, side: int, node: int, share: float) -> int:
    spot = share * weights[side, node]
    while 2 * node < weights.shape[1]:
        on_left = weights[side, 2 * node]
        right = (spot >= on_left) & (weights[side, 2 * node + 1] > 0)
        spot -= on_left * right
        node = 2 * node + right
    return node


@njit(nogil=True, cache=True, forceinline=True)
def _pick_pair(weights: Floats, stream: Words) -> tuple[int, int]:
    node = 1
    spot = uniform(stream) * weights[PAIRS, 1]
    while 2 * node < weights.shape[1]:
        left, right = 2 * node, 2 * node + 1
        across = weights[ASK, left] * weights[BID, right]
        if spot < across or weights[PAIRS, left] + weights[PAIRS, right] == 0:
            return (
                _pick_order(weights, ASK, left, uniform(stream)),
                _pick_order(weights, BID, right, uniform(stream)),
            )
        spot -= across
        go_right = (spot >= weights[PAIRS, left]) & (weights[PAIRS, right] > 0)
        spot -= weights[PAIRS, left] * go_right
        node = left + go_right
    return node, node


@njit(nogil=True, cache=True, error_model="numpy")
def run_gas(
    numbers: Floats,
    counts: Counts,
    arrivals: Floats,
    stream: Words,
    recent: Floats,
    times: Floats,
    books: Counts,
    row: int,
    budget: int,
    factors: Floats,
    weights: Floats,
) -> int:
    """Run through `times[row:]`, or for `budget` events; return the first row not reached."""
    leaves, bins = counts.shape[1] // 2, factors.shape[1]
    time, next_time = numbers[at.TIME], numbers[at.NEXT_TIME]
    events = 0
    while events < budget:
        up_to_asks = numbers[at.INFLOW] + numbers[at.ASK_DELTA] * counts[ASK, 1]
        up_to_bids = up_to_asks + numbers[at.BID_DELTA] * counts[BID, 1]
        total = up_to_bids + numbers[at.KAPPA] * weights[PAIRS, 1]
        if next_time == at.UNDRAWN:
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
        if spot < numbers[at.INFLOW]:
            drawn = from_alias_table(arrivals, stream)
            side = int(drawn >= bins)
            _change(counts, factors, weights, side, leaves + drawn - side * bins, 1)
            numbers[at.ARRIVALS] += 1
        elif spot < up_to_bids:
            side = int(spot >= up_to_asks)
            leaf = leaf_of_rank(counts, side, int(uniform(stream) * counts[side, 1]))
            _change(counts, factors, weights, side, leaf, -1)
        else:
            ask, bid = _pick_pair(weights, stream)
            record_trade(numbers, recent, time, ask - leaves, bid - leaves)
            both = numbers[at.ASK_REMOVAL] == at.BOTH
            ask_leaves = both or uniform(stream) < numbers[at.ASK_REMOVAL]
            if ask_leaves:
                _change(counts, factors, weights, ASK, ask, -1)
            if both or not ask_leaves:
                _change(counts, factors, weights, BID, bid, -1)
    numbers[at.TIME], numbers[at.NEXT_TIME] = time, next_time
    numbers[at.EVENTS] += events
    return row
