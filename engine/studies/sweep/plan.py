"""What a sweep consists of: its grid, and each run's parameters and seed."""

import hashlib
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine import checks
from engine.arrivals import DEGREES_RANGE, ArrivalLaw, Gaussian, StudentT
from engine.errors import InputError
from engine.market import BINS_RANGE, HALF_WIDTH, MAX_PSI_WIDTH, RANGES, SIZES, Market, pair
from engine.meanfield.models import STATIONARY_MODELS
from engine.meanfield.steady import check_survival_bins
from engine.presets import with_formality
from engine.stochastic.inputs import MODELS as SIMULATED_MODELS
from engine.studies.measure import BURN_IN_RANGE, LIFETIMES_RANGE

MAX_RUNS = 100_000
SEED_RANGE = (0, 2**32 - 1)
SEED_BITS = 48
"""At most 15 digits, which a spreadsheet keeps."""
METHODS = ("theory", "simulation")
SIDES = ("ask", "bid")
PER_SIDE = ("phi", "delta", "lam", "offset", "arrival")
SHARED = ("kappa", "psi", "shock", "sizes", "bins", "reference", "sigma")
PARAMETERS = (*(f"{name}_{side}" for name in PER_SIDE for side in SIDES), *SHARED)
LAWS: dict[str, ArrivalLaw] = {"gaussian": Gaussian(), "student-t": StudentT()}
WORDS = {"sizes": SIZES, "arrival": tuple(LAWS), "model": STATIONARY_MODELS, "method": METHODS}
AXES = (*PER_SIDE, *PARAMETERS, "degrees", "formality", "model", "method")


class Run(NamedTuple):
    """One row of a sweep. `parameters` are by the names in PARAMETERS, and not yet checked."""

    number: int
    model: str
    method: str
    parameters: dict[str, Any]
    formality: float | None = None
    replicate: int | None = None
    seed: int | None = None
    burn_in: float | None = None
    lifetimes: float | None = None

    def market(self) -> Market:
        values = self.parameters
        pairs = {name: tuple(values[f"{name}_{side}"] for side in SIDES) for name in PER_SIDE}
        settings: dict[str, Any] = pairs | {name: values[name] for name in SHARED}
        return Market(**settings)


@dataclass(frozen=True)
class Sweep:
    """Every combination of the `grid`'s values, applied to `market`.

    The grid's names are those in AXES. Unless it says otherwise the model is the gas, and each
    point is solved once and simulated `replicates` times. Instant matching and the survival
    equation are only solved.
    """

    market: Market
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    replicates: int = 1
    seed: int = 1
    burn_in: float = 10.0
    lifetimes: float = 200.0

    def __post_init__(self) -> None:
        for name in self.grid:
            checks.choice("a grid's parameter", name, AXES)
        _check_independent(list(self.grid))
        checked = {
            "grid": {"model": ["gas"], "method": METHODS, **self.grid},
            "replicates": checks.whole_number("replicates", self.replicates, 1, MAX_RUNS),
            "seed": checks.whole_number("seed", self.seed, *SEED_RANGE),
            "burn_in": checks.number("burn_in", self.burn_in, *BURN_IN_RANGE),
            "lifetimes": checks.number("lifetimes", self.lifetimes, *LIFETIMES_RANGE),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.size == 0:
            raise InputError(
                "a sweep must have at least one run; got none. Each parameter needs a value, "
                "and the models 'instant' and 'survival' need the method 'theory'"
            )
        if self.size > MAX_RUNS:
            raise InputError(
                "a sweep may have at most {limit:,} runs; got {runs:,}. "
                "Use fewer values or replicates",
                limit=MAX_RUNS,
                runs=self.size,
            )
        sigmas = [_checked("sigma", one, []) for one in self.grid.get("sigma", [self.market.sigma])]
        sigmas = [min(sigmas), max(sigmas)]
        # In one order, so that the order in which axes are given does not make another sweep.
        grid = {
            name: [_checked(name, value, sigmas) for value in self.grid[name]]
            for name in reversed(AXES)
            if name in self.grid
        }
        object.__setattr__(self, "grid", grid)
        if set(grid["model"]) == {"survival"}:
            check_survival_bins(min(grid.get("bins", [self.market.bins])))

    @property
    def size(self) -> int:
        ways = ("model", "method")
        points = math.prod(len(values) for name, values in self.grid.items() if name not in ways)
        models, methods = (Counter(self.grid[name]).items() for name in ways)
        return points * sum(
            self._runs_of(model, method) * times * repeats
            for (model, times), (method, repeats) in itertools.product(models, methods)
        )

    @cached_property
    def fingerprint(self) -> str:
        """Differs between sweeps whose rows differ. Its letter keeps it text in a spreadsheet."""
        return "s" + digest(self)

    def runs(self) -> Iterator[Run]:
        numbers = itertools.count()
        for values in itertools.product(*self.grid.values()):
            point = dict(zip(self.grid, values, strict=True))
            model, method, parameters = point["model"], point["method"], self._parameters(point)
            for replicate in range(self._runs_of(model, method)):
                run = Run(next(numbers), model, method, parameters, point.get("formality"))
                if method == "simulation":
                    run = run._replace(replicate=replicate, seed=self._seed(run.number))
                    run = run._replace(burn_in=self.burn_in, lifetimes=self.lifetimes)
                yield run

    def _runs_of(self, model: str, method: str) -> int:
        if method == "theory":
            return 1
        return self.replicates if model in SIMULATED_MODELS else 0

    def _seed(self, number: int) -> int:
        word = np.random.SeedSequence(self.seed, spawn_key=(number,)).generate_state(1, np.uint64)
        return int(word[0]) >> (64 - SEED_BITS)

    def _parameters(self, point: dict[str, Any]) -> dict[str, Any]:
        values = {name: getattr(self.market, name) for name in SHARED}
        for name in PER_SIDE:
            values.update(zip(_columns(name), pair(getattr(self.market, name)), strict=True))
        for name, value in point.items():
            if name == "degrees":
                value = StudentT(value)
            elif name.startswith("arrival"):
                value = LAWS[value]
            values.update(dict.fromkeys(_columns(name), value))
        if "formality" in point:
            on_dial = with_formality(Market(bins=1, sigma=values["sigma"]), point["formality"])
            values.update(psi=on_dial.psi, kappa=on_dial.kappa)
        return {name: values[name] for name in PARAMETERS}


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def _columns(axis: str) -> tuple[str, ...]:
    """The parameters that an axis sets."""
    if axis == "formality":
        return ("psi", "kappa")
    name = "arrival" if axis == "degrees" else axis
    return tuple(f"{name}_{side}" for side in SIDES) if name in PER_SIDE else (name,)


def _check_independent(axes: list[str]) -> None:
    for one, other in itertools.combinations(axes, 2):
        if shared := sorted(set(_columns(one)) & set(_columns(other))):
            raise InputError(
                "a grid cannot hold {one} and {other}: both set {shared}",
                one=one,
                other=other,
                shared=shared[0],
            )


def _checked(axis: str, value: object, sigmas: list[float]) -> Any:
    """Refuse a value that no point could take. One that only some cannot take fails those."""
    name = axis.removesuffix("_ask").removesuffix("_bid")
    if name in WORDS:
        return checks.choice(axis, value, WORDS[name])
    if name == "bins":
        return checks.whole_number(axis, value, *BINS_RANGE)
    if name == "psi":
        return checks.number(axis, value, 0, MAX_PSI_WIDTH / (2 * HALF_WIDTH * sigmas[0]))
    if name in ("offset", "shock"):
        return checks.number(axis, value, -HALF_WIDTH * sigmas[-1], HALF_WIDTH * sigmas[-1])
    spans = RANGES | {"degrees": DEGREES_RANGE, "formality": (0.0, 1.0)}
    return checks.number(axis, value, *spans[name])
