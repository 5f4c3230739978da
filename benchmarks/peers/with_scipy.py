"""The gas equation with unit sizes, by SciPy's integrators."""

import time
import warnings

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.runner import NoOutcome
from engine.arrays import Floats
from engine.market import Market, centred_prices, sides

PEER_SECONDS = 10.0


def integrate(
    method: str, market: Market, times: Floats, start: Floats, tolerance: float
) -> Floats:
    """solve_ivp with an O(bins) right-hand side and, if implicit, the exact Jacobian."""
    (ask, bid), bins, kappa = sides(market), market.bins, market.kappa
    inflow, tilt = np.append(ask.inflow, bid.inflow), np.exp(market.psi * centred_prices(market))
    deadline = time.thread_time() + PEER_SECONDS

    def removal(book: Floats) -> Floats:
        if market.psi == 0:
            u, v = np.cumsum(book[: bins - 1 : -1])[::-1], np.cumsum(book[:bins])
            return np.concatenate((ask.delta + kappa * u, bid.delta + kappa * v))
        u, v = np.cumsum((book[bins:] * tilt)[::-1])[::-1], np.cumsum(book[:bins] / tilt)
        return np.concatenate((ask.delta + kappa * u / tilt, bid.delta + kappa * v * tilt))

    def slope(now: float, book: Floats) -> Floats:
        if time.thread_time() > deadline:
            raise NoOutcome(f"stopped after {PEER_SECONDS:g} s, at t = {now:.2g} of {times[-1]:g}")
        return inflow - removal(book) * book

    options = {}
    if method != "RK45":
        pairs = kappa * np.triu(np.outer(1 / tilt, tilt))

        def jacobian(now: float, book: Floats) -> Floats:
            matrix = np.diag(-removal(book))
            matrix[:bins, bins:] = -book[:bins, None] * pairs
            matrix[bins:, :bins] = -book[bins:, None] * pairs.T
            return matrix

        options["jac"] = jacobian
    span, floor = (0, times[-1]), tolerance * 1e-3
    try:
        with warnings.catch_warnings(action="ignore"):
            run = solve_ivp(
                slope, span, start.ravel(), method, times, rtol=tolerance, atol=floor, **options
            )
    except ValueError as error:
        raise NoOutcome(f"fails: {error}") from None
    if not run.success:
        raise NoOutcome(f"fails: {run.message}")
    return run.y.T
