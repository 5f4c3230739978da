"""What the Continuum page's plots share: drawn once by HoloViews, then filled in place."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.property.vectorization import Value
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.models import CustomJSTickFormatter, HoverTool, SaveTool

from dashboard.plots import holoviews
from dashboard.ui.theme import Palette

TICK_CODE = """
const value = log ? +(10 ** tick).toPrecision(2) : tick, size = Math.abs(value);
const far = size >= (log ? 1e4 : 1e5) || (size < 1e-3 && size > 1e-13);
const text = far ? value.toExponential(2).replace(/\\.?0*e\\+?/, "e") : `${+value.toPrecision(5)}`;
return (size <= 1e-13 ? "0" : text).replace(/^-/, "−");
"""
# HoloViews leaves the columns out of an element that has no data.
POINT, SEGMENT = [(1.0, 1.0)], [(1.0, 1.0, 1.0, 1.0)]

Layers = Callable[[], Mapping[str, Any]]
_DRAWN: dict[str, tuple[list[str], Any]] = {}
"""Each plot's layers and its empty figure, serialised."""
_DRAWING = threading.Lock()

# Else HoloViews applies its theme, from a job's thread, to whichever viewer's document is current.
hv.renderer("bokeh").theme = None


class LayeredPlot:
    """An overlay of named layers. Make one in a job.

    HoloViews draws each `name` once a process. Viewers get copies, which cost far less.
    """

    def __init__(
        self,
        name: str,
        layers: Layers,
        look: tuple[Palette, bool],
        **options: Any,
    ) -> None:
        with _DRAWING:
            if name not in _DRAWN:
                _DRAWN[name] = _draw(name, layers, options)
        names, stored = _DRAWN[name]
        self.figure = Deserializer().deserialize(stored)
        self.layers = dict(zip(names, self.figure.renderers, strict=True))
        for renderer in self.layers.values():
            # A copy wraps its colours, which hides them from a change of palette.
            for key, value in renderer.glyph.properties_with_values(include_defaults=False).items():
                if key.endswith("_color") and isinstance(value, Value):
                    setattr(renderer.glyph, key, value.value)
        LayeredPlot.restyle(self, look)

    def fill(self, layer: str, **columns: Any) -> None:
        """Replace a layer's columns; what the browser has already is not sent again."""
        source = self.layers[layer].data_source
        if source.data.keys() != columns.keys() or not all(
            _same(source.data[key], column) for key, column in columns.items()
        ):
            source.data = columns

    def add_hover(self, layers: list[str], tooltips: Any, **options: Any) -> None:
        renderers = [self.layers[layer] for layer in layers]
        hover = HoverTool(renderers=renderers, tooltips=tooltips, visible=False, **options)
        self.figure.add_tools(hover)

    def restyle(self, look: tuple[Palette, bool]) -> None:
        self.look = look
        holoviews.restyle(self.figure, *look)
        self.figure.title.text_font_style = "bold"

    def span_y(self, *values: Any) -> None:
        """Fit the y axis to those of `values` that are known."""
        joined = np.concatenate([np.ravel(part) for part in values])
        known = joined[np.isfinite(joined)]
        low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
        # Rounding must not be blown up into a curve.
        height = max(high - low, 0.02 * abs(high)) or 1.0
        self.figure.y_range.update(start=low - 0.06 * height, end=low + 1.08 * height)


def _draw(name: str, layers: Layers, options: dict[str, Any]) -> tuple[list[str], Any]:
    names: list[str] = []

    def overlay() -> Any:
        elements = layers()
        names.extend(elements)
        shared = {"default_tools": [], "show_legend": False, "toolbar": "above"}
        parts = [element.opts(default_tools=[]) for element in elements.values()]
        return hv.Overlay(parts).opts(responsive=True, **shared | options)

    figure = holoviews.render(overlay)
    figure.update(name=f"continuum_{name}", min_border_right=14)
    figure.toolbar.tools = [SaveTool(filename=f"continuum-{name.replace('_', '-')}.png")]
    figure.yaxis.formatter = tick_formatter()
    for layer, renderer in zip(names, figure.renderers, strict=True):
        source = renderer.data_source
        source.update(name=f"continuum_{name}_{layer}", data={key: [] for key in source.data})
    return names, Serializer(deferred=False).encode(figure)


def _same(one: Any, other: Any) -> bool:
    one, other = np.asarray(one), np.asarray(other)
    return np.array_equal(one, other, equal_nan=one.dtype.kind == other.dtype.kind == "f")


def tick_formatter(log: bool = False) -> CustomJSTickFormatter:
    """Ticks as the sliders show numbers: 0.01, 338, 1e10. With `log` a tick is an exponent."""
    return CustomJSTickFormatter(args={"log": log}, code=TICK_CODE)


def bars(x: Any, low: Any, high: Any) -> dict[str, Any]:
    """The columns of upright segments."""
    return {"x0": x, "x1": x, "y0": low, "y1": high}


def outline(x: Any, low: Any, high: Any) -> dict[str, Any]:
    """The columns of an area."""
    return {"x": np.concatenate([x, x[::-1]]), "y": np.concatenate([high, low[::-1]])}
