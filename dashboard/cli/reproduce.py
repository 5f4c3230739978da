"""`market-continuum reproduce`: all the paper's figures as a report, with data and checks."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from dashboard.cli.output import replacing, write_csv
from dashboard.core.controls import CONTROLS, checked
from engine import checks
from engine.errors import InputError
from engine.stochastic.ensemble import MAX_WORKERS

if TYPE_CHECKING:
    from engine.studies.paper.records import Figure

CHECK_FAILED = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Writes report.html, checks.csv and one CSV file for each plot. "
        "The exit code is 1 if a check fails; the report is written all the same."
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="the folder; it is made if need be"
    )
    parser.add_argument(
        "--seed", metavar="N", type=int, default=1, help="for random numbers (default: 1)"
    )
    parser.add_argument(
        "--workers",
        metavar="N",
        type=int,
        default=min(os.cpu_count() or 1, 8),
        help="threads; the result is the same (default: all cores, up to 8)",
    )


def run(arguments: argparse.Namespace) -> int:
    seed = checked(CONTROLS["seed"], arguments.seed, "--seed")
    workers = checks.whole_number("--workers", arguments.workers, 1, MAX_WORKERS)
    folder: Path = arguments.out
    if folder.exists() and not folder.is_dir():
        raise InputError("--out must be a folder; {path} is a file", path=str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / "report.html") as page:
        figures = _figures(seed, workers)
        # These load Bokeh and SciPy, which --help does not need.
        from dashboard.cli.reproduce_tables import summary, tables
        from dashboard.pages.paper import report

        page.write(report.html(figures, seed))
        for name, (header, rows) in tables(figures).items():
            with replacing(folder / name) as file:
                write_csv(file, header, rows)
    text = f"{summary(figures)}\nThe report is {folder / 'report.html'}"
    # A redirected Windows console has no Greek letters.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "namereplace").decode(encoding))
    return 0 if all(one.passed for figure in figures for one in figure.checks) else CHECK_FAILED


def _figures(seed: int, workers: int) -> list["Figure"]:
    from engine.studies.paper import EXPERIMENTS

    with ThreadPoolExecutor(workers) as pool:
        try:
            started = [[pool.submit(task) for task in one.tasks(seed)] for one in EXPERIMENTS]
            futures = [future for some in started for future in some]
            finished = as_completed(futures)
            for future in tqdm(finished, "computing", len(futures), unit="task", disable=None):
                future.result()
        finally:
            pool.shutdown(cancel_futures=True)
    return [
        figure
        for experiment, some in zip(EXPERIMENTS, started, strict=True)
        for figure in experiment.summarise([future.result() for future in some])
    ]
