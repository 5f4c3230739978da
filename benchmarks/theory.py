"""The survival equation and the fluctuations: their speed, and their errors against the simulation.

Run as `python -m benchmarks.theory`. Times are CPU time, the best of several runs, with compiling
apart. An error is theory over simulation, minus 1, for the mean of the two sides on 100 bins.
"""

import itertools
import time
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.table import report
from benchmarks.timing import best_seconds, compile_seconds
from engine import Market, fluctuations, simulate, stationary
from engine.meanfield import noise, survival
from engine.studies import measure
from tests.engine.meanfield import naive_theory

BASE = Market(phi=20, delta=0.01, bins=100)
PSIS, KAPPAS = (0, 1, 3, 8, 20, 50), (1e-5, 1e-3, 1e-2, 1, 100, 1e5, 1e10)
PLANE = [replace(BASE, psi=psi, kappa=kappa) for psi in PSIS for kappa in KAPPAS]
CORNERS = [
    replace(BASE, phi=phi, delta=delta, kappa=kappa, psi=psi, offset=(-offset, offset))
    for phi, delta, kappa, psi, offset in itertools.product(
        (0.1, 1000, (0.1, 1000)), (0.001, 1), (1e-5, 1e10), (0, 50), (0, 3)
    )
]
BURN_IN, LIFETIMES = 10, 2000


def speed() -> None:
    print("Survival equation")
    for name, markets in (("the plane", PLANE), ("the sliders' corners", CORNERS)):
        seconds = best_seconds(*(partial(stationary, one, "survival") for one in markets), rounds=3)
        median, worst = float(np.median(seconds)), float(seconds.max())
        report(f"100 bins, {name}: median", f"{median:.3f} s", "0.1 s", median <= 0.1)
        report(f"100 bins, {name}: worst", f"{worst:.3f} s", "0.5 s", worst <= 0.5)
    for bins in (500, 1000, survival.MAX_BINS):
        jobs = (partial(stationary, replace(one, bins=bins), "survival") for one in PLANE[::5])
        seconds = best_seconds(*jobs, rounds=1)
        report(f"{bins} bins: median, worst", f"{np.median(seconds):.2f} s, {seconds.max():.2f} s")
    for kappa, psi in ((0.01, 0), (100, 3), (1, 8)):
        against_the_twin(replace(BASE, kappa=kappa, psi=psi))
    first = compile_seconds("engine.stationary(engine.Market(bins=10), 'survival')")
    report("first call, with no kernel cached", f"{first:.1f} s")

    print("Fluctuations, on all of the linear algebra's threads")
    for bins in (100, 500, noise.MAX_BINS):
        markets = PLANE if bins == 100 else PLANE[::20]
        jobs = (partial(fluctuations, replace(one, bins=bins)) for one in markets)
        worst = float(best_seconds(*jobs, rounds=3, clock=time.process_time).max())
        report(f"{bins} bins: worst", f"{worst:.3f} s", "0.1 s" * (bins == 100), worst <= 0.1)


def against_the_twin(market: Market) -> None:
    began = time.thread_time()
    twin = naive_theory.survival(market)
    slow = time.thread_time() - began
    (fast,) = best_seconds(partial(stationary, market, "survival"), rounds=5)
    apart = abs(stationary(market, "survival").total_asks / twin[0].sum() - 1)
    report(
        f"kappa {market.kappa:g}, psi {market.psi:g}: against the naive twin",
        f"{slow / fast:.0f} times as fast, {apart:.0e} apart",
    )


def errors(phi: float) -> None:
    print(f"Errors at phi = {phi:g}: simulated depth; gas, survival and s.d. errors in per cent")
    rows = []
    for seed, market in enumerate(replace(one, phi=phi) for one in PLANE):
        lifetimes = LIFETIMES * BASE.phi / phi  # type: ignore[operator]
        run = measure.sample(market, burn_in=BURN_IN, lifetimes=lifetimes, rng=seed)
        gas, aged = measure.solve_with_noise(market), measure.solve(market, "survival")
        compared = ((gas, "depth"), (aged, "depth"), (gas, "depth_sd"))
        rows.append([100 * (one.values[name] / run.values[name] - 1) for one, name in compared])
        report(
            f"psi {market.psi:g}, kappa {market.kappa:g}",
            f"{run.values['depth']:6.1f} ± {run.errors['depth']:.2f}"
            + "".join(f"{error:+7.1f}" for error in rows[-1]),
        )
    for name, column in zip(("gas", "survival", "s.d."), np.transpose(rows), strict=True):
        judged = name == "survival" and phi == BASE.phi
        median, worst = float(np.median(np.abs(column))), float(np.abs(column).max())
        report(f"{name}: median", f"{median:.1f} %", "2 %" * judged, median < 2)
        span = f"{column.min():+.1f} % to {column.max():+.1f} %"
        report(f"{name}: range", span, "9 %" * judged, worst < 9)


def weak_spots() -> None:
    times = 100 * (BURN_IN + np.arange(4 * LIFETIMES) / 4)
    print("The correlation of the totals, and the s.d. of their sum: theory, simulation")
    for kappa, psi in ((0.01, 0), (1, 3), (1e10, 20), (1e10, 0)):
        market = replace(BASE, kappa=kappa, psi=psi)
        theory, run = fluctuations(market), simulate(market, times)
        report(
            f"psi {psi:g}, kappa {kappa:g}",
            f"{theory.correlation:.2f}, {np.corrcoef(run.total_asks, run.total_bids)[0, 1]:.2f}; "
            f"{theory.covariance.sum() ** 0.5:.1f}, {(run.total_asks + run.total_bids).std():.1f}",
        )
    print("The smaller side at phi = (20, 10): survival, simulation")
    for kappa, psi in ((0.01, 0), (1, 3), (1e10, 20), (1e10, 0)):
        market = replace(BASE, phi=(20, 10), kappa=kappa, psi=psi)
        solved, simulated = stationary(market, "survival"), simulate(market, times)
        both = f"{solved.total_bids:.2f}, {simulated.total_bids.mean():.2f}"
        report(f"psi {psi:g}, kappa {kappa:g}", both)


if __name__ == "__main__":
    speed()
    errors(20)
    errors(1)
    weak_spots()
