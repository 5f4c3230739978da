"""How often the 95 % interval for ψ covers the truth, on logs of the agent model.

    python -m benchmarks.interval_coverage [--runs 400] [--clock 1] [--tick 0.1]

Each log is written as CSV and fitted like any user's file, with the rules for ties and ghosts.
Exits with 1 if a share falls outside 90 to 99 %, or if all rows together fall below 93 %.
"""

import argparse
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from engine import Market
from engine.data import fit
from engine.data.samples import as_csv
from engine.stochastic.agents import agent_log

PSI_SIGMAS = (0, 0.5, 2, 5)
KAPPAS = {"slow": 0.01, "instant": 1e12}
SIZES = ("unit", "exponential")
PHI, DELTA, DURATION = 5, 0.05, 120
Case = tuple[float, str, str]


def row(runs: int, clock: float, tick: float, numbered: tuple[int, Case]) -> tuple[float, str]:
    number, (psi, matching, sizes) = numbered
    market = Market(phi=PHI, delta=DELTA, kappa=KAPPAS[matching], psi=psi, sizes=sizes)
    covered, haunted, estimates, widths, choices = 0, 0, [], [], []
    for run in range(runs):
        log = agent_log(market, DURATION, rng=np.random.default_rng((number, run)))
        if clock:
            log["time"] = np.floor(log["time"] / clock) * clock
        if tick:
            log["price"] = np.round(np.round(log["price"] / tick) * tick, 9)
        result = fit(as_csv(log))
        haunted += result.report["trades"]["ghost_count"] > 0
        choices.append(result.report["trades"]["with_choice"])
        if result.psi_low is not None and result.psi_high is not None:
            covered += result.psi_low <= psi <= result.psi_high
            estimates.append(result.psi)
            widths.append(result.psi_high - result.psi_low)
    return covered / runs, (
        f"| {psi:g} | {matching} | {sizes} | {100 * covered / runs:.1f} % "
        f"| {np.mean(estimates):.3f} | {np.mean(widths):.2f} | {np.mean(choices):.0f} | {haunted} |"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=400, help="logs for each row")
    parser.add_argument("--clock", type=float, default=0, help="round times down to this step")
    parser.add_argument("--tick", type=float, default=0, help="round prices to this step (σ = 1)")
    parser.add_argument("--jobs", type=int, default=None, help="processes (default: all cores)")
    options = parser.parse_args()
    cases = enumerate(itertools.product(PSI_SIGMAS, KAPPAS, SIZES))
    print(
        "| ψσ | matching | sizes | covered | mean estimate | mean width | choices | false ghosts |"
    )
    print("|---" * 8 + "|")
    shares = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for share, line in pool.map(partial(row, options.runs, options.clock, options.tick), cases):
            shares.append(share)
            print(line, flush=True)
    print(f"\nCovered: {100 * min(shares):.1f} to {100 * max(shares):.1f} % of {options.runs} runs")
    print(f"All rows together: {100 * np.mean(shares):.1f} %")
    return 0 if np.mean(shares) >= 0.93 and min(shares) >= 0.9 and max(shares) <= 0.99 else 1


if __name__ == "__main__":
    sys.exit(main())
