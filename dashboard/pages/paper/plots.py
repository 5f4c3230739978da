"""The paper's plots. Theory is a line, simulation a fill or dots."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import CDSView, ColumnDataSource, IndexFilter
from bokeh.models.annotations.labels import Label
from bokeh.models.annotations.legends import Legend, LegendItem

from dashboard.ui import figures
from dashboard.ui.theme import FONT, LIGHT, TYPE_PIXELS
from engine.phrases import joined, phrase
from engine.studies.paper.records import Curve, Figure, Plot

AXES = {
    "totals": (phrase("time t"), phrase("total N (orders)")),
    "profiles": (phrase("price p"), phrase("density n (orders / price)")),
    "descent": (phrase("sweeps"), phrase("F above its minimum")),
    "potentials": (phrase("price p"), phrase("chemical potential μ")),
}
SIDES = {"asks": phrase("asks"), "bids": phrase("bids")}
_SIDE_TYPE: dict[str, Any] = {"text_font": FONT, "text_font_size": f"{TYPE_PIXELS}px"}
_SIDE_TYPE |= {"text_font_style": "bold"}
_GUIDE = {"line_width": 2, "line_dash": [5, 5]}
METHODS: dict[str, tuple[str, str | dict[str, Any]]] = {
    "agents": (phrase("agents"), "fill"),
    "book agents": (phrase("book agents"), "fill"),
    "order book": (phrase("order book"), "fill"),
    "Gillespie": (phrase("Gillespie"), "dots"),
    "gas Gillespie": (phrase("gas Gillespie"), "dots"),
    "Metropolis": (phrase("Metropolis"), "dots"),
    "equation": (phrase("equation"), {"line_width": 2.5}),
    "gas equation": (phrase("gas equation"), {"line_width": 2.5}),
    "closed form": (phrase("closed form"), _GUIDE | {"line_color": LIGHT.text, "line_width": 1.5}),
    "start": (phrase("start"), _GUIDE | {"line_color": LIGHT.muted, "line_dash": "dotted"}),
    "bins/β": (phrase("thermal share bins/β"), _GUIDE | {"line_color": LIGHT.muted}),
}
"""The name of each, and how it is drawn: a fill, dots, or a line with these options."""
PRICES_SHOWN, POTENTIALS_SHOWN = (96, 104), (-0.1, 0.04)
ERROR_BARS, DOTS = 10, 100
LEAST_DOT = 0.003
"""Profiles have no dot below this share of their peak, where dots would bury the axis."""


def named(some: Iterable[Figure]) -> dict[str, Plot]:
    return {f"figure-{one.number}-{plot.kind}": plot for one in some for plot in one.plots}


def draw(name: str, plot: Plot) -> dict[str, Any]:
    """For plots.js, which reads its values from the sources of the legend's entries."""
    ranges = _ranges(plot)
    canvas = figures.new_plot(name, *AXES[plot.kind], **ranges)
    paired: dict[str, list[Any]] = {}
    others: dict[str, list[Any]] = {}
    for curve in plot.curves:
        label, look = METHODS[curve.method]
        # The paper's markets have equal sides, so one line serves for both.
        if curve.method == "start" or (plot.kind == "totals" and curve.sd is None):
            if curve.side == "bids":
                continue
            curve = curve._replace(side="")
        layers = _layers(canvas, plot.kind, curve, look)
        if curve.side and curve.method != "closed form":
            paired[joined(", ", [SIDES[curve.side], label])] = layers
        else:
            others.setdefault(label, []).extend(layers)
    canvas.add_layout(_legend([*paired.items(), *others.items()]), "below")
    canvas.xaxis.ticker.desired_num_ticks = 4 if plot.kind == "totals" else 6
    if ranges.get("x_range") == PRICES_SHOWN:
        height = (0.8 if plot.kind == "profiles" else 0.5) * ranges["y_range"][1]
        low, high = PRICES_SHOWN
        for side, price, align in (("bids", low + 0.15, "left"), ("asks", high - 0.15, "right")):
            words = {"text_color": figures.SIDE_COLOURS[side], "text_align": align, **_SIDE_TYPE}
            canvas.add_layout(Label(x=price, y=height, text=SIDES[side], **words))
    return figures.exported(canvas)


def _ranges(plot: Plot) -> dict[str, Any]:
    values = np.concatenate([curve.y for curve in plot.curves])
    if plot.kind == "descent":
        limits = values[values > 0].min() / 10, values.max() * 10
        return {"x_axis_type": "log", "y_axis_type": "log", "y_range": limits}
    if plot.kind == "totals":
        top = max((one.y if one.sd is None else one.y + one.sd).max() for one in plot.curves)
        return {"x_range": (0, plot.curves[0].x[-1]), "y_range": (0, 1.05 * top)}
    heights = POTENTIALS_SHOWN if plot.kind == "potentials" else (0, 1.1 * values.max())
    return {"x_range": PRICES_SHOWN, "y_range": heights}


def _layers(canvas: Any, kind: str, curve: Curve, look: str | dict[str, Any]) -> list[Any]:
    # A canvas cannot draw towards −1e51, and single precision cannot hold an F of 1e97.
    columns = {"x": curve.x, "y": np.where(curve.y > -1e3, curve.y, np.nan)}
    if kind == "totals" and curve.sd is not None:
        columns |= {"low": curve.y - curve.sd, "high": curve.y + curve.sd}
    precision = np.float64 if kind == "descent" else np.float32
    source = ColumnDataSource({name: one.astype(precision) for name, one in columns.items()})
    colour = figures.SIDE_COLOURS.get(curve.side, LIGHT.accent if kind == "descent" else LIGHT.text)
    add = partial(figures.draw, canvas, colour=colour, source=source)
    if isinstance(look, dict):
        return [add("line", **look)]
    if kind == "descent":
        return [add("scatter", size=4.5)]
    if look == "fill" and kind == "profiles":
        return [add("varea", x="x", y1=0, y2="y", alpha=0.28)]
    if look == "fill":
        dash = [] if curve.side == "asks" else [4, 2]
        band = add("varea", x="x", y1="low", y2="high", alpha=0.18)
        return [band, add("line", line_width=1.5, line_dash=dash)]
    add = partial(
        add, view=CDSView(filter=IndexFilter(indices=_dotted(kind, curve))), line_width=1.3
    )
    dots = {"marker": "circle" if curve.side == "asks" else "square", "fill_color": LIGHT.surface}
    bars = [add("segment", x0="x", y0="low", x1="x", y1="high")] if kind == "totals" else []
    return [*bars, add("scatter", size=7 if bars else 5, **dots)]


def _dotted(kind: str, curve: Curve) -> list[int]:
    """Few enough places to leave the line under them in sight."""
    size, is_ask = curve.x.size, curve.side == "asks"
    if kind == "totals":
        # The two sides take turns, so that their bars do not cover each other.
        return list(range((1 if is_ask else 3) * size // ERROR_BARS // 4, size, size // ERROR_BARS))
    step = max(size // DOTS, 1) if curve.sd is None else 1
    least = LEAST_DOT * curve.y.max() if kind == "profiles" else -np.inf
    return [place for place in range(size)[:: step if is_ask else -step] if curve.y[place] > least]


def _legend(entries: list[tuple[str, list[Any]]]) -> Legend:
    """The entries take turns between two columns, which puts asks left and bids right."""
    # Bokeh has one spacing for both rows and columns.
    left = [(joined("", [label, "\u2003"]), layers) for label, layers in entries[::2]]
    items = [LegendItem(label=value(label), renderers=one) for label, one in left + entries[1::2]]
    legend = Legend(items=items, ncols=2, click_policy="hide", inactive_fill_color=LIGHT.surface)
    legend.update(location="center", margin=4, padding=0, spacing=0, label_standoff=6)
    return legend
