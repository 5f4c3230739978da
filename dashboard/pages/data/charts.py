"""The measured market against the model's assumptions. Data is a fill or dots, theory a line."""

from typing import Any

import numpy as np
from bokeh.models import NumeralTickFormatter, Range1d
from scipy import special
from scipy.interpolate import PchipInterpolator

from dashboard.ui.figures import SIDE_COLOURS, draw, exported, label, new_plot, source
from dashboard.ui.theme import LIGHT
from engine.arrays import Floats
from engine.data.calibration import Calibration, Prices
from engine.data.likelihood import DROP
from engine.data.measurement import Measurement
from engine.data.trades import Trading
from engine.phrases import phrase

MAX_PATH_POINTS = 2000
_DEPTH = 4 * DROP
_AXES: dict[str, Any] = {
    "likelihood": (phrase("ψ (per unit of price)"), phrase("log-likelihood − its maximum")),
    "prices": (phrase("price − reference"), phrase("orders")),
    "tails": (phrase("price − reference"), phrase("orders")),
    "sizes": (phrase("size q"), phrase("share of orders ≥ q")),
    # charts.js words this axis, with the file's unit of time.
    "reference": ("t", phrase("reference price s")),
}
NAMES = tuple(_AXES)
Chart = dict[str, Any]
"""The ranges "x" and "y", and the columns of each source by its name."""


def figure(name: str) -> dict[str, Any]:
    logs = {"tails": "y", "sizes": "xy"}.get(name, "")
    axes: dict[str, Any] = {f"{axis}_range": Range1d(start=1, end=2, name=axis) for axis in "xy"}
    axes |= {f"{axis}_axis_type": "log" for axis in logs}
    plot = new_plot(name, *_AXES[name], **axes)
    along = {"x": "x", "y": "y"}
    if name == "likelihood":
        inside = source("interval", "x", "y")
        draw(plot, "varea", LIGHT.accent, x="x", y1=-_DEPTH, y2="y", source=inside, fill_alpha=0.15)
        draw(plot, "hspan", LIGHT.muted, y=[-DROP], line_width=1.5, line_dash="dashed")
    if name in ("likelihood", "reference"):
        draw(plot, "line", LIGHT.accent, **along, source=source("curve", "x", "y"), line_width=2.5)
        return exported(plot)
    for (side, colour), marker, dash in zip(
        SIDE_COLOURS.items(), ("triangle", "circle"), ("solid", "dashed"), strict=True
    ):
        seen, law = source(side, "x", "y", "width"), source(f"{side}_law", "x", "y")
        if name == "prices":
            bars = {"fill_alpha": 0.45, "line_color": LIGHT.surface}
            draw(plot, "vbar", colour, x="x", top="y", width="width", source=seen, **bars)
            label(plot, f"{side}_label", colour, text_font_style="bold")
        else:
            draw(plot, "scatter", colour, **along, source=seen, marker=marker, size=6, alpha=0.7)
        look = {"line_width": 2.2, "line_dash": "solid" if name == "prices" else dash}
        draw(plot, "line", colour, **along, source=law, **look)
    if name == "tails":
        plot.yaxis.formatter = NumeralTickFormatter(format="0,0")
    return exported(plot)


def data(measured: Measurement) -> dict[str, Chart]:
    """Each chart that the file supports."""
    found, trading, charts = measured.calibration, measured.trading, {}
    if trading and trading.curve[0].size:
        charts["likelihood"] = _likelihood(trading)
    if found.sigma > 0:
        charts |= {"prices": _prices(found, tails=False), "tails": _prices(found, tails=True)}
    if not found.equal_sizes:
        charts["sizes"] = _sizes(found)
    if found.path[0].size > 1:
        charts["reference"] = _reference(found) | {"unit": measured.reading.time_unit}
    return charts


def _likelihood(trading: Trading) -> Chart:
    grid, curve = trading.curve[0], PchipInterpolator(*trading.curve)
    psi = np.linspace(grid[0], grid[-1], 200)
    inside = np.linspace(trading.psi_low, min(trading.psi_high, grid[-1]), 100)
    sources = {name: {"x": x, "y": curve(x)} for name, x in (("curve", psi), ("interval", inside))}
    return {"x": (grid[0], grid[-1]), "y": (-_DEPTH, 0.6), "sources": sources}


def _gaussian(prices: Prices, distance: Floats, width: float) -> Floats:
    """The orders that a Gaussian would put in a bar around each distance."""
    if not prices.sigma > 0:
        return np.full(distance.size, np.nan)
    upper, lower = (np.abs(distance - prices.offset) + half for half in (width / 2, -width / 2))
    return prices.kept * (special.ndtr(-lower / prices.sigma) - special.ndtr(-upper / prices.sigma))


def _prices(found: Calibration, tails: bool) -> Chart:
    """Asks above the axis and bids below; or both on a log axis, where a Gaussian is a parabola."""
    width = float(found.edges[1] - found.edges[0])
    centres, counts = found.edges[:-1] + width / 2, np.array([s.prices.counts for s in found.sides])
    farthest = np.abs(centres[counts.any(axis=0)]).max(initial=0) if tails else 0
    reach, top = max(4 * found.sigma, farthest) + width, max(counts.max(), 1)
    distance, sources = np.linspace(-reach, reach, 201), {}
    for name, side, sign in zip(SIDE_COLOURS, found.sides, (1, 1 if tails else -1), strict=True):
        x, seen = centres[side.prices.counts > 0], side.prices.counts[side.prices.counts > 0]
        expected, law = (_gaussian(side.prices, at, width) for at in (x, distance))
        sources[name] = {"x": x, "y": sign * seen, "law": expected, "width": np.full(x.size, width)}
        sources[f"{name}_law"] = {"x": distance, "y": sign * law.clip(1e-3)}
    heights = (0.6, 3 * top) if tails else (-1.08 * top, 1.08 * top)
    return {"x": (-reach, reach), "y": heights, "sources": sources}


def _sizes(found: Calibration) -> Chart:
    """The share of orders of at least each size, against e^{−λq}."""
    sides = {n: s.sizes for n, s in zip(SIDE_COLOURS, found.sides, strict=True) if s.sizes.kept}
    low = min(sizes.median for sizes in sides.values()) / 10
    high = 1.5 * max(max(sizes.survival[0][-1], 3 * sizes.mean) for sizes in sides.values())
    floor = 0.5 / max(sizes.kept for sizes in sides.values())
    size, sources = np.geomspace(low, high, 150), {}
    for name, sizes in sides.items():
        x, share = sizes.survival
        sources[name] = {"x": x, "y": share, "law": np.exp(-x / sizes.mean)}
        sources[f"{name}_law"] = {"x": size, "y": np.exp(-size / sizes.mean).clip(floor / 100)}
    return {"x": (low, high), "y": (floor, 1.5), "sources": sources}


def _reference(found: Calibration) -> Chart:
    times, prices = (part[:: 1 + part.size // MAX_PATH_POINTS] for part in found.path)
    steps = {"x": np.append(times.repeat(2)[1:], found.duration), "y": prices.repeat(2)}
    # At least σ each way, so that the noise of a median does not look like a drift.
    margin = np.nan_to_num(found.sigma, nan=1.0) or 1.0
    heights = (prices.min() - margin, prices.max() + margin)
    return {"x": (0, found.duration or 1), "y": heights, "sources": {"curve": steps}}
