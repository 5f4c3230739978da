"""The one way a plot travels: built here, sent once as data, and then filled by figure.js.

A figure has the light theme's colours and phrases for labels, so one copy serves every viewer.
"""

import json
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.document import Document
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    PanTool,
    ResetTool,
    WheelZoomTool,
)
from bokeh.models.annotations.legends import ColorBar, Legend
from bokeh.plotting import figure

from dashboard.core import translation
from dashboard.ui.theme import FONT, LIGHT, TYPE_PIXELS
from engine.phrases import Phrase, phrase

SIDE_COLOURS = {"asks": LIGHT.ask, "bids": LIGHT.bid}
# Bokeh's own is a white bar across the whole plot.
_TOOLBAR = {
    "--bokeh-icon-color": "var(--muted)",
    "justify-content": "center",
    "margin": "0 auto",
    "opacity": "1",
    "background-color": "var(--page)",
    "border-radius": "0.4rem",
}


def source(name: str, *columns: str) -> ColumnDataSource:
    """Filled in the browser, which finds it by its name."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def new_plot(name: str, x_label: Phrase, y_label: Phrase, **options: Any) -> Any:
    """A plot that fills its element, with the tools that all of ours have."""
    zoom = BoxZoomTool(description=phrase("Drag to zoom"))
    pan = PanTool(description=phrase("Drag to move"))
    wheel = WheelZoomTool(description=phrase("Scroll to zoom"))
    defaults: dict[str, Any] = {
        "sizing_mode": "stretch_both",
        "tools": [zoom, pan, wheel, ResetTool(description=phrase("Undo zoom"))],
        # Bokeh's own repeats the toolbar, in English alone.
        "context_menu": None,
        "active_drag": zoom,
        "toolbar_location": "above",
        "toolbar_inner": True,
        "lod_threshold": None,
        "min_border_top": 8,
        "min_border_right": 22,
    }
    return figure(name=name, x_axis_label=x_label, y_axis_label=y_label, **defaults | options)


def draw(plot: Any, glyph: str, colour: str, **options: Any) -> Any:
    renderer = getattr(plot, glyph)(color=colour, **options)
    # Nothing is selected or muted, and the browser would update each unused glyph too.
    renderer.update(nonselection_glyph=None, muted_glyph=None, selection_glyph=None)
    return renderer


def label(plot: Any, name: str, colour: str, **options: Any) -> None:
    """Words on the plot itself, from the source `name`: nothing is told by colour alone."""
    font = {"text_font": {"value": FONT}, "text_font_size": f"{TYPE_PIXELS + 1}px"}
    words = source(name, "x", "y", "text")
    draw(plot, "text", colour, x="x", y="y", text="text", source=words, **font | options)


def exported(*plots: Any) -> dict[str, Any]:
    """What figure.js takes. The plots may share ranges and sources, and each needs a name.

    This takes a tenth of a second a plot, so call it in a job, and keep the result.
    """
    document = Document()
    document.config.notifications = None
    with document.models.freeze():
        for plot in plots:
            _style(plot)
            document.add_root(plot)
    phrases = {
        value
        for model in document.models
        for value in map(_plain, model.properties_with_values(include_defaults=False).values())
        if isinstance(value, Phrase)
    }
    described: Any = json.loads(serialize_json(document.to_json(deferred=False)))
    described.pop("defs", None)
    return {
        "document": json.dumps(described, separators=(",", ":")),
        "words": {
            code: {one: translation.language(code).text(one) for one in phrases}
            for code in translation.CODES[1:]
        },
    }


def _plain(value: Any) -> Any:
    return getattr(value, "value", value)


def _style(plot: Any) -> None:
    def text(prefix: str, colour: str) -> dict[str, str]:
        look = {"color": colour, "font": FONT, "font_size": f"{TYPE_PIXELS}px"}
        return {f"{prefix}text_{name}": value for name, value in look.items()} | {
            f"{prefix}text_font_style": "normal"
        }

    plot.update(
        background_fill_color=LIGHT.surface,
        border_fill_color=LIGHT.surface,
        outline_line_color=None,
    )
    width = {"max-width": f"{35 * len(plot.tools)}px"}
    plot.toolbar.update(autohide=True, logo=None, styles=_TOOLBAR | width)
    if plot.title is not None:
        plot.title.update(**text("", LIGHT.text))
    for axis in plot.axis:
        axis.update(
            axis_line_color=LIGHT.line,
            major_tick_line_color=LIGHT.line,
            major_tick_in=0,
            minor_tick_line_color=None,
            **text("axis_label_", LIGHT.muted),
            **text("major_label_", LIGHT.muted),
        )
    plot.grid.grid_line_color = LIGHT.grid
    for kind, labels in ((Legend, "label_"), (ColorBar, "major_label_")):
        for key in plot.select(type=kind):
            key.update(background_fill_alpha=0, border_line_color=None)
            key.update(**text(labels, LIGHT.text), **text("title_", LIGHT.muted))
