"""The three linked plots. They start the same for everyone, and plots.js fills them."""

from functools import cache
from typing import Any

from bokeh.models import BasicTicker, ColumnDataSource, Range1d
from bokeh.models.annotations.geometry import Span

from dashboard.ui.figures import SIDE_COLOURS, draw, exported, label, new_plot, source
from dashboard.ui.theme import LIGHT, TYPE_PIXELS
from engine.phrases import Phrase, phrase

OVERLAY_LOOKS = {
    "informal": (LIGHT.good, "dashdot"),
    "order-book": (LIGHT.text, "solid"),
    "instant": (LIGHT.warning, "dotted"),
    "survival": (LIGHT.highlight, "solid"),
}
PINNED_LOOK = {"line_width": 4, "line_alpha": 0.45}
_BAND_COLUMNS = tuple(f"{side}_{edge}" for side in SIDE_COLOURS for edge in ("low", "high"))
_MARKERS = ("circle", "square")
_PRICE, _TIME = phrase("price p"), phrase("time t")


@cache
def stage_figure() -> dict[str, Any]:
    time, price, marks = _range("time"), _range("price"), source("marks", "time")
    return exported(_profiles(price), _totals(time, marks), _depth(time, price, marks))


@cache
def orders_figure() -> dict[str, Any]:
    stacked = phrase("waiting orders, one behind another")
    plot = _plot("orders", stacked, _PRICE, _range("queue"), _range("level"))
    plot.xgrid.visible = False
    columns = {"x": "x", "y": "y", "size": "size"}
    for (side, colour), marker in zip(SIDE_COLOURS.items(), _MARKERS, strict=True):
        dots = {**columns, "marker": marker, "line_width": 0}
        waiting = source(f"orders_{side}", *columns)
        draw(plot, "scatter", colour, **dots, source=waiting, fill_alpha=0.55)
        moving = source(f"orders_{side}_moving", *columns, "alpha")
        draw(plot, "scatter", colour, **dots, source=moving, fill_alpha="alpha")
    ends = {name: name for name in ("x0", "y0", "x1", "y1")}
    pairs = source("orders_pairs", *ends, "alpha")
    draw(plot, "segment", LIGHT.text, **ends, source=pairs, line_width=2, line_alpha="alpha")
    ring = {**columns, "fill_alpha": 0, "line_width": 3, "line_alpha": "alpha"}
    draw(plot, "scatter", LIGHT.warning, **ring, source=source("orders_passed", *columns, "alpha"))
    _side_labels(plot)
    return exported(plot)


def _profiles(price: Range1d) -> Any:
    density = phrase("density n (orders / price)")
    plot = _plot("profiles", _PRICE, density, price, _range("density"))
    names = ("simulated", "equation", "stationary", "pinned", *OVERLAY_LOOKS)
    curves = {name: source(f"profiles_{name}", "price", *SIDE_COLOURS) for name in names}
    for side, colour in SIDE_COLOURS.items():
        fill = {"source": curves["simulated"], "fill_alpha": 0.28}
        draw(plot, "varea", colour, x="price", y1=0, y2=side, **fill)
    # Only the band's edges: a second fill could not be told from the simulation's.
    noise = source("profiles_noise", "price", *_BAND_COLUMNS)
    for edge in _BAND_COLUMNS:
        colour = SIDE_COLOURS[edge.partition("_")[0]]
        draw(plot, "line", colour, x="price", y=edge, source=noise, line_alpha=0.6)
    for side in SIDE_COLOURS:
        along = {"x": "price", "y": side}
        draw(plot, "line", LIGHT.muted, **along, source=curves["pinned"], **PINNED_LOOK)
        for name, (colour, dash) in OVERLAY_LOOKS.items():
            draw(plot, "line", colour, **along, source=curves[name], line_width=2, line_dash=dash)
    for name, width, dashes in (("stationary", 2, [7, 6]), ("equation", 3, [])):
        for side, colour in SIDE_COLOURS.items():
            look = {"line_width": width, "line_dash": dashes}
            draw(plot, "line", colour, x="price", y=side, source=curves[name], **look)
    _side_labels(plot)
    return plot


def _totals(time: Range1d, marks: ColumnDataSource) -> Any:
    plot = _plot("totals", _TIME, phrase("total N (orders)"), time, _range("orders"))
    totals = source("totals_history", "time", *SIDE_COLOURS)
    equation = source("totals_equation", "time", *SIDE_COLOURS)
    noise = source("totals_noise", "time", *_BAND_COLUMNS)
    for side, colour in SIDE_COLOURS.items():
        edges = {"y1": f"{side}_low", "y2": f"{side}_high"}
        draw(plot, "varea", colour, x="time", **edges, source=noise, fill_alpha=0.12)
    _time_marks(plot, marks)
    pinned = source("totals_pinned", "orders")
    draw(plot, "hspan", LIGHT.muted, y="orders", source=pinned, **PINNED_LOOK)
    dots = {"x": "time", "source": totals, "size": 3.5, "fill_alpha": 0.5, "line_width": 0}
    for (side, colour), marker in zip(SIDE_COLOURS.items(), _MARKERS, strict=True):
        draw(plot, "scatter", colour, y=side, marker=marker, **dots)
    line = {"x": "time", "source": equation, "line_width": 3}
    for side, colour in SIDE_COLOURS.items():
        draw(plot, "line", colour, y=side, **line)
        label(plot, f"totals_{side}_label", colour, x_offset=7, text_baseline="middle")
    # Equal sides give equal lines. Dashes of the lower one on top leave both in sight.
    draw(plot, "line", LIGHT.ask, y="asks", line_dash=[9, 9], **line)
    label(plot, "totals_mark_labels", LIGHT.muted, x_offset=4, text_baseline="top")
    return plot


def _depth(time: Range1d, price: Range1d, marks: ColumnDataSource) -> Any:
    plot = _plot("depth", _TIME, _PRICE, time, price)
    plot.grid.visible = False
    picture = source("depth_picture", "image", "x", "y", "dw", "dh")
    plot.image_rgba(image="image", x="x", y="y", dw="dw", dh="dh", source=picture)
    dots = {"size": 2.5, "fill_alpha": 0.7, "line_width": 0}
    trades = source("depth_trades", "time", "price")
    draw(plot, "scatter", LIGHT.text, x="time", y="price", source=trades, **dots)
    quotes = source("depth_quotes", "time", *SIDE_COLOURS)
    _time_marks(plot, marks)
    for (side, colour), baseline in zip(SIDE_COLOURS.items(), ("top", "bottom"), strict=True):
        draw(plot, "line", colour, x="time", y=side, source=quotes, line_width=1.5)
        label(plot, f"depth_{side}_label", colour, x_offset=8, text_baseline=baseline)
    return plot


def _range(name: str) -> Range1d:
    return Range1d(start=0, end=1, name=name)


def _plot(name: str, x_label: Phrase, y_label: Phrase, x: Range1d, y: Range1d) -> Any:
    # Wide enough for any tick label, so that a new range never moves the frame.
    margin = round(5.2 * TYPE_PIXELS)
    plot = new_plot(name, x_label, y_label, x_range=x, y_range=y, min_border_left=margin)
    plot.yaxis.ticker = BasicTicker(desired_num_ticks=4)
    return plot


def _side_labels(plot: Any) -> None:
    for (side, colour), align in zip(SIDE_COLOURS.items(), ("right", "left"), strict=True):
        corner = {"text_align": align, "text_baseline": "top", "text_font_style": "bold"}
        label(plot, f"{plot.name}_{side}_label", colour, **corner)


def _time_marks(plot: Any, marks: ColumnDataSource) -> None:
    """A thin line wherever a control moved, and a solid one at the chosen past moment."""
    draw(plot, "vspan", LIGHT.muted, x="time", source=marks, line_dash="dotted")
    look: dict[str, Any] = {"line_width": 2, "line_color": LIGHT.text, "visible": False}
    plot.add_layout(Span(name=f"{plot.name}_moment", dimension="height", **look))
