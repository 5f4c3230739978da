"""How the plots look. Each element carries its own options, so they survive `*` and `+`."""

import warnings
from functools import cache
from typing import Any

import holoviews as hv

from dashboard.ui.theme import FONT, LIGHT, TYPE_PIXELS

SIDES = ("asks", "bids")
_COLOURS = {"asks": LIGHT.ask, "bids": LIGHT.bid}
_DASHES = {"asks": "solid", "bids": "8 7"}
_MARKERS = {"asks": "circle", "bids": "square"}
# As on the Live page, what is laid over the first pair of curves takes colours of its own.
_LATER_COLOURS = [LIGHT.highlight, LIGHT.text, LIGHT.good, LIGHT.warning]
_LEGEND = {
    "nrows": 2,
    "border_line_alpha": 0,
    "padding": 4,
    "spacing": 10,
    "label_height": 12,
    "glyph_height": 12,
    "glyph_width": 24,
}
_FRAME = {
    "width": 600,
    "height": 360,
    "show_grid": True,
    "gridstyle": {"grid_line_color": LIGHT.grid},
    "title": "",
    "active_tools": [],
}


@cache
def load_bokeh() -> None:
    """Does `hv.extension("bokeh")` unless the user has, and keeps a backend that they chose."""
    if "bokeh" in hv.Store.renderers and getattr(hv.extension, "_loaded", False):
        return
    chosen = hv.Store.current_backend if hv.Store.current_backend in hv.Store.renderers else None
    # Inline, so that a notebook needs no network.
    hv.extension("bokeh", inline=True, logo=False)
    hv.Store.set_current_backend(chosen or "bokeh")


def line(element: Any, side: str) -> Any:
    look = {"line_color": _colours(side), "line_dash": _DASHES[side]}
    return styled(element.relabel(group=side), line_width=2.5, tools=["hover"], **look)


def dots(element: Any, side: str) -> Any:
    look = {"color": _colours(side), "marker": _MARKERS[side], "size": 4.5, "alpha": 0.55}
    return styled(element.relabel(group=side), line_alpha=0, tools=["hover"], **look)


def band(element: Any, side: str) -> Any:
    edge = {"line_color": _COLOURS[side], "line_dash": _DASHES[side], "line_alpha": 0.7}
    return styled(element, fill_color=_COLOURS[side], fill_alpha=0.14, line_width=1, **edge)


def styled(element: Any, **options: Any) -> Any:
    shared = _FRAME | {"show_legend": True, "hooks": [_finish]}
    return element.opts(backend="bokeh", **shared | options)


def overlay(parts: list[Any], **options: Any) -> Any:
    return hv.Overlay([part.opts(backend="bokeh", **options) for part in parts])


def _colours(side: str) -> Any:
    return hv.Cycle([_COLOURS[side], *_LATER_COLOURS])


def _finish(plot: Any, element: Any) -> None:
    figure = plot.state
    _check_axis(figure, plot.xlabel or element.kdims[0].label)
    figure.toolbar.logo = None
    figure.outline_line_color = LIGHT.line
    lines = ("axis_line_color", "major_tick_line_color", "minor_tick_line_color")
    for axis in figure.axis:
        axis.update(**dict.fromkeys(lines, LIGHT.line))
        axis.update(**_text("axis_label", LIGHT.text), **_text("major_label", LIGHT.muted))
    for legend in list(figure.legend):
        # Curves have no option for this, and an overlay's own options are lost by `*`.
        figure.add_layout(legend, "above")
        legend.update(**_text("label", LIGHT.text), **_LEGEND)


def _text(part: str, colour: str) -> dict[str, str]:
    look = {"color": colour, "font": FONT, "font_size": f"{TYPE_PIXELS}px", "font_style": "normal"}
    return {f"{part}_text_{name}": value for name, value in look.items()}


def _check_axis(figure: Any, axis: str) -> None:
    """HoloViews lays prices over times without a word."""
    if axis not in figure.tags:
        figure.tags = [*figure.tags, axis]
        if len(figure.tags) == 2:
            warnings.warn(
                f"A plot against {axis} is laid over one against {figure.tags[0]}. Give both the "
                'same view, such as plot(result, "profile"), or join them with + instead of *.',
                stacklevel=1,
            )
