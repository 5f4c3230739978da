"""The Live page's three linked plots. Its controls and readouts are in assets/templates.

The plots start the same for everyone and the browser fills them, so they are built once a process
and go into the page as a document of their own. Bokeh needs about half a second to build and index
them, which would otherwise stall every stream whenever a viewer arrives.
"""

import json
from functools import cache
from typing import Any, NamedTuple

from bokeh.document import Document
from bokeh.embed import components
from bokeh.models import CustomJS
from bokeh.protocol import Protocol

from dashboard.plots.depth import depth_plot
from dashboard.plots.profiles import profiles_plot
from dashboard.plots.streamed import StreamedPlot, axis_range, source
from dashboard.plots.totals import totals_plot
from dashboard.theme import DARK, LIGHT, Palette

Look = tuple[Palette, bool]
_PLAIN: Look = (LIGHT, False)
_CHANGES_OF_LOOK: dict[str, tuple[Look, Look]] = {
    "dark": (_PLAIN, (DARK, False)),
    "light": ((DARK, False), _PLAIN),
    "large": (_PLAIN, (LIGHT, True)),
    "normal": ((LIGHT, True), _PLAIN),
}


class EmbeddedPlots(NamedTuple):
    script: str
    places: dict[str, str]
    """The HTML that each plot is drawn into."""
    looks: str
    """JSON: a Bokeh patch for each theme and each size of type."""


@cache
def embedded_plots() -> EmbeddedPlots:
    time, price, marks = axis_range("time"), axis_range("price"), source("marks", "time")
    plots = [profiles_plot(price), totals_plot(time, marks), depth_plot(time, price, marks)]
    _restyle(plots, _PLAIN)
    document = Document()
    with document.models.freeze():
        for plot in plots:
            document.add_root(plot.figure)
    announce = "dispatchEvent(new CustomEvent('plots_ready', {detail: plot.document}))"
    document.js_on_event("document_ready", CustomJS(args={"plot": plots[0].figure}, code=announce))
    script, places = components({plot.figure.name: plot.figure for plot in plots})
    looks = {name: _patch(document, plots, *change) for name, change in _CHANGES_OF_LOOK.items()}
    return EmbeddedPlots(script, places, json.dumps(looks, separators=(",", ":")))


def _restyle(plots: list[StreamedPlot], look: Look) -> None:
    for plot in plots:
        plot.restyle(*look)


def _patch(document: Document, plots: list[StreamedPlot], before: Look, after: Look) -> Any:
    _restyle(plots, before)
    events: list[Any] = []
    document.on_change(events.append)
    _restyle(plots, after)
    document.remove_on_change(events.append)
    return Protocol().create("PATCH-DOC", events).content
