"""A scenario: a market and how to run it. Links and scenario files both store one."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from engine import PRESETS, Gaussian, Histogram, Market, StudentT, checks
from engine.arrays import Counts
from engine.market import sides

FORMAT, VERSION = "market-continuum-scenario", 1
MAX_FILE_BYTES = 500_000
STARTS = ("empty", "gaussian")
GAUSSIAN_START_ORDERS = 100
OVERLAYS = ("informal", "order-book", "instant")
SEED_RANGE, WINDOW_RANGE, SPEED_RANGE = (0, 2**32 - 1), (1.0, 1e5), (1.0, 1e4)
LAWS = {"gaussian": Gaussian, "student-t": StudentT, "histogram": Histogram}
# In an order in which each can be set alone: the ranges of later ones depend on sigma.
MARKET_KEYS = (
    *("sigma", "reference", "bins", "phi", "delta", "kappa", "psi"),
    *("lam", "sizes", "offset", "shock", "arrival"),
)
RUN_KEYS = ("start", "seed", "window", "speed", "overlays")

# Exponential sizes make all five sliders act; 100 bins keep the simulated profile readable.
OPENING_MARKET = replace(PRESETS["informal"], sizes="exponential", bins=100)


@dataclass(frozen=True)
class Scenario:
    """`window` is the longest time a profile is averaged over; `speed` is time units a second."""

    market: Market = OPENING_MARKET
    start: str = "empty"
    seed: int = 1
    window: float = 500.0
    speed: float = 100.0
    overlays: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        checks.choice("start", self.start, STARTS)
        if not isinstance(self.overlays, tuple | list):
            raise ValueError(f"overlays must be a list; got {checks.brief(self.overlays)}")
        chosen = {checks.choice("overlays", name, OVERLAYS) for name in self.overlays}
        checked = {
            "seed": checks.whole_number("seed", self.seed, *SEED_RANGE),
            "window": checks.number("window", self.window, *WINDOW_RANGE),
            "speed": checks.number("speed", self.speed, *SPEED_RANGE),
            "overlays": tuple(name for name in OVERLAYS if name in chosen),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def with_market(self, **changes: Any) -> "Scenario":
        return replace(self, market=replace(self.market, **changes))

    def starting_book(self) -> tuple[Counts, Counts] | None:
        """Whole orders, so that the equation and the simulation start from the same book."""
        if self.start == "empty":
            return None
        asks, bids = (
            np.diff(np.rint(GAUSSIAN_START_ORDERS * np.cumsum(side.mass)), prepend=0)
            for side in sides(self.market)
        )
        return asks.astype(np.int64), bids.astype(np.int64)


def to_values(scenario: Scenario) -> dict[str, Any]:
    """Every key of the scenario, as plain data."""
    values = {key: getattr(scenario.market, key) for key in MARKET_KEYS}
    values["arrival"] = _each_side(values["arrival"], _law_to_values)
    return values | {key: getattr(scenario, key) for key in RUN_KEYS}


def with_value(scenario: Scenario, key: str, value: Any) -> Scenario:
    """The scenario with one key of `to_values` changed."""
    if key in RUN_KEYS:
        return replace(scenario, **{key: value})
    checks.choice("a scenario's key", key, MARKET_KEYS + RUN_KEYS)
    if key == "arrival":
        value = _each_side(value, _law_from_values)
    return scenario.with_market(**{key: value})


def to_json(scenario: Scenario) -> str:
    values = to_values(scenario)
    market = {key: values.pop(key) for key in MARKET_KEYS}
    return json.dumps({"format": FORMAT, "version": VERSION, "market": market, **values}, indent=2)


def from_json(content: str | bytes) -> Scenario:
    """Read a scenario file. Keys that it leaves out keep the opening scenario's values."""
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"a scenario file may hold {MAX_FILE_BYTES:,} bytes; this one is larger")
    try:
        stored = json.loads(content.lstrip("\ufeff") if isinstance(content, str) else content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the scenario file is not JSON: {error}") from None
    if not isinstance(stored, dict) or stored.pop("format", None) != FORMAT:
        raise ValueError(f'this is not a scenario file: it lacks "format": "{FORMAT}"')
    version = stored.pop("version", None)
    if version != VERSION:
        raise ValueError(
            f"the scenario file has version {checks.brief(version)}; this release reads {VERSION}"
        )
    market = stored.pop("market", {})
    if not isinstance(market, dict):
        raise ValueError(f"market must be an object; got {checks.brief(market)}")
    scenario = Scenario()
    for key, value in in_setting_order(market | stored):
        scenario = with_value(scenario, key, value)
    return scenario


def in_setting_order(values: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The items in an order in which each can be set alone; unknown keys come last."""
    rank = {key: place for place, key in enumerate(MARKET_KEYS + RUN_KEYS)}
    return sorted(values.items(), key=lambda item: rank.get(item[0], len(rank)))


def law_name(law: object) -> str:
    return next(name for name, kind in LAWS.items() if isinstance(law, kind))


def _each_side(value: Any, convert: Callable[[Any], Any]) -> Any:
    return [convert(one) for one in value] if isinstance(value, tuple | list) else convert(value)


def _law_to_values(law: Any) -> dict[str, Any]:
    return {"law": law_name(law), **asdict(law)}


def _law_from_values(values: Any) -> Any:
    if not isinstance(values, dict):
        raise ValueError(f'arrival must be like {{"law": "gaussian"}}; got {checks.brief(values)}')
    name = checks.choice("arrival law", values.get("law"), LAWS)
    arguments = {key: value for key, value in values.items() if key != "law"}
    needed = sorted(field.name for field in fields(LAWS[name]))
    if sorted(arguments) != needed:
        raise ValueError(
            f"the {name} arrival law takes {needed}; got {checks.brief(sorted(arguments))}"
        )
    return LAWS[name](**arguments)
