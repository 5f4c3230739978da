"""The Live page's controls: each one's label, span and meaning, declared once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard import presets
from dashboard.scenario import Scenario, law_name, with_value
from engine import Gaussian, StudentT, checks, with_formality
from engine.market import RANGES, pair
from engine.presets import dial_positions

SIDES = ("ask", "bid")
LAM_RATIO_RANGE = (1e-6, 1e6)
ON_DIAL_TOLERANCE = 0.005


@dataclass(frozen=True)
class Slider:
    """`low` and `high` are the slider's span; a typed value may go on to the engine's limits."""

    symbol: str
    label: str
    help: str
    low: float
    high: float
    step: float
    """In decades on a logarithmic slider."""
    log: bool = False
    sigma_power: int = 0
    """The span is in units of σ to this power, so that it suits any price scale."""


def _phi(label: str, text: str) -> Slider:
    return Slider("φ", label, text, 0.1, 1000, 0.05, log=True)


def _delta(label: str, text: str) -> Slider:
    return Slider("Δ", label, text, 0.001, 1, 0.05, log=True)


def _lam(label: str, text: str) -> Slider:
    return Slider("λ", label, text, 0.1, 10, 0.05, log=True)


def _shift(label: str, text: str) -> Slider:
    return Slider("", label, text, -3, 3, 0.05, sigma_power=1)


MAIN_SLIDERS = {
    "formality": Slider(
        "", "Formality", "Moves ψ and κ together, from a bazaar to an order book.", 0, 1, 0.01
    ),
    "phi": _phi("arrival rate", "New orders a side per unit time."),
    "delta": _delta("cancellation", "How quickly a waiting order gives up."),
    "kappa": Slider(
        "κ", "meeting rate", "How quickly a possible deal is found.", 1e-5, 1e10, 0.1, log=True
    ),
    "psi": Slider(
        "ψ", "selectivity", "How much better prices are favoured.", 0, 50, 0.25, sigma_power=-1
    ),
    "lam": _lam("size ratio", "Mean bid size over mean ask size."),
}
SIDE_SLIDERS = {
    f"{name}_{side}": slider
    for side in SIDES
    for name, slider in {
        "phi": _phi(f"{side} arrivals", f"New {side}s per unit of time."),
        "delta": _delta(f"{side} cancellation", f"How quickly a waiting {side} gives up."),
        "lam": _lam(f"{side} 1 / mean size", f"A larger value makes {side}s smaller."),
        "offset": _shift(f"{side.capitalize()} price offset", f"Moves the prices of new {side}s."),
    }.items()
}
OTHER_SLIDERS = {
    "degrees": Slider("ν", "tail degrees", "Fewer degrees, heavier tails.", 1, 100, 0.05, log=True),
    "shock": _shift("Reference-price shock", "Moves the prices of all new orders."),
    "bins": Slider("", "Price bins", "A change restarts the run.", 20, 1000, 10),
    "window": Slider(
        "", "Averaging window", "Longest time a profile is averaged over.", 1, 1e4, 0.1, log=True
    ),
}
SLIDERS = MAIN_SLIDERS | SIDE_SLIDERS | OTHER_SLIDERS
SPEEDS = (1, 5, 20, 50, 100, 200, 500, 2000, 10000)


def values(scenario: Scenario) -> dict[str, Any]:
    """What each control shows."""
    market = scenario.market
    by_psi, by_kappa = dial_positions(market)
    laws = pair(market.arrival)
    shown = {
        "preset": presets.matching(market),
        "formality": (min(max(by_psi, 0), 1) + min(max(by_kappa, 0), 1)) / 2,
        "on_dial": abs(by_psi - by_kappa) <= ON_DIAL_TOLERANCE and 0 <= by_psi <= 1,
        "phi": _mean(market.phi),
        "delta": _mean(market.delta),
        "lam": pair(market.lam)[0] / pair(market.lam)[1],
        "arrival": law_name(laws[0]) if type(laws[0]) is type(laws[1]) else "mixed",
        "degrees": getattr(laws[0], "degrees", StudentT().degrees),
    }
    for name in SIDE_SLIDERS:
        key, side = name.split("_")
        shown[name] = pair(getattr(market, key))[SIDES.index(side)]
    for name in ("kappa", "psi", "sizes", "shock", "bins", "sigma"):
        shown[name] = getattr(market, name)
    for name in ("start", "seed", "window", "speed", "overlays"):
        shown[name] = getattr(scenario, name)
    return shown


def moved(scenario: Scenario, name: str, value: Any) -> Scenario:
    """The scenario after one control took a new value. A bad name or value raises ValueError."""
    if name in SIDE_SLIDERS:
        return _one_side(scenario, name, value)
    if name in _MOVES:
        return _MOVES[name](scenario, value)
    return with_value(scenario, name, value)


def _mean(value: Any) -> float:
    return math.fsum(pair(value)) / 2


def _both_sides(key: str) -> Callable[[Scenario, Any], Scenario]:
    """A main slider sets the mean of the two sides and keeps their proportion."""

    def move(scenario: Scenario, value: Any) -> Scenario:
        mean, now = checks.number(key, value, *RANGES[key]), getattr(scenario.market, key)
        both = tuple(one * mean / _mean(now) for one in now) if isinstance(now, tuple) else mean
        return with_value(scenario, key, both)

    return move


def _one_side(scenario: Scenario, name: str, value: Any) -> Scenario:
    key, side = name.split("_")
    both = list(pair(getattr(scenario.market, key)))
    both[SIDES.index(side)] = value
    changed = with_value(scenario, key, both)
    return changed.with_market(sizes="exponential") if key == "lam" else changed


def _lam_ratio(scenario: Scenario, value: Any) -> Scenario:
    ratio = checks.number("the size ratio lam", value, *LAM_RATIO_RANGE)
    return _one_side(scenario, "lam_ask", ratio * pair(scenario.market.lam)[1])


def _arrival(scenario: Scenario, value: Any) -> Scenario:
    name = checks.choice("arrival", value, ("gaussian", "student-t"))
    return scenario.with_market(arrival=Gaussian() if name == "gaussian" else StudentT())


def _preset(scenario: Scenario, value: Any) -> Scenario:
    name = checks.choice("preset", value, presets.MENU)
    return replace(scenario, market=presets.chosen(scenario.market, name))


_MOVES: dict[str, Callable[[Scenario, Any], Scenario]] = {
    "phi": _both_sides("phi"),
    "delta": _both_sides("delta"),
    "lam": _lam_ratio,
    "formality": lambda scenario, value: replace(
        scenario, market=with_formality(scenario.market, value)
    ),
    "arrival": _arrival,
    "degrees": lambda scenario, value: scenario.with_market(arrival=StudentT(value)),
    "preset": _preset,
}
