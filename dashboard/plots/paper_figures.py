"""The paper's figures, drawn with HoloViews. Theory is a line, simulation a fill or dots."""

from typing import Any

import holoviews as hv
import numpy as np

from dashboard.ui.theme import LIGHT
from engine.arrays import Floats
from engine.studies.paper.records import Curve, Plot

AXES = {
    "totals": ("time t", "total N (orders)"),
    "profiles": ("price p", "density n (orders / price)"),
    "descent": ("sweeps", "F above its minimum"),
    "potentials": ("price p", "chemical potential μ"),
}
COLOURS = {"asks": LIGHT.ask, "bids": LIGHT.bid, "": LIGHT.text}
MARKERS = {"asks": "circle", "bids": "square", "": "circle"}
PRICES_SHOWN = (96, 104)
POTENTIALS_SHOWN = (-0.1, 0.04)
ERROR_BARS, DOTS = 10, 100
LEAST_DOT = 0.003
"""Profiles have no dot below this share of their peak, where dots would bury the axis."""


def draw(plot: Plot) -> Any:
    """The overlay, in the light palette."""
    layers = _LAYERS[plot.kind](plot.curves)
    x_label, y_label = AXES[plot.kind]
    return hv.Overlay(layers).opts(
        xlabel=x_label,
        ylabel=y_label,
        responsive=True,
        show_grid=True,
        legend_position="bottom",
        legend_cols=2,
        toolbar="above",
        **_ranges(plot),
    )


def _ranges(plot: Plot) -> dict[str, Any]:
    if plot.kind == "descent":
        values = np.concatenate([curve.y for curve in plot.curves])
        limits = values[values > 0].min() / 10, values.max() * 10
        return {"logx": True, "logy": True, "ylim": limits}
    if plot.kind == "potentials":
        return {"xlim": PRICES_SHOWN, "ylim": POTENTIALS_SHOWN}
    if plot.kind == "profiles":
        return {"xlim": PRICES_SHOWN, "ylim": (0, 1.1 * max(one.y.max() for one in plot.curves))}
    top = max((one.y if one.sd is None else one.y + one.sd).max() for one in plot.curves)
    return {"xlim": (0, plot.curves[0].x[-1]), "ylim": (0, 1.05 * top), "xticks": 4}


def _totals(curves: tuple[Curve, ...]) -> list[Any]:
    layers = []
    for curve in curves:
        if curve.sd is None:
            layers += _theory_of_totals(curve)
        elif "Gillespie" in curve.method:
            layers += _error_bars(curve, curve.sd)
        else:
            layers += _band(curve, curve.sd)
    return layers


def _theory_of_totals(curve: Curve) -> list[Any]:
    # The paper's markets have equal sides, so one line serves for both.
    return [_line(curve._replace(side=""), line_width=2.5)] if curve.side == "asks" else []


def _band(curve: Curve, sd: Floats) -> list[Any]:
    edges = _compact(curve.x, curve.y - sd, curve.y + sd)
    band = hv.Area(edges, vdims=["y", "y2"], label=_label(curve))
    dash = "solid" if curve.side == "asks" else [4, 2]
    return [
        band.opts(color=COLOURS[curve.side], fill_alpha=0.18, line_alpha=0),
        _line(curve, line_width=1.5, line_dash=dash),
    ]


def _error_bars(curve: Curve, sd: Floats) -> list[Any]:
    step = curve.x.size // ERROR_BARS
    # The two sides take turns, so that their bars do not cover each other.
    shown = slice(step // 4 if curve.side == "asks" else 3 * step // 4, None, step)
    x, y, sd = curve.x[shown], curve.y[shown], sd[shown]
    bars = hv.Segments((x, y - sd, x, y + sd), kdims=["x", "y", "x1", "y1"], label=_label(curve))
    return [
        bars.opts(color=COLOURS[curve.side], line_width=1.5, show_legend=True),
        _dots(curve._replace(x=x, y=y), size=7),
    ]


def _profiles(curves: tuple[Curve, ...]) -> list[Any]:
    layers = []
    for curve in curves:
        if curve.method == "start":
            if curve.side == "asks":
                start = curve._replace(side="")
                layers.append(_line(start, color=LIGHT.muted, line_dash="dotted"))
        elif curve.method == "closed form":
            label = curve.method
            layers.append(_line(curve, label, color=LIGHT.text, line_width=1.5, line_dash=[5, 5]))
        elif "equation" in curve.method:
            layers.append(_line(curve, line_width=2.5))
        elif curve.sd is not None and "Gillespie" not in curve.method:
            area = hv.Area(_compact(curve.x, curve.y), label=_label(curve))
            layers.append(area.opts(color=COLOURS[curve.side], fill_alpha=0.28, line_alpha=0))
        else:
            dots = _thinned(curve) if curve.sd is None else curve
            seen = dots.y > LEAST_DOT * dots.y.max()
            layers.append(_dots(dots._replace(x=dots.x[seen], y=dots.y[seen])))
    top = max(curve.y.max() for curve in curves)
    return layers + _side_names(0.9 * top)


def _descent(curves: tuple[Curve, ...]) -> list[Any]:
    run, thermal = curves
    # F reaches 1e97, which single precision cannot hold.
    dots = hv.Scatter((run.x, run.y), label=run.method)
    return [
        dots.opts(color=LIGHT.accent, size=4.5),
        _line(thermal, f"thermal share {thermal.method}", color=LIGHT.muted, line_dash=[5, 5]),
    ]


def _potentials(curves: tuple[Curve, ...]) -> list[Any]:
    layers = []
    for curve in curves:
        # A canvas cannot draw towards −1e51.
        near = curve._replace(y=np.where(curve.y > -1e3, curve.y, np.nan))
        is_theory = curve.method == "equation"
        layers.append(_line(near, line_width=2.5) if is_theory else _dots(_thinned(near)))
    return layers + _side_names(0.6 * POTENTIALS_SHOWN[1])


def _line(curve: Curve, label: str = "", **look: Any) -> Any:
    line = hv.Curve(_compact(curve.x, curve.y), label=label or _label(curve))
    return line.opts(**{"color": COLOURS[curve.side], "line_width": 2} | look)


def _dots(curve: Curve, size: float = 5) -> Any:
    dots = hv.Scatter(_compact(curve.x, curve.y), label=_label(curve))
    look = {"marker": MARKERS[curve.side], "size": size, "line_width": 1.2}
    return dots.opts(line_color=COLOURS[curve.side], fill_color=LIGHT.surface, **look)


def _side_names(height: float) -> list[Any]:
    return [
        hv.Text(price, height, side).opts(text_color=COLOURS[side], text_font_style="bold")
        for side, price in (("bids", PRICES_SHOWN[0] + 0.9), ("asks", PRICES_SHOWN[1] - 0.9))
    ]


def _thinned(curve: Curve) -> Curve:
    """Few enough dots to leave the line under them in sight."""
    step = max(curve.x.size // DOTS, 1)
    shown = slice(None, None, step if curve.side == "asks" else -step)
    return curve._replace(x=curve.x[shown], y=curve.y[shown])


def _label(curve: Curve) -> str:
    return f"{curve.side}, {curve.method}" if curve.side else curve.method


def _compact(*columns: Floats) -> tuple[Any, ...]:
    return tuple(column.astype(np.float32) for column in columns)


_LAYERS = {"totals": _totals, "profiles": _profiles, "descent": _descent, "potentials": _potentials}
