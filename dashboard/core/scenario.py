"""A scenario: a market and how to run it. Links and scenario files both store one."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from dashboard.core.controls import CONTROLS, KEYS, checked
from engine import PRESETS, Gaussian, Histogram, Market, StudentT, checks
from engine.arrays import Counts
from engine.errors import InputError
from engine.market import sides
from engine.phrases import phrase

FORMAT, VERSION = "market-continuum-scenario", 1
MAX_FILE_BYTES = 500_000
GAUSSIAN_START_ORDERS = 100
LAWS = {"gaussian": Gaussian, "student-t": StudentT, "histogram": Histogram}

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
        for key in RUN_KEYS:
            object.__setattr__(self, key, checked(CONTROLS[key], getattr(self, key)))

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


RUN_KEYS = tuple(field.name for field in fields(Scenario) if field.name != "market")
MARKET_KEYS = tuple(key for key in KEYS if key not in RUN_KEYS)


def playable(scenario: Scenario) -> Scenario:
    """The scenario, if the dashboard can play it. The command line takes more bins."""
    checked(CONTROLS["bins"], scenario.market.bins, phrase("bins in the dashboard"))
    return scenario


def to_values(scenario: Scenario) -> dict[str, Any]:
    """Every key of the scenario, as plain data."""
    values = {key: getattr(scenario.market, key) for key in MARKET_KEYS}
    values["arrival"] = _each_side(values["arrival"], _law_to_values)
    return values | {key: getattr(scenario, key) for key in RUN_KEYS}


def with_value(scenario: Scenario, key: str, value: Any) -> Scenario:
    """The scenario with one key of `to_values` changed."""
    if key in RUN_KEYS:
        return replace(scenario, **{key: value})
    checks.choice(phrase("a scenario's key"), key, KEYS)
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
        raise InputError(
            "a scenario file may hold {limit:,} bytes; this one is larger", limit=MAX_FILE_BYTES
        )
    try:
        text = content.lstrip("\ufeff") if isinstance(content, str) else content
        stored = json.loads(text, object_pairs_hook=_tidy_object)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError("the scenario file is not JSON: {reason}", reason=str(error)) from None
    if not isinstance(stored, dict) or stored.pop("format", None) != FORMAT:
        raise InputError('this is not a scenario file: it lacks "format": "{name}"', name=FORMAT)
    version = stored.pop("version", None)
    if version != VERSION:
        raise InputError(
            "the scenario file has version {got}; this release reads {version}",
            got=checks.brief(version),
            version=VERSION,
        )
    market = stored.pop("market", {})
    if not isinstance(market, dict):
        raise InputError("market must be an object; got {got}", got=checks.brief(market))
    scenario = Scenario()
    for key, value in in_setting_order(market | stored):
        scenario = with_value(scenario, key, value)
    return scenario


def from_typed(text: str) -> int | float | str:
    """A number or a word, whatever its case and spaces. The key's own check judges it."""
    word = text.strip().lower()
    try:
        return int(word) if word.isdecimal() else float(word.replace("−", "-"))
    except ValueError:
        return word


def _tidy_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Files are edited by hand, which brings "UNIT", " unit " and numbers in quotes."""

    def tidy(value: Any) -> Any:
        if isinstance(value, list):
            return [tidy(one) for one in value]
        return from_typed(value) if isinstance(value, str) else value

    found: dict[str, Any] = {}
    for key, value in pairs:
        key, value = key.strip().lower(), tidy(value)
        if key in found and found[key] != value:
            raise InputError("the scenario file gives {key} two values", key=checks.brief(key))
        found[key] = value
    return found


def in_setting_order(values: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The items in an order in which each can be set alone; unknown keys come last."""
    rank = {key: place for place, key in enumerate(KEYS)}
    return sorted(values.items(), key=lambda item: rank.get(item[0], len(rank)))


def law_name(law: object) -> str:
    return next(name for name, kind in LAWS.items() if isinstance(law, kind))


def _each_side(value: Any, convert: Callable[[Any], Any]) -> Any:
    return [convert(one) for one in value] if isinstance(value, tuple | list) else convert(value)


def _law_to_values(law: Any) -> dict[str, Any]:
    return {"law": law_name(law), **asdict(law)}


def _law_from_values(values: Any) -> Any:
    if not isinstance(values, dict):
        raise InputError(
            'arrival must be like {{"law": "gaussian"}}; got {got}', got=checks.brief(values)
        )
    name = checks.choice(phrase("arrival law"), values.get("law"), LAWS)
    arguments = {key: value for key, value in values.items() if key != "law"}
    needed = sorted(field.name for field in fields(LAWS[name]))
    if sorted(arguments) != needed:
        raise InputError(
            "the {name} arrival law takes {needed}; got {got}",
            name=name,
            needed=str(needed),
            got=checks.brief(sorted(arguments)),
        )
    return LAWS[name](**arguments)
