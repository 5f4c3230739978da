"""The gas equation, and Newton's method for its balance of arrivals and removals.

An implicit time step and the stationary state are the same problem:

    a_i (d_a + k_a U_i) = R_a,i        U_i = b_i + r U_{i+1}
    b_j (d_b + k_b V_j) = R_b,j        V_j = a_j + r V_{j−1}

A guess of U gives a, V, b and a new U in turn, all positive. Newton's method works on the
logarithm of that map, so no correction can make a bin negative.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield.compiling import inner, kernel, summing_kernel

# Rows of the work array.
SOURCE_A, SOURCE_B, GUESS, U, V, CARRY, OFFSET, CORRECTION = range(8)
WORK_ROWS = 8

MAX_ITERATIONS = 10
NEGLIGIBLE = 1e-295
"""Fewer orders than this count as none, since subnormal numbers are slow."""
ROUNDING = 2e-15
LEAST_LEAK = 1e-15
"""Keeps Newton's matrix regular where cancellation is lost in the rounding of trades."""
MAX_LOG_CORRECTION = 30.0


class GasRates(NamedTuple):
    """The gas equation's coefficients, in the form that kernels take."""

    inflow_a: Floats
    inflow_b: Floats
    delta_a: float
    delta_b: float
    kappa_a: float
    """κ c_a."""
    kappa_b: float
    ratio: float
    """r = e^{ψ dp}."""


class Balance(NamedTuple):
    """The coefficients d, k and r of one balance problem."""

    decay_a: float
    decay_b: float
    kappa_a: float
    kappa_b: float
    ratio: float


def rates_of(market: Market) -> GasRates:
    ask, bid = sides(market)
    return GasRates(
        ask.inflow,
        bid.inflow,
        ask.delta,
        bid.delta,
        market.kappa * ask.removal,
        market.kappa * bid.removal,
        math.exp(market.psi * market.bin_width),
    )


def allocate_work(rates: GasRates) -> Floats:
    return np.zeros((WORK_ROWS, rates.inflow_a.size))


@kernel
def weigh_bids(bids: Floats, ratio: float, weights: Floats) -> None:
    """Fill `weights` with U."""
    running = 0.0
    for i in range(bids.size - 1, -1, -1):
        running = bids[i] + ratio * running
        weights[i] = running


@kernel
def weigh_asks(asks: Floats, ratio: float, weights: Floats) -> None:
    """Fill `weights` with V."""
    running = 0.0
    for i in range(asks.size):
        running = asks[i] + ratio * running
        weights[i] = running


@inner
def _balanced(source: Floats, decay: float, kappa: float, weights: Floats, orders: Floats) -> None:
    for i in range(orders.size):
        removal = decay + kappa * weights[i]
        orders[i] = (0.0 if source[i] < NEGLIGIBLE * removal else source[i]) / removal


@summing_kernel
def sweep(balance: Balance, book: Floats, work: Floats) -> tuple[float, float]:
    """From the guess of U, fill `book`, V and U. Only the asks' equation is then left unmet.

    Returns its defect, summed over the bins, and the asks that trade.
    """
    asks, bids, guess, weights = book[0], book[1], work[GUESS], work[U]
    _balanced(work[SOURCE_A], balance.decay_a, balance.kappa_a, guess, asks)
    weigh_asks(asks, balance.ratio, work[V])
    _balanced(work[SOURCE_B], balance.decay_b, balance.kappa_b, work[V], bids)
    weigh_bids(bids, balance.ratio, weights)
    defect = traded = 0.0
    for i in range(asks.size):
        defect += asks[i] * abs(weights[i] - guess[i])
        traded += asks[i] * weights[i]
    return balance.kappa_a * defect, balance.kappa_a * traded


@kernel
def newton_correction(balance: Balance, book: Floats, work: Floats) -> float:
    """After a sweep, fill CORRECTION with Newton's change of ln U. Returns the largest.

    With x = δ ln a, u = −δ ln U and v = δ ln V, the linearised problem is

        x_i = residual_i + θ_a u_i
        v_i = α x_i + (1−α) v_{i−1}
        u_i = β θ_b v_i + (1−β) u_{i+1}

    where θ is the share of removals that are trades, α = a/V and β = b/U. One pass upwards
    keeps v_{i−1} = (1 − leak) u_i + drive; one pass downwards gives u. Every complement is
    built from positive terms, because 1 − θ is far below rounding in a formal market.
    """
    decay_a, decay_b, kappa_a, kappa_b, ratio = balance
    asks, bids, guess, bid_weight, ask_weight = book[0], book[1], work[GUESS], work[U], work[V]
    carry, offset, correction = work[CARRY], work[OFFSET], work[CORRECTION]
    bins = asks.size
    leak, drive = 1.0, 0.0
    for i in range(bins):
        below = ratio * ask_weight[i - 1] if i > 0 else 0.0
        above = ratio * bid_weight[i + 1] if i < bins - 1 else 0.0
        per_v, per_u = 1 / (ask_weight[i] + NEGLIGIBLE), 1 / (bid_weight[i] + NEGLIGIBLE)
        alpha, not_alpha = asks[i] * per_v, (below + NEGLIGIBLE) * per_v
        beta, not_beta = bids[i] * per_u, (above + NEGLIGIBLE) * per_u
        per_removal = 1 / (decay_a + kappa_a * bid_weight[i])
        not_theta_a = decay_a * per_removal + LEAST_LEAK
        not_theta_b = decay_b / (decay_b + kappa_b * ask_weight[i])
        miss = (decay_a + kappa_a * guess[i]) * per_removal
        residual = 2 * (miss - 1) / (miss + 1) if 0.5 < miss < 2 else math.log(miss)

        leak = alpha * not_theta_a + not_alpha * leak
        drive = alpha * residual + not_alpha * drive
        coupling, lost = beta * (1 - not_theta_b), beta * not_theta_b
        per_pivot = 1 / ((not_beta + lost) + coupling * leak)
        leak = (lost + (not_beta + coupling) * leak) * per_pivot
        drive *= per_pivot
        carry[i], offset[i] = not_beta * per_pivot, coupling * drive
    change = largest = 0.0
    for i in range(bins - 1, -1, -1):
        change = carry[i] * change - offset[i]
        correction[i] = change
        largest = max(largest, abs(change))
    return largest


@kernel
def correct_guess(weights: Floats, correction: Floats, limit: float, guess: Floats) -> None:
    """Set `guess` to U e^{correction}, with the correction cut at ±`limit`."""
    for i in range(guess.size):
        # Squaring a Padé form is accurate enough for Newton's method, and runs on vector units.
        size = min(abs(correction[i]), limit)
        excess = size / (32 - size / 2)
        for _ in range(5):
            excess *= 2 + excess
        guess[i] = weights[i] * (1 + excess if correction[i] > 0 else 1 / (1 + excess))


@kernel
def implicit_step(
    rates: GasRates,
    known: Floats,
    step: float,
    book: Floats,
    work: Floats,
    allowed: float,
    tolerance: float,
) -> bool:
    """Solve book = known + step × d(book)/dt, from the guess in `book`. Returns success.

    The defect left is below `allowed` orders, and below the share `tolerance` of the trades.
    """
    balance = Balance(
        1 + step * rates.delta_a,
        1 + step * rates.delta_b,
        step * rates.kappa_a,
        step * rates.kappa_b,
        rates.ratio,
    )
    for i in range(book.shape[1]):
        work[SOURCE_A, i] = known[0, i] + step * rates.inflow_a[i]
        work[SOURCE_B, i] = known[1, i] + step * rates.inflow_b[i]
    weigh_bids(book[1], rates.ratio, work[GUESS])
    # A defect among the asks displaces k_b / k_a times as many bids.
    allowed *= min(balance.decay_a, balance.decay_b)
    if rates.kappa_b > rates.kappa_a:
        allowed *= rates.kappa_a / rates.kappa_b
    for _ in range(MAX_ITERATIONS):
        defect, traded = sweep(balance, book, work)
        if not defect < math.inf:
            return False
        if defect <= max(min(allowed, tolerance * traded + 1e-6 * allowed), ROUNDING * traded):
            return True
        newton_correction(balance, book, work)
        correct_guess(work[U], work[CORRECTION], MAX_LOG_CORRECTION, work[GUESS])
    return False


@kernel
def turnover(rates: GasRates, book: Floats, work: Floats) -> float:
    """Orders that arrive or leave per unit time: a bound on how fast the book changes."""
    weigh_bids(book[1], rates.ratio, work[U])
    total = 0.0
    for i in range(book.shape[1]):
        total += rates.inflow_a[i] + rates.inflow_b[i] + rates.delta_b * book[1, i]
        total += book[0, i] * (rates.delta_a + (rates.kappa_a + rates.kappa_b) * work[U, i])
    return total
