"""Measured arrivals against the model's assumptions. Data is a fill or dots, theory a line."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJSTickFormatter, NumeralTickFormatter
from scipy import special

from dashboard.ui.theme import LIGHT
from engine.arrays import Floats
from engine.data.calibration import Calibration, Prices
from engine.data.measurement import Measurement

HEIGHT = 250
MAX_PATH_POINTS = 2000
_SIDES = (("asks", LIGHT.ask, "triangle", "solid"), ("bids", LIGHT.bid, "circle", "dashed"))
_DISTANCE = "price − reference"


def framed(parts: list[Any], xlabel: str, ylabel: str, **options: Any) -> hv.Overlay:
    """The options that the Data page's figures share."""
    return hv.Overlay(parts).opts(
        xlabel=xlabel,
        ylabel=ylabel,
        height=HEIGHT,
        responsive=True,
        show_grid=True,
        show_legend=False,
        toolbar=None,
        default_tools=[],
        **options,
    )


def _gaussian(prices: Prices, distance: Floats, width: float) -> Floats:
    """The orders that a Gaussian would put in a bar around each distance."""
    upper, lower = (np.abs(distance - prices.offset) + half for half in (width / 2, -width / 2))
    return prices.kept * (special.ndtr(-lower / prices.sigma) - special.ndtr(-upper / prices.sigma))


def _bars(found: Calibration) -> tuple[Floats, float]:
    width = float(found.edges[1] - found.edges[0])
    return found.edges[:-1] + width / 2, width


def prices_plot(found: Calibration) -> hv.Overlay:
    """Asks above the axis and bids below, so that neither hides the other."""
    _, width = _bars(found)
    reach = 4 * found.sigma + width
    distance = np.linspace(-reach, reach, 161)
    top = 1.08 * max(side.prices.counts.max() for side in found.sides)
    parts = []
    for side, (name, colour, _, _), sign in zip(found.sides, _SIDES, (1, -1), strict=True):
        bars = hv.Histogram((found.edges, sign * side.prices.counts))
        parts.append(bars.opts(fill_color=colour, fill_alpha=0.45, line_color=LIGHT.surface))
        if side.prices.sigma > 0:
            curve = hv.Curve((distance, sign * _gaussian(side.prices, distance, width)))
            parts.append(curve.opts(color=colour, line_width=2.5))
        label = hv.Text(-0.95 * reach, 0.8 * sign * top, name, halign="left")
        parts.append(label.opts(text_color=colour, text_font_style="bold"))
    return framed(
        parts,
        _DISTANCE,
        "orders",
        xlim=(-reach, reach),
        ylim=(-top, top),
        yformatter=CustomJSTickFormatter(code="return Math.abs(tick).toLocaleString('en')"),
    )


def tails_plot(found: Calibration) -> hv.Overlay:
    """The same bars on a logarithmic axis, where a Gaussian is a parabola."""
    centres, width = _bars(found)
    total = found.sides[0].prices.counts + found.sides[1].prices.counts
    reach = max(4 * found.sigma, np.abs(centres[total > 0]).max(initial=0)) + width
    distance = np.linspace(-reach, reach, 201)
    parts = []
    for side, (_, colour, marker, dash) in zip(found.sides, _SIDES, strict=True):
        seen = side.prices.counts > 0
        dots = hv.Scatter((centres[seen], side.prices.counts[seen]))
        parts.append(dots.opts(color=colour, marker=marker, size=6, alpha=0.7))
        if side.prices.sigma > 0:
            curve = hv.Curve((distance, _gaussian(side.prices, distance, width).clip(1e-3)))
            parts.append(curve.opts(color=colour, line_width=2, line_dash=dash))
    return framed(
        parts,
        _DISTANCE,
        "orders",
        logy=True,
        xlim=(-reach, reach),
        ylim=(0.6, 2.0 * max(1, total.max())),
        yformatter=NumeralTickFormatter(format="0,0"),
    )


def sizes_plot(found: Calibration) -> hv.Overlay:
    """The share of orders of at least each size, against e^{−λq}. Both axes are logarithmic."""
    sides = [(s.sizes, look) for s, look in zip(found.sides, _SIDES, strict=True) if s.sizes.kept]
    low = min(sizes.median for sizes, _ in sides) / 10
    high = 1.5 * max(max(sizes.survival[0][-1], 3 * sizes.mean) for sizes, _ in sides)
    floor = 0.5 / max(sizes.kept for sizes, _ in sides)
    size = np.geomspace(low, high, 150)
    parts = []
    for sizes, (_, colour, marker, dash) in sides:
        parts.append(
            hv.Scatter(sizes.survival).opts(color=colour, marker=marker, size=6, alpha=0.7)
        )
        curve = hv.Curve((size, np.exp(-size / sizes.mean).clip(floor / 100)))
        parts.append(curve.opts(color=colour, line_width=2, line_dash=dash))
    return framed(
        parts,
        "size q",
        "share of orders ≥ q",
        logx=True,
        logy=True,
        xlim=(low, high),
        ylim=(floor, 1.5),
    )


def reference_plot(measured: Measurement) -> hv.Overlay:
    found = measured.calibration
    stride = 1 + found.path[0].size // MAX_PATH_POINTS
    times, prices = (values[::stride] for values in found.path)
    steps = hv.Curve((np.append(times, found.duration), np.append(prices, prices[-1])))
    # At least σ each way, so that the noise of a median does not look like a drift.
    margin = np.nan_to_num(found.sigma, nan=1.0)
    return framed(
        [steps.opts(interpolation="steps-post", color=LIGHT.accent, line_width=2)],
        f"{measured.reading.time_unit}s from the start",
        "reference price s",
        ylim=(prices.min() - margin, prices.max() + margin),
    )
