"""The master equation of the order book, and Newton's method for an implicit step of it.

With A_i the asks at or below bin i, N their total and M = max(N, 1), the chance that there is no
ask at or below i is q_i = (1 − A_i/M)^M. An arriving bid rests with that chance; otherwise it
takes the best ask, which is in bin k with the chance q_{k−1} − q_k. Bids are the mirror image.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield.compiling import kernel
from engine.meanfield.on_arrival import MAX_ITERATIONS, fill_residual

# Rows of the work array. The first six come in pairs: the asks' row, then the bids'.
NONE_BETTER, SLOPE, SIZE_SLOPE, TAKEN, RESIDUAL, BEST = range(0, 12, 2)
ASK_GAIN, BID_CARRY = 12, 13
CHANGE_A, CHANGE_B = 14, 17
"""Three rows each: δA and δB for the residual, for a unit change of M_a, and for one of M_b."""
WORK_ROWS = 20


class BookRates(NamedTuple):
    """The order-book equation's coefficients, in the form that kernels take."""

    inflow_a: Floats
    inflow_b: Floats
    delta_a: float
    delta_b: float
    supply: Floats
    """Asks that arrive at or below each bin."""
    demand: Floats
    """Bids that arrive at or above each bin."""


def rates_of(market: Market) -> BookRates:
    ask, bid = sides(market)
    supply, demand = np.cumsum(ask.inflow), np.cumsum(bid.inflow[::-1])[::-1].copy()
    return BookRates(ask.inflow, bid.inflow, ask.delta, bid.delta, supply, demand)


def allocate_work(rates: BookRates) -> Floats:
    return np.zeros((WORK_ROWS, rates.inflow_a.size))


@kernel
def best_quotes(book: Floats, work: Floats) -> None:
    """Fill, for both sides, q, −∂q/∂A, ∂q/∂M and the chance that the best quote is in a bin."""
    bins = book.shape[1]
    for side in range(2):
        orders, behind = book[side], work[TAKEN + side]
        total = 0.0
        for rank in range(bins - 1, -1, -1):
            i = bins - 1 - rank if side else rank
            behind[i] = total
            total += orders[i]
        size, spare = max(total, 1.0), max(1 - total, 0.0)
        none_better, log_share = 1.0, 0.0
        for rank in range(bins):
            i = bins - 1 - rank if side else rank
            rest = behind[i] + spare
            best, slope, size_slope = none_better, 0.0 if total > 1 else 1.0, 0.0
            if rest > 1e-100 and none_better > 1e-100:
                # As a product of factors, so that a bin with few orders keeps its digits.
                log_factor = -math.log1p(orders[i] / rest)
                log_share += log_factor
                best = -none_better * math.expm1(size * log_factor)
                small = best < 0.5 * none_better
                none_better = none_better - best if small else math.exp(size * log_share)
                slope = none_better * size / rest
                size_slope = none_better * log_share + slope - none_better if total > 1 else 0.0
            else:
                none_better = 0.0
            work[NONE_BETTER + side, i], work[BEST + side, i] = none_better, best
            work[SLOPE + side, i], work[SIZE_SLOPE + side, i] = slope, size_slope


@kernel
def implicit_step(
    rates: BookRates,
    known: Floats,
    step: float,
    book: Floats,
    work: Floats,
    allowed: float,
    tolerance: float,
) -> bool:
    """Solve book = known + step × d(book)/dt, from the guess in `book`. Returns success."""
    for _ in range(MAX_ITERATIONS):
        best_quotes(book, work)
        excess = 0.0
        for side in range(2):
            takers = rates.supply if side else rates.demand
            for i in range(takers.size):
                work[TAKEN + side, i] = work[BEST + side, i] * takers[i]
            excess += fill_residual(
                known[side],
                book[side],
                rates.inflow_b if side else rates.inflow_a,
                rates.delta_b if side else rates.delta_a,
                work[NONE_BETTER + 1 - side],
                work[TAKEN + side],
                step,
                allowed,
                tolerance,
                work[RESIDUAL + side],
            )
        if not 1 < excess < math.inf:
            return excess <= 1
        _eliminate(rates, step, work)
        _correct(book, work)
    return False


@kernel
def _eliminate(rates: BookRates, step: float, work: Floats) -> None:
    """Newton's equations in the running sums δA and δB, which couple neighbouring bins only.

    One pass upwards keeps δA_{i−1} = offset − gain δB_i, and one pass downwards substitutes.
    """
    bins = work.shape[1]
    decay_a, decay_b = 1 + step * rates.delta_a, 1 + step * rates.delta_b
    gain, offsets = 0.0, np.zeros(3)
    for i in range(bins):
        inflow_a, inflow_b = step * rates.inflow_a[i], step * rates.inflow_b[i]
        supply, demand = step * rates.supply[i], step * rates.demand[i]
        slope_a, slope_b = work[SLOPE, i], work[SLOPE + 1, i]
        size_a, size_b = work[SIZE_SLOPE, i], work[SIZE_SLOPE + 1, i]
        below = decay_a + demand * work[SLOPE, i - 1] if i > 0 else 0.0
        above = decay_b + supply * work[SLOPE + 1, i + 1] if i < bins - 1 else 0.0
        size_below = work[SIZE_SLOPE, i - 1] if i > 0 else 0.0
        size_above = work[SIZE_SLOPE + 1, i + 1] if i < bins - 1 else 0.0
        drive_a = (work[RESIDUAL, i], demand * (size_a - size_below), inflow_a * size_b)
        drive_b = (work[RESIDUAL + 1, i], inflow_b * size_a, supply * (size_b - size_above))

        per_diagonal = 1 / (decay_a + demand * slope_a)
        gain = (inflow_a * slope_b + below * gain) * per_diagonal
        per_pivot = 1 / (decay_b + supply * slope_b - inflow_b * slope_a * gain)
        work[ASK_GAIN, i], work[BID_CARRY, i] = gain, above * per_pivot
        for k in range(3):
            ask_part = (drive_a[k] + below * offsets[k]) * per_diagonal
            bid_part = (drive_b[k] - inflow_b * slope_a * ask_part) * per_pivot
            work[CHANGE_A + k, i], work[CHANGE_B + k, i] = ask_part, bid_part
            offsets[k] = ask_part - gain * bid_part
        gain *= above * per_pivot
    for k in range(3):
        change = 0.0
        for i in range(bins - 1, -1, -1):
            change = work[CHANGE_B + k, i] + work[BID_CARRY, i] * change
            work[CHANGE_B + k, i] = change
            work[CHANGE_A + k, i] -= work[ASK_GAIN, i] * change


@kernel
def _correct(book: Floats, work: Floats) -> None:
    """Apply the mix of the three solutions in which each M changes as its side's total does."""
    last = book.shape[1] - 1
    aa, ab = 1 - work[CHANGE_A + 1, last], -work[CHANGE_A + 2, last]
    ba, bb = -work[CHANGE_B + 1, 0], 1 - work[CHANGE_B + 2, 0]
    determinant = aa * bb - ab * ba
    size_a = (bb * work[CHANGE_A, last] - ab * work[CHANGE_B, 0]) / determinant
    size_b = (aa * work[CHANGE_B, 0] - ba * work[CHANGE_A, last]) / determinant
    for side in range(2):
        row, before = CHANGE_B if side else CHANGE_A, 0.0
        for rank in range(last + 1):
            i = last - rank if side else rank
            running = work[row, i] + size_a * work[row + 1, i] + size_b * work[row + 2, i]
            book[side, i] = max(book[side, i] + (running - before), 0.0)
            before = running


@kernel
def turnover(rates: BookRates, book: Floats, work: Floats) -> float:
    """Orders that arrive or leave per unit time: a bound on how fast the book changes."""
    total = 0.0
    for i in range(book.shape[1]):
        total += rates.inflow_a[i] + rates.delta_a * book[0, i]
        total += rates.inflow_b[i] + rates.delta_b * book[1, i]
    return total
