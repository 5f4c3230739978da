"""The tree from which the gas draws its trades, in O(log bins).

The bins²/2 pair reactions are never listed. With x measured from the lattice's centre, each node
of a binary tree, laid out like the counts, holds A = Σ a e^{−ψx}, B = Σ b e^{ψx} and the weight of
the compatible pairs inside it, W = W_left + W_right + A_left B_right. Nodes are always recomputed
from their children: adding and subtracting would cancel away every digit at these rates.

`weights[ASK]` is A, `weights[BID]` is B and `weights[PAIRS]` is W. `factors[2 bin + side]` is
e^{∓ψx}. About once in 10¹⁶ draws, rounding leads a descent to an empty leaf: the caller checks.
"""

from engine.arrays import Counts, Floats
from engine.stochastic.compiling import inlined, kernel, unsigned
from engine.stochastic.draws import Words, uniform
from engine.stochastic.layout import ASK, BID

PAIRS = 2


@kernel
def fill_weights(counts: Counts, factors: Floats, weights: Floats) -> None:
    """Build the tree from the leaves of `counts`."""
    leaves = counts.shape[1] // 2
    for k in range(factors.size // 2):
        leaf = leaves + k
        weights[ASK, leaf] = counts[ASK, leaf] * factors[2 * k + ASK]
        weights[BID, leaf] = counts[BID, leaf] * factors[2 * k + BID]
        weights[PAIRS, leaf] = weights[ASK, leaf] * weights[BID, leaf]
    for node in range(leaves - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        for row in range(3):
            weights[row, node] = weights[row, left] + weights[row, right]
        weights[PAIRS, node] += weights[ASK, left] * weights[BID, right]


@inlined
def update_above(
    counts: Counts,
    factors: Floats,
    weights: Floats,
    side: int,
    node: int,
    change: int,
    paired: bool,
) -> None:
    """Bring both trees up to date with a leaf whose count has moved by `change`.

    W is left alone unless the order may be `paired`.
    """
    count, weight = counts[unsigned(side)], weights[unsigned(side)]
    own = count[unsigned(node)] * factors[unsigned(2 * node + side - count.size)]
    weight[unsigned(node)] = own
    if not paired:
        while node > 1:
            own += weight[node ^ 1]
            node >>= 1
            count[node] += change
            weight[node] = own
        return
    asks, bids, pairs = weights[ASK], weights[BID], weights[PAIRS]
    inside = own * weights[unsigned(1 - side), unsigned(node)]
    pairs[unsigned(node)] = inside
    while node > 1:
        own += weight[node ^ 1]
        inside += pairs[node ^ 1] + asks[node & ~1] * bids[node | 1]
        node >>= 1
        count[node] += change
        weight[node] = own
        pairs[node] = inside


@inlined
def reach_of(weights: Floats, side: int, node: int) -> float:
    """The weight of the other side's orders that suit an order of `side` at a leaf."""
    weight = weights[unsigned(1 - side)]
    reach = weight[unsigned(node)]
    while node > 1:
        # A sibling counts if it lies towards better quotes. Else this reads the unused node 0.
        reach += weight[unsigned((node ^ 1) & (((node ^ side) & 1) - 1))]
        node >>= 1
    return reach


@inlined
def _descend(weight: Floats, first: int, spot: float) -> tuple[int, float]:
    """The child that holds `spot`, `first` or its sibling, and the spot within that child."""
    passed = weight[unsigned(first)]
    return first ^ (spot >= passed), spot - passed if spot >= passed else spot


@inlined
def _descend_twice(weight: Floats, first: int, spot: float) -> tuple[int, float]:
    """The same among four grandchildren, from `first` at either end, with one wait for memory."""
    one, two = weight[unsigned(first)], weight[unsigned(first >> 1)]
    three = two + weight[unsigned(first ^ 2)]
    passed = one if spot >= one else 0.0
    passed = two if spot >= two else passed
    passed = three if spot >= three else passed
    return first ^ ((spot >= one) + (spot >= two) + (spot >= three)), spot - passed


@inlined
def leaf_at(weights: Floats, side: int, spot: float) -> int:
    """The leaf at which a side's weight, summed from its best quote on, passes `spot`."""
    weight = weights[unsigned(side)]
    node = 1
    while 4 * node < weight.size:
        node, spot = _descend_twice(weight, 4 * node + 3 * side, spot)
    if 2 * node < weight.size:
        node, spot = _descend(weight, 2 * node + side, spot)
    return node


@inlined
def draw_pair(weights: Floats, stream: Words, cursor: int) -> tuple[int, int]:
    """The leaves of an ask and a bid, drawn by the weight of the pair. Reads three words."""
    asks, bids, pairs = weights[ASK], weights[BID], weights[PAIRS]
    leaves = weights.shape[1] >> 1
    spot = uniform(stream, cursor) * pairs[1]
    ask = bid = 1
    while ask < leaves:  # down to the node that parts the two
        left, right = 2 * ask, 2 * ask + 1
        if spot >= pairs[unsigned(left)] + pairs[unsigned(right)]:
            ask, bid = left, right
            break
        ask, spot = _descend(pairs, left, spot)
        bid = ask
    ask_spot = uniform(stream, cursor + 1) * asks[unsigned(ask)]
    bid_spot = uniform(stream, cursor + 2) * bids[unsigned(bid)]
    while 2 * ask < leaves:
        ask, ask_spot = _descend_twice(asks, 4 * ask, ask_spot)
        bid, bid_spot = _descend_twice(bids, 4 * bid, bid_spot)
    if ask < leaves:
        ask, ask_spot = _descend(asks, 2 * ask, ask_spot)
        bid, bid_spot = _descend(bids, 2 * bid, bid_spot)
    return ask, bid
