"""ψ as an effective temperature: the gas equation fitted to a simulated order book.

The misfit is the L1 distance between the two stationary profiles, on one lattice, as a share of the
book's orders. Markets have σ = 1 and Δ = 0.01, so κ and ψ compare with the paper's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from engine import checks
from engine.arrays import Floats
from engine.market import MAX_PSI_WIDTH, RANGES, Market
from engine.meanfield import stationary
from engine.stochastic import simulate
from engine.stochastic.draws import Seed
from engine.stochastic.ensemble import run_seeds

SIZE_RANGE = (30.0, 2000.0)
"""φ/Δ. About 22 % of this many orders rest on each side of the book."""
DELTA, PAPER_KAPPA = 0.01, 0.7
PSI_RANGE = (0.0, MAX_PSI_WIDTH / 10)
LOG_KAPPA_RANGE = (-4.0, math.log10(RANGES["kappa"][1]))
BINS_RANGE = (20, 1000)
RUNS, ARRIVALS_PER_RUN, SNAPSHOTS, SETTLING_TIME = 8, 150_000, 2000, 10 / DELTA
VALLEY_DEPTH = 0.01
"""Fits that misplace less than this share of the orders more than the best count as good too."""


class Estimate(NamedTuple):
    value: float
    error: float
    """The standard error that the simulation's noise leaves."""
    low: float
    high: float
    """From `low` to `high` the misfit can stay within VALLEY_DEPTH of the least."""


@dataclass(frozen=True, eq=False)
class SmallBook:
    """A simulated order book. Its sides mirror each other, so each run gives one ask profile."""

    market: Market
    profiles: Floats
    """Orders per bin, by [run, bin]."""


@dataclass(frozen=True)
class Fit:
    market: Market
    """The gas that fits best."""
    psi: Estimate
    log_kappa: Estimate
    """log₁₀ κ. Where κ was fixed its error is 0."""
    misfit: float
    at_limit: bool
    """Whether the valley runs into a limit of ψ or κ, so that its far end is only a bound."""


def simulate_book(size: float, bins: int = 200, rng: Seed = 1) -> SmallBook:
    """The stationary profiles of an order book with φ/Δ = `size`."""
    phi = DELTA * checks.number("size (phi / delta)", size, *SIZE_RANGE)
    market = Market(phi=phi, delta=DELTA, bins=checks.whole_number("bins", bins, *BINS_RANGE))
    times = SETTLING_TIME + np.linspace(0, ARRIVALS_PER_RUN / phi, SNAPSHOTS)
    runs = (simulate(market, times, "order-book", rng=seed) for seed in run_seeds(rng, RUNS))
    profiles = [(run.asks.mean(axis=0) + run.bids.mean(axis=0)[::-1]) / 2 for run in runs]
    return SmallBook(market, np.array(profiles))


def fit_psi(book: SmallBook, kappa: float = PAPER_KAPPA) -> Fit:
    """The best ψ at a fixed κ, which is how the paper finds ψ = 3 at φ/Δ = 100."""
    low, high = (10**limit for limit in LOG_KAPPA_RANGE)
    log_kappa = math.log10(checks.number("kappa", kappa, low, high))
    psi, misfit = _best_psi(book, log_kappa)
    ends = _valley(lambda other: _misfit(book, other, log_kappa), psi, misfit, PSI_RANGE)
    (error,) = _errors(book, np.array([psi, log_kappa]), free=1)
    return Fit(
        _gas(book, psi, log_kappa),
        Estimate(psi, error, *ends),
        Estimate(log_kappa, 0.0, log_kappa, log_kappa),
        misfit,
        at_limit=any(end in PSI_RANGE for end in ends),
    )


def fit_psi_and_kappa(book: SmallBook) -> Fit:
    """The best ψ and κ together. They trade off along a valley, whose ends are reported."""

    def floor(log_kappa: float) -> float:
        return _best_psi(book, log_kappa)[1]

    log_kappa, misfit = _least(floor, LOG_KAPPA_RANGE, resolution=0.02)
    ends = _valley(floor, log_kappa, misfit, LOG_KAPPA_RANGE)
    psi, *psi_ends = (_best_psi(book, one)[0] for one in (log_kappa, *ends))
    psi_error, log_kappa_error = _errors(book, np.array([psi, log_kappa]), free=2)
    across = _valley(lambda other: _misfit(book, other, log_kappa), psi, misfit, PSI_RANGE)
    return Fit(
        _gas(book, psi, log_kappa),
        Estimate(psi, psi_error, min(*psi_ends, *across), max(*psi_ends, *across)),
        Estimate(log_kappa, log_kappa_error, *ends),
        misfit,
        at_limit=any(end in LOG_KAPPA_RANGE for end in ends),
    )


def _gas(book: SmallBook, psi: float, log_kappa: float) -> Market:
    return replace(book.market, psi=psi, kappa=10**log_kappa)


def _misfit(book: SmallBook, psi: float, log_kappa: float) -> float:
    target = book.profiles.mean(axis=0)
    return float(np.abs(stationary(_gas(book, psi, log_kappa)).asks - target).sum() / target.sum())


def _best_psi(book: SmallBook, log_kappa: float) -> tuple[float, float]:
    return _least(lambda psi: _misfit(book, psi, log_kappa), PSI_RANGE, resolution=0.002)


def _least(
    misfit: Callable[[float], float], limits: tuple[float, float], resolution: float
) -> tuple[float, float]:
    found = optimize.minimize_scalar(
        misfit, bounds=limits, method="bounded", options={"xatol": resolution}
    )
    return float(found.x), float(found.fun)


def _valley(
    misfit: Callable[[float], float], best: float, least: float, limits: tuple[float, float]
) -> tuple[float, float]:
    def excess(value: float) -> float:
        return misfit(value) - least - VALLEY_DEPTH

    low, high = (
        limit if excess(limit) <= 0 else optimize.brentq(excess, best, limit, xtol=0.01)
        for limit in limits
    )
    return low, high


def _errors(book: SmallBook, best: Floats, free: int) -> list[float]:
    """Standard errors of the first `free` of (ψ, log₁₀ κ), from a fit to each run alone.

    The runs differ little, so the gas is taken as linear in its parameters round the best fit.
    """
    centre = stationary(_gas(book, *best)).asks
    middles = np.mean([PSI_RANGE, LOG_KAPPA_RANGE], axis=1)
    steps = np.diag(np.copysign(1e-3, middles - best))[:free]
    slopes = [(stationary(_gas(book, *best + step)).asks - centre) / step.sum() for step in steps]
    shifts = [_least_absolute(np.transpose(slopes), run - centre) for run in book.profiles]
    return (np.std(shifts, axis=0, ddof=1) / math.sqrt(len(shifts))).tolist()


def _least_absolute(slopes: Floats, gap: Floats) -> Floats:
    """The x with the least Σ |slopes x − gap|, read from the multipliers of the dual problem."""
    dual = optimize.linprog(-gap, A_eq=slopes.T, b_eq=np.zeros(slopes.shape[1]), bounds=(-1, 1))
    return -dual.eqlin.marginals
