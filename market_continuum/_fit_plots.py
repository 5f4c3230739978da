"""A fit: the likelihood of ψ, and the file's arrivals, as dots, against the model's laws."""

from typing import TYPE_CHECKING, Any

import holoviews as hv
import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from dashboard.ui.theme import LIGHT
from engine.errors import InputError
from market_continuum._looks import SIDES, dots, line, overlay, styled

if TYPE_CHECKING:
    from engine.data import Fit

PSI = hv.Dimension("psi", label="selectivity ψ", unit="per unit of price")
LIKELIHOOD = hv.Dimension("log_likelihood", label="log-likelihood − its maximum")
DISTANCE = hv.Dimension("distance", label="price − reference", unit="units of price")
ARRIVALS = hv.Dimension("arrivals", label="arrivals", unit="orders a bar")
SIZE = hv.Dimension("size", label="size q", unit="units of the file")
SHARE = hv.Dimension("share", label="share of orders of size ≥ q")


def has_likelihood(fit: "Fit") -> bool:
    trading = fit._measured.trading
    return trading is not None and trading.curve[0].size > 0


def likelihood(fit: "Fit", label: str | None) -> Any:
    trading = fit._measured.trading
    if trading is None or not has_likelihood(fit):
        raise InputError(
            "this file does not identify psi, so there is no likelihood to draw. Print the fit "
            "to see why, or use the view 'prices'"
        )
    grid, values = trading.curve
    curve = PchipInterpolator(grid, values)
    psi = np.linspace(grid[0], grid[-1], 200)
    inside = np.linspace(trading.psi_low, min(trading.psi_high, grid[-1]), 100)
    # An order book's curve plunges towards ψ = 0, which would flatten all that matters.
    floor = 4 * float(curve(trading.psi_low))
    psi = psi[curve(psi) >= floor]
    what = "95 % interval" if np.isfinite(trading.psi_high) else "above the 95 % bound"
    shade = (inside, np.full(inside.size, floor), curve(inside))
    area = hv.Area(shade, PSI, [LIKELIHOOD, "upper"], label=f"{label}, {what}" if label else what)
    peak = hv.Curve((psi, curve(psi)), PSI, LIKELIHOOD, label=label or "likelihood")
    colours = hv.Cycle([LIGHT.accent, LIGHT.highlight, LIGHT.good, LIGHT.warning])
    return overlay(
        [
            styled(area, fill_color=colours, fill_alpha=0.15, line_alpha=0),
            styled(peak, line_color=colours, line_width=2.5, tools=["hover"]),
        ]
    )


def prices(fit: "Fit", label: str | None) -> Any:
    found = fit._measured.calibration
    width = float(found.edges[1] - found.edges[0])
    centres = found.edges[:-1] + width / 2
    seen = centres[sum(side.prices.counts for side in found.sides) > 0]
    reach = np.abs(seen).max(initial=0) + width
    near, distance = np.abs(centres) <= reach, np.linspace(-reach, reach, 201)
    parts = []
    for side, law in zip(SIDES, (side.prices for side in found.sides), strict=True):
        counted = (centres[near], law.counts[near])
        name = f"{side}, {label or 'file'}"
        parts.append(dots(hv.Scatter(counted, DISTANCE, ARRIVALS, label=name), side))
        if law.sigma > 0:
            edges = np.add.outer((-width / 2, width / 2), distance - law.offset)
            lower, upper = law.kept * special.ndtr(edges / law.sigma)
            name = f"{side}, {label or 'fitted'} Gaussian"
            bell = hv.Curve((distance, upper - lower), DISTANCE, ARRIVALS, label=name)
            parts.append(line(bell, side))
    return overlay(parts)


def sizes(fit: "Fit", label: str | None) -> Any:
    found = fit._measured.calibration
    if found.equal_sizes:
        raise InputError(
            "this file gives no sizes that differ, so there is no law of sizes to draw"
        )
    parts = []
    for side, law in zip(SIDES, (side.sizes for side in found.sides), strict=True):
        if not law.kept:
            continue
        name = f"{side}, {label or 'file'}"
        parts.append(dots(hv.Scatter(law.survival, SIZE, SHARE, label=name), side))
        # As far as the share at which half an order is expected.
        size = np.linspace(0, law.mean * np.log(2 * law.kept), 100)
        name = f"{side}, {label or 'fitted'} exponential"
        parts.append(
            line(hv.Curve((size, np.exp(-size / law.mean)), SIZE, SHARE, label=name), side)
        )
    return overlay(parts, logy=True)
