"""The flags that describe a market, shared by the subcommands that take one."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from dashboard.core import scenario as scenarios
from dashboard.core.controls import CONTROLS
from dashboard.core.scenario import MARKET_KEYS, MAX_FILE_BYTES, Scenario
from engine import PRESETS, Market
from engine.market import SIZES

# Help is plain ASCII, since a redirected Windows console has no Greek letters.
_PER_SIDE = {
    "phi": "orders arriving on a side per unit time",
    "delta": "the rate at which a resting order is cancelled",
    "lam": "1 / mean order size, with exponential sizes",
    "offset": "moves a side's arrival law; write a negative pair as --offset=-1,1",
}
_SINGLE = {
    "kappa": "the rate at which a compatible pair at equal prices trades",
    "psi": "selectivity, per unit of price",
    "sigma": "the width of the arrival law",
    "reference": "the reference price, at the centre of the lattice",
    "shock": "moves both arrival laws",
}


def add_market_options(parser: argparse.ArgumentParser, with_run: bool = True) -> None:
    """Add the flags that `chosen_scenario` reads. `with_run` adds --start and --seed."""
    group = parser.add_argument_group(
        "market",
        "Flags override the preset or the scenario file. With neither, they override phi 20, "
        "delta 0.01, kappa 0.01, psi 0, unit sizes and 500 bins.",
    )
    base = group.add_mutually_exclusive_group()
    base.add_argument("--preset", choices=list(PRESETS), help="one of the paper's markets")
    base.add_argument("--scenario", metavar="FILE", type=Path, help="a file saved by the dashboard")
    for name, meaning in _PER_SIDE.items():
        group.add_argument(f"--{name}", metavar="ASK[,BID]", type=_per_side, help=meaning)
    for name, meaning in _SINGLE.items():
        group.add_argument(f"--{name}", metavar="X", type=float, help=meaning)
    group.add_argument("--sizes", choices=SIZES, help="a match removes both orders, or the smaller")
    group.add_argument("--bins", metavar="N", type=int, help="price bins over 10 sigma")
    group.add_argument(
        "--arrival",
        metavar="LAW[,LAW]",
        type=_laws,
        help="gaussian or student-t:DEGREES; a histogram comes from a scenario file",
    )
    if with_run:
        group.add_argument(
            "--start", choices=CONTROLS["start"].objects, help="the book at time 0 (default: empty)"
        )
        group.add_argument("--seed", metavar="N", type=int, help="for random numbers (default: 1)")


def chosen_scenario(arguments: argparse.Namespace) -> Scenario:
    """The preset or scenario file, with the flags that were given. Its `.market` is checked."""
    if arguments.scenario is not None:
        with arguments.scenario.open("rb") as file:
            scenario = scenarios.from_json(file.read(MAX_FILE_BYTES + 1))
    else:
        scenario = Scenario(PRESETS[arguments.preset] if arguments.preset else Market())
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    # All at once: a wider sigma may be valid only with the lower psi that comes with it.
    numbers = {key: given[key] for key in MARKET_KEYS if key in given and key != "arrival"}
    scenario = replace(scenario, market=replace(scenario.market, **numbers))
    for key in ("arrival", "start", "seed"):
        if key in given:
            scenario = scenarios.with_value(scenario, key, given[key])
    return scenario


def _per_side(text: str) -> float | tuple[float, float]:
    try:
        ask, *bid = (float(part) for part in text.split(",", 1))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or ASK,BID; got {text!r}") from None
    return (ask, bid[0]) if bid else ask


def _laws(text: str) -> Any:
    laws: list[dict[str, Any]] = []
    for part in text.split(","):
        name, colon, degrees = part.partition(":")
        try:
            laws.append({"law": name, "degrees": float(degrees)} if colon else {"law": name})
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"expected gaussian or student-t:DEGREES; got {part!r}"
            ) from None
    return laws[0] if len(laws) == 1 else laws
