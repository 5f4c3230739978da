"""HoloViews objects as Bokeh figures in the dashboard's look.

Draw in the colours of either palette; `restyle` swaps each for its match in the viewer's. Show the
figure with `pn.pane.Bokeh`, since `pn.pane.HoloViews` would render it again on the event loop.
"""

import threading
from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.document import Document
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from dashboard.plots.style import PRESENTING_TYPE_PIXELS, TYPE_PIXELS, style_figure
from dashboard.ui.theme import DARK, FONT, LIGHT, Palette

_ROLES = {colour: role for palette in (LIGHT, DARK) for role, colour in palette._asdict().items()}
_COLOURED = ("line_color", "fill_color", "hatch_color", "text_color")
# HoloViews numbers each object's options in one global table, with no lock of its own.
_LOCK = threading.Lock()

hv.Store.set_current_backend("bokeh")


def render(draw: Callable[[], Any], palette: Palette = LIGHT, presenting: bool = False) -> Any:
    """The figure of the element or overlay that `draw` returns.

    It takes a tenth of a second or more, so call it in a job. A figure serves one viewer.
    """
    with _LOCK:
        plot = hv.renderer("bokeh").get_plot(draw(), doc=Document())
        figure = plot.state
        plot.cleanup()
    # HoloViews asks for WebGL, which these few curves do not need and some machines lack.
    figure.output_backend = "canvas"
    # The wheel scrolls the page until a viewer asks for the zoom tool.
    figure.toolbar.active_scroll = None
    for renderer in figure.renderers:
        if isinstance(renderer, GlyphRenderer):
            # Each unused glyph would be sent to the browser.
            renderer.update(nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
    for legend in figure.legend:
        legend.click_policy = "hide"
    restyle(figure, palette, presenting)
    return figure


def restyle(figure: Any, palette: Palette, presenting: bool = False) -> None:
    """Give a figure, with its glyphs and annotations, another palette or size of type."""
    style_figure(figure, palette, presenting)
    size = f"{PRESENTING_TYPE_PIXELS if presenting else TYPE_PIXELS}px"
    for legend in figure.legend:
        legend.inactive_fill_color = palette.surface
    for owner in (*figure.renderers, *figure.center):
        part = getattr(owner, "glyph", owner)
        owned = part.properties()
        for name in _COLOURED:
            colour = getattr(part, name) if name in owned else None
            if isinstance(colour, str) and colour.upper() in _ROLES:
                setattr(part, name, getattr(palette, _ROLES[colour.upper()]))
        if "text_font" in owned:
            part.update(text_font=FONT if part is owner else {"value": FONT}, text_font_size=size)
