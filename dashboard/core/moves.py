"""Between the controls and a scenario: what each control shows, and what moving it does."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dashboard.core import presets
from dashboard.core.controls import CONTROLS, KEYS, SIDES, checked
from dashboard.core.scenario import RUN_KEYS, Scenario, law_name, with_value
from engine import Gaussian, StudentT, checks, with_formality
from engine.market import pair
from engine.presets import dial_positions

ON_DIAL_TOLERANCE = 0.005
_OF_ONE_SIDE = {name: name.split("_") for name in CONTROLS if name.endswith(("_ask", "_bid"))}


def values(scenario: Scenario) -> dict[str, Any]:
    """What each control shows."""
    market = scenario.market
    by_psi, by_kappa = dial_positions(market)
    laws = pair(market.arrival)
    shown = {key: getattr(scenario if key in RUN_KEYS else market, key) for key in KEYS}
    for name, (key, side) in _OF_ONE_SIDE.items():
        shown[name] = pair(shown[key])[SIDES.index(side)]
    return shown | {
        "preset": presets.matching(market),
        "formality": (min(max(by_psi, 0), 1) + min(max(by_kappa, 0), 1)) / 2,
        "on_dial": abs(by_psi - by_kappa) <= ON_DIAL_TOLERANCE and 0 <= by_psi <= 1,
        "phi": _mean(market.phi),
        "delta": _mean(market.delta),
        "lam": shown["lam_ask"] / shown["lam_bid"],
        "arrival": law_name(laws[0]) if type(laws[0]) is type(laws[1]) else "mixed",
        "degrees": getattr(laws[0], "degrees", StudentT().degrees),
    }


def moved(scenario: Scenario, name: str, value: Any) -> Scenario:
    """The scenario after one control took a new value."""
    if name == "preset":
        preset = checks.choice(name, value, presets.MENU)
        return replace(scenario, market=presets.chosen(scenario.market, preset))
    value = checked(CONTROLS[checks.choice("control", name, CONTROLS)], value)
    if name in _OF_ONE_SIDE:
        return _one_side(scenario, name, value)
    if name in ("phi", "delta"):
        return _both_sides(scenario, name, value)
    return _MOVES[name](scenario, value) if name in _MOVES else with_value(scenario, name, value)


def _mean(value: Any) -> float:
    return math.fsum(pair(value)) / 2


def _both_sides(scenario: Scenario, key: str, mean: float) -> Scenario:
    """A main slider sets the mean of the two sides and keeps their proportion."""
    now = getattr(scenario.market, key)
    both = tuple(one * mean / _mean(now) for one in now) if isinstance(now, tuple) else mean
    return with_value(scenario, key, both)


def _one_side(scenario: Scenario, name: str, value: Any) -> Scenario:
    key, side = _OF_ONE_SIDE[name]
    both = list(pair(getattr(scenario.market, key)))
    both[SIDES.index(side)] = value
    changed = with_value(scenario, key, both)
    return changed.with_market(sizes="exponential") if key == "lam" else changed


_MOVES: dict[str, Callable[[Scenario, Any], Scenario]] = {
    "lam": lambda scenario, ratio: _one_side(
        scenario, "lam_ask", ratio * pair(scenario.market.lam)[1]
    ),
    "formality": lambda scenario, value: replace(
        scenario, market=with_formality(scenario.market, value)
    ),
    "arrival": lambda scenario, law: scenario.with_market(
        arrival=Gaussian() if law == "gaussian" else StudentT()
    ),
    "degrees": lambda scenario, value: scenario.with_market(arrival=StudentT(value)),
}
