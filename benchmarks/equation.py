"""Speed of the mean-field solvers, beside SciPy's. Run as `python -m benchmarks.equation`.

Times are the calling thread's CPU time, the best of several runs, with compiling apart. An error
is the largest distance over TIMES from our own run at tolerance 1e-9, summed over the bins, as a
share of the total. So a peer's error is also the check of its answer against ours.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.peers import with_scipy
from benchmarks.peers.runner import NoOutcome
from benchmarks.table import report
from benchmarks.timing import best_seconds, compile_seconds
from engine import PRESETS, Market, integrate, stationary, with_formality
from engine.arrays import Floats
from engine.market import sides
from engine.meanfield import Integrator, trade_flow

TIMES = np.array([10.0, 50.0, 100.0, 300.0, 1500.0])
ERROR = 1e-3
TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6)
"""Every solver runs at the loosest of these that brings its error under ERROR."""
FORMAL, INFORMAL = PRESETS["formal"], replace(PRESETS["informal"], bins=1000)


def seconds(work: Callable[[], object]) -> float:
    return float(best_seconds(work, rounds=10)[0])


def starting_book(market: Market, orders: float) -> Floats:
    """`orders` a side, spread as the arrivals are: a crossed book, unless it is empty."""
    return orders * np.array([side.mass for side in sides(market)])


def ours(market: Market, start: Floats, tolerance: float) -> Floats:
    run = integrate(market, TIMES, start=start, tolerance=tolerance)
    return np.hstack([run.asks, run.bids])


def at_equal_error(solve: Callable[[float], Floats], exact: Floats) -> tuple[float, float]:
    """The (seconds, error) of a solver at its loosest tolerance that is accurate enough."""
    deadline = time.thread_time() + with_scipy.PEER_SECONDS
    for tolerance in TOLERANCES:
        begun = time.thread_time()
        error = float((abs(solve(tolerance) - exact).sum(axis=1) / exact.sum(axis=1)).max())
        taken = time.thread_time() - begun
        if error <= ERROR:
            return (taken if taken > 1 else seconds(partial(solve, tolerance))), error
        if time.thread_time() > deadline:
            break
    raise NoOutcome(f"error still {error:.1e} at tolerance {tolerance:g}, which took {taken:.2g} s")


def timed_row(name: str, work: Callable[[], object], target_ms: float = math.inf) -> float:
    work()
    taken = 1e3 * seconds(work)
    target = f"≤ {target_ms:g} ms" if target_ms < math.inf else ""
    report(name, f"{taken:.3g} ms", target, taken <= target_ms)
    return taken


def against_peers(title: str, market: Market, orders: float, lead_over_rk45: float = 0) -> None:
    print(f"{title}, {market.bins} bins, T = {TIMES[-1]:g}, error at most {ERROR:g}")
    start = starting_book(market, orders)
    exact = ours(market, start, 1e-9)
    own, error = at_equal_error(partial(ours, market, start), exact)
    report("ours", f"{1e3 * own:.3g} ms, error {error:.1e}")
    for method in ("RK45", "Radau", "BDF"):
        try:
            taken, error = at_equal_error(
                partial(with_scipy.integrate, method, market, TIMES, start), exact
            )
        except NoOutcome as reason:
            report(f"SciPy {method}", str(reason))
            continue
        report(f"SciPy {method}", f"{1e3 * taken:.0f} ms, error {error:.1e}")
        target = f"≥ {lead_over_rk45:g} ×" if lead_over_rk45 and method == "RK45" else ""
        report(
            "  its time over ours", f"{taken / own:.0f} ×", target, taken >= lead_over_rk45 * own
        )


def gas_at_default_tolerance() -> None:
    print("Formal gas, 500 bins, default tolerance")
    fine = replace(FORMAL, bins=5000)
    for name, orders, target in (("empty", 0, 15), ("crossed", 100, 40)):
        coarse_run, fine_run = (
            partial(integrate, market, TIMES, start=starting_book(market, orders))
            for market in (FORMAL, fine)
        )
        coarse = timed_row(f"to T = 1500 from {name}", coarse_run, target)
        factor = 1e3 * seconds(fine_run) / coarse
        report("  ten times the bins", f"{factor:.1f} ×", "≤ 12 ×", factor <= 12)
    many = np.linspace(0, 1500, 15_000)
    timed_row("from empty, recorded at 15,000 times", partial(integrate, FORMAL, many))
    timed_row("  filling as much memory, and nothing else", partial(np.ones, (2, many.size, 500)))
    timed_row("stationary state", partial(stationary, FORMAL), 5)
    grid = [(psi, kappa) for psi in np.linspace(0, 50, 25) for kappa in np.logspace(-5, 10, 25)]
    timed_row(
        "25 × 25 stationary states over ψ and κ",
        lambda: [stationary(replace(FORMAL, psi=psi, kappa=kappa)) for psi, kappa in grid],
        2000,
    )


def other_models() -> None:
    print("Order book (500 bins) and instant matching (200 bins)")
    for phi in (20, 1000):
        market = replace(FORMAL, phi=phi)
        solve = partial(stationary, market, "order-book")
        timed_row(f"order book, stationary, φ = {phi}", solve, 500)
        run = partial(integrate, market, TIMES, "order-book")
        timed_row(f"order book, to T = 1500, φ = {phi}", run, 500)
    coarse = replace(FORMAL, bins=200)
    markets = [replace(coarse, psi=psi) for psi in (0, 3, 50)]
    for market in [*markets, replace(coarse, phi=(30, 15)), replace(coarse, phi=1000)]:
        name = f"instant, stationary, φ = {market.phi}, ψ = {market.psi:g}"
        timed_row(name, partial(stationary, market, "instant"), 300)


def live_frames() -> None:
    print("One live frame of one time unit, 200 bins, tolerance 1e-3")
    dial = [with_formality(Market(bins=200), formality) for formality in np.linspace(0, 1, 41)]
    integrator, book = Integrator(dial[-1], tolerance=1e-3), stationary(dial[-1])
    integrator.advance(5000.0)

    def frames(markets: list[Market]) -> None:
        for market in markets:
            if market is not integrator.market:
                integrator.retune(market)
            integrator.advance(integrator.time + 1)

    def jump() -> None:
        Integrator(dial[-1], start=(crossed.asks, crossed.bids), tolerance=1e-3).advance(1.0)

    crossed = stationary(dial[0])
    for name, markets in (("settled", dial[-1:] * 1000), ("dragging the dial", dial + dial[::-1])):
        report(name, f"{1e6 * seconds(partial(frames, markets)) / len(markets):.3g} µs")
    timed_row("after a jump from informal to formal", jump)
    timed_row("trade flow", partial(trade_flow, dial[-1], book.asks, book.bids))


def cold_compile() -> None:
    print("Compiling")
    work = "market = engine.Market(); engine.stationary(market); engine.integrate(market, [1])"
    report("the gas kernels, from nothing", f"{compile_seconds(work):.1f} s")


def main() -> None:
    gas_at_default_tolerance()
    other_models()
    live_frames()
    cold_compile()
    against_peers("Informal gas from empty", INFORMAL, 0, lead_over_rk45=25)
    against_peers("Formal gas from empty", FORMAL, 0)
    against_peers("Formal gas from crossed", FORMAL, 100)


if __name__ == "__main__":
    main()
