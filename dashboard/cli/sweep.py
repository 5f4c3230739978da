"""`market-continuum sweep`: a grid of markets, on all cores or on a Dask cluster."""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from dashboard.cli.market_options import add_market_options, chosen_scenario
from engine import checks
from engine.errors import InputError
from engine.studies.sweep.plan import MAX_RUNS, Sweep
from engine.studies.sweep.pools import dask_pool, local_pool
from engine.studies.sweep.runner import complete
from engine.studies.sweep.table import Table

SOME_FAILED = 1
FAILURES_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "A grid's NAME is phi, delta, lam, offset or arrival (each also with _ask or _bid), kappa, "
        "psi, formality, shock, sizes, bins, reference, sigma, degrees, model (gas, order-book, "
        "instant, survival; default: gas) or method (theory, simulation; default: both). "
        f"A sweep has at most {MAX_RUNS:,} runs. The exit code is 1 if a run failed."
    )
    parser.add_argument(
        "--grid",
        metavar="NAME=VALUES",
        action="append",
        default=[],
        help="a list (psi=0,3,20), FIRST:LAST:COUNT (psi=0:20:5) or FIRST:LAST:COUNT:log "
        "(kappa=0.01:1e10:7:log); repeat for each parameter",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=True,
        help="the CSV file; if it holds part of this sweep, the sweep resumes",
    )
    for name, kind, meaning in (
        ("replicates", int, "simulations of each point"),
        ("burn-in", float, "lifetimes (1 / delta) dropped at a simulation's start"),
        ("lifetimes", float, "lifetimes that a simulation is averaged over"),
    ):
        default = getattr(Sweep, name.replace("-", "_"))
        text = f"{meaning} (default: {default:g})"
        parser.add_argument(f"--{name}", metavar="N", type=kind, default=default, help=text)
    parser.add_argument("--seed", metavar="N", type=int, help="gives each run its own (default: 1)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="local cores (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, tcp://HOST:8786")
    add_market_options(parser, with_run=False)


def run(arguments: argparse.Namespace) -> int:
    scenario = chosen_scenario(arguments)
    sweep = Sweep(
        scenario.market,
        _grid(arguments.grid),
        arguments.replicates,
        scenario.seed,
        arguments.burn_in,
        arguments.lifetimes,
    )
    table = Table(arguments.output, sweep)
    if len(table):
        _say(f"Resuming: {len(table):,} of {sweep.size:,} runs are in {arguments.output}.")
    address = arguments.scheduler
    with local_pool(arguments.workers) if address is None else dask_pool(address) as pool:
        if pool.workers() == 0:
            _say("The scheduler has no workers yet. Waiting for `dask worker`; Ctrl-C stops.")
        try:
            with tqdm(total=sweep.size, initial=len(table), unit="run", disable=None) as bar:
                complete(sweep, table, pool, bar.update)
        except KeyboardInterrupt:
            _say(f"{len(table):,} of {sweep.size:,} runs are kept; the same command resumes.")
            raise
    for number in sorted(table.failures)[:FAILURES_SHOWN]:
        _say(f"Run {number} failed: {table.failures[number]}")
    failed = f"; {len(table.failures):,} failed (see its column error)" if table.failures else ""
    _say(f"{len(table):,} of {sweep.size:,} runs are in {arguments.output}{failed}.")
    return SOME_FAILED if table.failures else 0


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _grid(assignments: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        name = name.replace("-", "_")
        if not equals or name in grid:
            raise InputError(
                "--grid must be NAME=VALUES, once for each NAME; got {got}",
                got=checks.brief(assignment),
            )
        grid[name] = _spaced(name, text) if ":" in text else list(map(_value, text.split(",")))
    return grid


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.strip()


def _spaced(name: str, text: str) -> list[float]:
    log = text.endswith(":log")
    try:
        first, last, count = map(float, text.removesuffix(":log").split(":"))
    except ValueError:
        raise InputError(
            "the values of {name} must be a list, FIRST:LAST:COUNT or FIRST:LAST:COUNT:log; "
            "got {got}",
            name=name,
            got=checks.brief(text),
        ) from None
    count = checks.whole_number(f"the COUNT of {name}", count, 2, MAX_RUNS)
    if not math.isfinite(last - first) or (log and min(first, last) <= 0):
        raise InputError(
            "the ends of {name} must be finite, and above 0 with :log; got {got}",
            name=name,
            got=checks.brief(text),
        )
    values = (np.geomspace if log else np.linspace)(first, last, count)
    # Rounded, so that 0.3 is not written as 0.30000000000000004.
    return [float(f"{value:.12g}") for value in values]
