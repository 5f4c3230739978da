"""The stationary gas: Newton's method, held to a descent of the functional F."""

import math

import numpy as np

from engine.arrays import Floats
from engine.market import Market
from engine.meanfield import gas
from engine.meanfield.compiling import inner, kernel
from engine.meanfield.gas import CORRECTION, GUESS, SOURCE_A, SOURCE_B, Balance, U, V

MAX_SWEEPS = 20_000
TOLERANCE = 1e-13
"""The result is exact for arrival rates that differ from the given ones by this share."""
SAFE_CORRECTION = 0.05
"""A change of ln U this small needs no check, and F could not resolve the last ones."""
LEAST_DELTA = 1e-200


def solve(market: Market) -> Floats | None:
    """The stationary (asks, bids), or None if the iteration does not converge."""
    rates = gas.rates_of(market)
    book, work = np.empty((2, market.bins)), gas.allocate_work(rates)
    # The sweep starts from asks that meet no bid, so these must be the side that cancels.
    mirrored = rates.delta_a < rates.delta_b
    first, second = (1, 0) if mirrored else (0, 1)
    order = slice(None, None, -1 if mirrored else 1)
    inflow, kappa = (rates.inflow_a, rates.inflow_b), (rates.kappa_a, rates.kappa_b)
    delta = (max(rates.delta_a, LEAST_DELTA), max(rates.delta_b, LEAST_DELTA))
    work[SOURCE_A], work[SOURCE_B] = inflow[first][order], inflow[second][order]
    balance = Balance(delta[first], delta[second], kappa[first], kappa[second], rates.ratio)
    if _descend(balance, book, work, np.empty(market.bins), MAX_SWEEPS) < 0:
        return None
    return book[order, order].copy()


@kernel
def _descend(balance: Balance, book: Floats, work: Floats, anchor: Floats, budget: int) -> int:
    """Returns the sweeps taken, or −1. A correction cut to nothing is a plain sweep, which
    always lowers F; so the cut is tightened until F falls, and relaxed when it does."""
    defect, traded = gas.sweep(balance, book, work)
    value = _functional(balance, book, work)
    limit, sweeps = 8.0, 1
    while sweeps < budget:
        if defect <= TOLERANCE * traded:
            return sweeps
        largest = gas.newton_correction(balance, book, work)
        for i in range(anchor.size):
            anchor[i] = work[U, i]
        while True:
            gas.correct_guess(anchor, work[CORRECTION], limit, work[GUESS])
            defect, traded = gas.sweep(balance, book, work)
            sweeps += 1
            trial = _functional(balance, book, work)
            if trial <= value + 1e-14 * abs(value) or not min(limit, largest) > SAFE_CORRECTION:
                break
            limit = min(limit, largest) / 4
        value, limit = trial, min(2 * limit, gas.MAX_LOG_CORRECTION)
    return -1


@inner
def _functional(balance: Balance, book: Floats, work: Floats) -> float:
    """F after a sweep, up to a positive factor and a constant."""
    decay_a, decay_b, kappa_a, kappa_b, _ = balance
    asks = bids = 0.0
    for i in range(book.shape[1]):
        asks += decay_a * book[0, i]
        asks += work[SOURCE_A, i] * math.log(decay_a + kappa_a * work[GUESS, i])
        bids += work[SOURCE_B, i] * math.log(decay_b + kappa_b * work[V, i])
    return kappa_b * asks + kappa_a * bids
