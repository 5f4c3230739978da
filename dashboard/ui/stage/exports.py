"""The files that a viewer can take away from a live run. history.js writes the totals."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from dashboard.core.scenario import MARKET_KEYS, Scenario
from dashboard.ui.stage.run import Run
from engine import Market
from engine.market import pair

CSV_VERSION = 1
_SERIES = ("simulation_asks", "simulation_bids", "equation_asks", "equation_bids")


def profiles_csv(run: Run) -> str:
    """Densities now, in orders per unit of price; the simulation's are its recent average."""
    averaged, _, tally = run.averages()
    books = dict(zip(_SERIES, (*averaged, *run.predicted), strict=True))
    if run.stationary is not None:
        books |= {"stationary_asks": run.stationary.asks, "stationary_bids": run.stationary.bids}
    densities = ((book / run.market.bin_width).tolist() for book in books.values())
    rows = zip(run.market.prices.tolist(), *densities, strict=True)
    header = ("time", "averaged_over", "price", *books)
    return _csv(header, ((run.time, tally.duration, *row) for row in rows))


def python_script(run: Run) -> str:
    """A program that runs the current setting from time 0 to now, with the same seed."""
    scenario, market = run.scenario, run.market
    laws = sorted({type(law).__name__ for law in pair(market.arrival)} | {"Market"})
    caveat = "# The setting changed during the live run; this holds the last one from time 0.\n"
    return (
        f"{caveat if run.retuned else ''}"
        f"import numpy as np\n\nfrom engine import {', '.join(laws)}, integrate, simulate\n\n"
        f"market = {_market_source(market)}\n"
        f"start = {_start_source(scenario)}\n"
        f"times = np.linspace(0, {run.time!r}, 501)\n"
        "equation = integrate(market, times, start=start)\n"
        f"simulation = simulate(market, times, start=start, rng={scenario.seed})\n"
        'print("asks:", equation.total_asks[-1], simulation.total_asks[-1])\n'
        'print("bids:", equation.total_bids[-1], simulation.total_bids[-1])\n'
    )


def _market_source(market: Market) -> str:
    arguments = "".join(f"    {key}={getattr(market, key)!r},\n" for key in MARKET_KEYS)
    return f"Market(\n{arguments})"


def _start_source(scenario: Scenario) -> str:
    book = scenario.starting_book()
    return "None" if book is None else repr(tuple(side.tolist() for side in book))


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow((*header, "format_version"))
    writer.writerows((*row, CSV_VERSION) for row in rows)
    return text.getvalue()
