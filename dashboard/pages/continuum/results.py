"""A study's results, as the numbers that the scripts draw and the templates print."""

import math
from typing import Any, NamedTuple

import numpy as np

from dashboard.pages.continuum.study import Study
from engine import PRESETS
from engine.market import sides
from engine.phrases import Phrase, phrase
from engine.studies import continuum, theory_maps
from engine.studies.continuum import SIMULATED_FORMALITIES, Point

PROFILES = SIMULATED_FORMALITIES[::2].tolist()
PAPER = PRESETS["small"]
TAIL = 0.001
"""The share of arrivals that a profile leaves out at each end."""


class Observable(NamedTuple):
    label: Phrase
    unit: Phrase
    meaning: Phrase
    scale: float = 1.0
    """From the engine's number to the one shown."""


OBSERVABLES = {
    "depth": Observable(
        phrase("Depth"), phrase("orders a side"), phrase("Orders that wait, on the average side.")
    ),
    "fill_rate": Observable(
        phrase("Fill rate"),
        phrase("% of orders"),
        phrase("The share of orders that leave by trading."),
        100,
    ),
    "crossed_pairs": Observable(
        phrase("Crossed pairs"),
        phrase("pairs"),
        phrase("Deals that are possible and have not happened."),
    ),
    "gain_per_trade": Observable(
        phrase("Gain per trade"), phrase("price"), phrase("The mean of bid minus ask in a trade.")
    ),
    "price_dispersion": Observable(
        phrase("Price dispersion"),
        phrase("price"),
        phrase("The standard deviation of trade prices."),
    ),
    "efficiency": Observable(
        phrase("Efficiency"),
        phrase("% of possible gain"),
        phrase("Gains from trade, against clearing at one price."),
        100,
    ),
    "distance": Observable(
        phrase("Distance from order book"),
        phrase("% of its orders"),
        phrase("The largest gap between cumulative depth here and in the order-book equation."),
        100,
    ),
}


def maps(study: Study, name: str) -> dict[str, dict[str, Any]]:
    """Each map's grids by [row, column], and for each cell the `source` that stands in for it."""
    gas, simulated, survival, noise = study.layers.values()

    def grids(done: Any, scale: float, **numbers: Any) -> dict[str, Any]:
        with np.errstate(over="ignore"):
            scaled = {key: np.float32(scale * grid) for key, grid in numbers.items()}
        return scaled | {"source": continuum.stand_ins(done).astype(np.int32)}

    found, scale = {}, OBSERVABLES[name].scale
    for key, layer in {"gas": gas, "survival": survival, "simulation": simulated}.items():
        found[key] = grids(layer.done, scale, value=layer.values(name), error=layer.errors(name))
        if layer is not simulated:
            share, error, shade = continuum.gap(layer, simulated, name)
            both = layer.done & simulated.done
            found[f"{key}_error"] = grids(both, 100, value=share, error=error, shade=shade)
    found["noise"] = grids(
        noise.done & survival.done,
        100,
        value=theory_maps.relative_noise(noise, survival),
        simulated=theory_maps.relative_noise(simulated, simulated),
    )
    return found


def cut(study: Study) -> dict[str, Any]:
    """`curves` holds rows of (formality, value, error), by observable and then by method."""
    market, known = study.market, {point: one for point, one in study.cut.items() if one}
    curves: dict[str, dict[str, list[Any]]] = {name: {} for name in OBSERVABLES}
    profiles: dict[float, dict[str, Any]] = {formality: {} for formality in PROFILES}
    for point in sorted(known, key=lambda point: point.formality or 0):
        result, method = known[point], _method(point)
        for name, (*_, scale) in OBSERVABLES.items():
            row = point.formality, scale * result.values[name], scale * result.errors[name]
            curves[name].setdefault(method, []).append(row)
        for formality, books in profiles.items():
            if point.formality in (formality, None) and method in ("gas", "simulation", "book"):
                books[method] = list((result.book / market.bin_width).astype(np.float32))
    arrived = np.cumsum(sum(side.mass for side in sides(market))) / 2
    first, last = market.prices[np.searchsorted(arrived, [TAIL, 1 - TAIL])]
    span = first - market.bin_width, last + market.bin_width
    return {
        "curves": curves,
        "profiles": [*profiles.values()],
        "prices": market.prices,
        "span": span,
    }


def fits(study: Study) -> dict[str, Any]:
    """For each plot, rows of (log₁₀ size, at limit, at the paper's κ, value, error, low, high)."""
    rows: dict[str, list[Any]] = {"psi": [], "kappa": [], "misfit": []}
    for size, fit in sorted(study.fits.items()):
        free, fixed = fit["free"], fit["fixed"]
        start, misfit = (math.log10(size), free.at_limit), 100 * free.misfit
        rows["psi"].append((*start, fixed.psi.value, *free.psi))
        rows["kappa"].append((*start, fixed.log_kappa.value, *free.log_kappa))
        rows["misfit"].append((*start, 100 * fixed.misfit, misfit, 0, misfit, misfit))
    paper = {"psi": PAPER.psi, "kappa": math.log10(PAPER.kappa)}
    sizes = [continuum.system_size(one) for one in (PAPER, study.market)]
    return {"rows": rows, "paper": paper, "sizes": sizes}


def _method(point: Point) -> str:
    return "book" if point.formality is None else "simulation" if point.simulated else point.model


def has_blanks(study: Study, name: str) -> bool:
    return any(np.isnan(layer.values(name)[layer.done]).any() for layer in study.layers.values())
