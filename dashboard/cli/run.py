"""`market-continuum run`: one market, by any model and method, as CSV."""

import argparse
import os
import sys
from contextlib import nullcontext
from pathlib import Path

from tqdm import tqdm

from dashboard.cli.market_options import add_market_options, chosen_scenario
from dashboard.cli.output import replacing, write_csv
from dashboard.cli.run_methods import METHODS, Request
from engine.errors import InputError
from engine.meanfield.models import STATIONARY_MODELS

_OPTIONS = {
    "duration": (float, "T", f"the last time (default: {Request.duration:g})"),
    "step": (float, "T", "the time between records (default: the duration / 1500)"),
    "average_from": (float, "T", "profiles average from here (default: half the duration)"),
    "runs": (int, "N", "an ensemble, with mean and standard deviation (default: 1)"),
    "workers": (int, "N", "threads for an ensemble; the result is the same (default: all cores)"),
    "sweeps": (int, "N", f"sweeps of Metropolis (default: {Request.sweeps})"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Example: market-continuum run --preset formal --method agents --runs 10 -o a.csv"
    )
    parser.add_argument("--model", choices=STATIONARY_MODELS, default="gas", help="(default: gas)")
    parser.add_argument(
        "--method",
        choices=list(METHODS),
        help="(default: equation, or stationary for the survival equation, which has no time)",
    )
    parser.add_argument(
        "--table",
        choices=("totals", "profiles", "descent"),
        help="orders over time, densities over price, or the course of Metropolis "
        "(default: totals if the method has a time, else profiles)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="(default: stdout)")
    for name, (kind, metavar, meaning) in _OPTIONS.items():
        parser.add_argument(_flag(name), type=kind, metavar=metavar, help=meaning)
    add_market_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.method is None:
        arguments.method = "stationary" if arguments.model == "survival" else "equation"
    method, request = METHODS[arguments.method], _request(arguments)
    to_stdout = arguments.output in (None, Path("-"))
    with nullcontext(sys.stdout) if to_stdout else replacing(arguments.output) as file:
        shape = "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(total=100, desc=arguments.method, bar_format=shape, disable=None) as bar:
            columns = method.solve(request, lambda share: bar.update(100 * share - bar.n))
            bar.update(100 - bar.n)
        try:
            write_csv(file, list(columns), zip(*columns.values(), strict=True))
            file.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would flush again on leaving.
            os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())
    return 0


def _request(arguments: argparse.Namespace) -> Request:
    name, method = arguments.method, METHODS[arguments.method]
    table = arguments.table or method.tables[0]
    for flag, value, allowed in (
        ("--model", arguments.model, method.models),
        ("--table", table, method.tables),
    ):
        if value not in allowed:
            raise InputError(
                "--method {name} takes {flag} {allowed}; got {got}",
                name=name,
                flag=flag,
                allowed=" or ".join(allowed),
                got=value,
            )
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    for option in (*_OPTIONS, "start", "seed"):
        if option in given and option not in method.options:
            takers = ", ".join(key for key, other in METHODS.items() if option in other.options)
            raise InputError(
                "{flag} is for --method {takers}; got --method {name}",
                flag=_flag(option),
                takers=takers,
                name=name,
            )
    options = {key: given[key] for key in _OPTIONS if key in given}
    return Request(chosen_scenario(arguments), arguments.model, table, **options)


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"
