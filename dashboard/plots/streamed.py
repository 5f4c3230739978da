"""What the three live plots share. Their sources and ranges belong to the page's script."""

from typing import Any

from bokeh.models import (
    BasicTicker,
    BoxZoomTool,
    ColumnDataSource,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
)
from bokeh.models.annotations.geometry import Span
from bokeh.plotting import figure

from dashboard.plots.style import PRESENTING_TYPE_PIXELS, TYPE_PIXELS, style_figure
from dashboard.theme import FONT, Palette

SIDE_COLOURS = {"asks": "ask", "bids": "bid"}


def source(name: str, *columns: str) -> ColumnDataSource:
    """Filled in the browser, which finds it by its name."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def axis_range(name: str) -> Range1d:
    return Range1d(start=0, end=1, name=name)


class StreamedPlot:
    """A figure that remembers which palette colour each of its parts takes."""

    def __init__(self, name: str, x: Range1d, y: Range1d, x_label: str, y_label: str) -> None:
        zoom = BoxZoomTool()
        self.figure: Any = figure(
            name=name,
            x_range=x,
            y_range=y,
            x_axis_label=x_label,
            y_axis_label=y_label,
            sizing_mode="stretch_both",
            tools=[zoom, PanTool(), WheelZoomTool(), ResetTool()],
            active_drag=zoom,
            toolbar_location="above",
            toolbar_inner=True,
            lod_threshold=None,
            min_border_top=8,
            min_border_right=22,
        )
        self.figure.yaxis.ticker = BasicTicker(desired_num_ticks=4)
        self._coloured: list[tuple[Any, str, tuple[str, ...]]] = []
        self._lettered: list[Any] = []

    def coloured(self, part: Any, role: str, *properties: str) -> None:
        self._coloured.append((part, role, properties))

    def draw(self, glyph: str, role: str, **options: Any) -> Any:
        """Add a glyph in the palette's colour `role`."""
        renderer = getattr(self.figure, glyph)(**options)
        # Nothing here is selected or muted, and the browser would update each unused glyph too.
        renderer.update(nonselection_glyph=None, muted_glyph=None, selection_glyph=None)
        owned = renderer.glyph.properties()
        names = ("line_color", "fill_color", "hatch_color", "text_color")
        self.coloured(renderer.glyph, role, *(name for name in names if name in owned))
        return renderer

    def label(self, name: str, role: str, **options: Any) -> None:
        """Words on the plot itself, so that nothing is told apart by colour alone."""
        words = source(name, "x", "y", "text")
        glyph = self.draw("text", role, x="x", y="y", text="text", source=words, **options).glyph
        glyph.text_font = {"value": FONT}
        self._lettered.append(glyph)

    def add_time_marks(self, marks: ColumnDataSource) -> None:
        """A thin line wherever a control moved, and a solid one at the chosen past moment."""
        self.draw("vspan", "muted", x="time", source=marks, line_dash="dotted")
        name = f"{self.figure.name}_moment"
        moment = Span(name=name, dimension="height", line_width=2, visible=False)
        self.figure.add_layout(moment)
        self.coloured(moment, "text", "line_color")

    def restyle(self, palette: Palette, presenting: bool) -> None:
        style_figure(self.figure, palette, presenting)
        pixels = PRESENTING_TYPE_PIXELS if presenting else TYPE_PIXELS
        # Wide enough for any tick label, so that a new range never moves the frame.
        self.figure.min_border_left = round(5.2 * pixels)
        for part, role, properties in self._coloured:
            part.update(**dict.fromkeys(properties, getattr(palette, role)))
        for glyph in self._lettered:
            glyph.text_font_size = f"{pixels + 1}px"
