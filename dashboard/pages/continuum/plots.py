"""Four kinds of figure. The browser draws each kind several times, and gives each its titles."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, BasicTickFormatter, LinearColorMapper, Range1d, SaveTool
from bokeh.models.annotations.legends import ColorBar
from bokeh.palettes import Magma256, Viridis256, interp_palette

from dashboard.pages.continuum.study import SIZES
from dashboard.ui.figures import SIDE_COLOURS, draw, exported, label, new_plot, source
from dashboard.ui.theme import LIGHT
from engine import PRESETS, Market, with_formality
from engine.phrases import Phrase, phrase
from engine.studies.continuum import LOG_KAPPAS, PSI_SIGMAS, place

# Neither end of an error's scale is the colour of asks or of bids, and they differ for
# colour-blind viewers too.
PALETTES = {
    "light": interp_palette(("#00551F", "#5AAE61", "#E4E7EC", "#A777B8", "#5B1170"), 121),
    "dark": interp_palette(("#9BE5A0", "#3F9150", "#333C49", "#9563AD", "#EBC2FF"), 121),
    "values": Viridis256[::2],
    "noise": Magma256[30:250:2],
}
_XY = {"x": "x", "y": "y"}


def figure(kind: str) -> dict[str, Any]:
    described = exported(*KINDS[kind]())
    axes = {"psiSigmas": PSI_SIGMAS, "logKappas": LOG_KAPPAS}
    presets = {name: place(market) for name, market in PRESETS.items()}
    return described | (axes | {"palettes": PALETTES, "presets": presets} if kind == "maps" else {})


def _maps() -> list[Any]:
    """A row of three maps, which share their ranges and marks."""
    ranges = {
        name: Range1d(start=1.5 * axis[0] - axis[1] / 2, end=1.5 * axis[-1] - axis[-2] / 2)
        for name, axis in (("x_range", PSI_SIGMAS), ("y_range", LOG_KAPPAS))
    }
    marks: Any = {name: source(name, *_XY) for name in ("dial", "paper", "current", "chosen")}
    dial = [with_formality(Market(), end) for end in (0, 1)]
    for name, markets in (("dial", dial), ("paper", PRESETS.values())):
        marks[name].data = dict(zip(_XY, zip(*map(place, markets), strict=True), strict=True))
    return [_map(f"map{slot}", ranges, marks) for slot in range(3)]


def _map(name: str, ranges: dict[str, Range1d], marks: dict[str, Any]) -> Any:
    plot = _plot(name, phrase("selectivity ψ"), phrase("meeting rate κ"), **ranges)
    plot.xaxis.ticker, plot.yaxis.ticker = PSI_SIGMAS[::4].tolist(), LOG_KAPPAS[::3].tolist()
    plot.grid.visible = False
    x, y = plot.x_range, plot.y_range
    colours = LinearColorMapper(palette=["grey"], low=0, high=1, nan_color="rgba(0, 0, 0, 0)")
    frame = {"x": x.start, "y": y.start, "dw": x.end - x.start, "dh": y.end - y.start}
    plot.image(
        image="image", source=source(f"{name}_cells", "image"), color_mapper=colours, **frame
    )
    ticks = {"ticker": BasicTicker(desired_num_ticks=5), "formatter": BasicTickFormatter()}
    look: Any = {"height": 10, "padding": 4, "major_tick_line_color": None, **ticks}
    plot.add_layout(ColorBar(name=f"{name}_bar", color_mapper=colours, **look), "below")
    # Marks are white on black in both themes, since they stand on the map's own colours. As
    # overlays they are whole on the map's edge too.
    whole = {**_XY, "level": "overlay"}
    for colour, width in (("black", 4), ("white", 2)):
        draw(plot, "line", colour, **_XY, source=marks["dial"], line_width=width)
        for mark, marker, size in (("current", "circle", 20), ("chosen", "square", 11)):
            ring = {"marker": marker, "size": size, "fill_alpha": 0, "line_width": width}
            draw(plot, "scatter", colour, **whole, source=marks[mark], **ring)
    diamond = {"marker": "diamond", "size": 14, "line_color": "black"}
    draw(plot, "scatter", "white", **whole, source=marks["paper"], **diamond)
    plate = {"background_fill_color": LIGHT.surface, "background_fill_alpha": 0.85, "padding": 2}
    for side, offset in (("left", 16), ("right", -16)):
        beside = {"text_align": side, "x_offset": offset, "text_baseline": "middle"}
        label(plot, f"{name}_{side}", LIGHT.text, **beside, **plate, border_radius=3)
    return plot


def _curves() -> list[Any]:
    plot = _plot("curves", phrase("formality"), x_range=Range1d(start=-0.04, end=1.04))
    plot.xaxis.ticker = [0, 0.5, 1]
    _line(plot, "book", LIGHT.good, line_dash="dashed")
    _line(plot, "gas", LIGHT.muted, line_width=2.5)
    _line(plot, "instant", LIGHT.warning, line_dash="dotted")
    _line(plot, "survival", LIGHT.highlight, line_dash="dashdot")
    _dots(plot, size=5)
    return [plot]


def _profile() -> list[Any]:
    plot = _plot("profile", phrase("price p"), phrase("density n"))
    plot.xaxis.ticker.desired_num_ticks = 4
    for side, colour in SIDE_COLOURS.items():
        _line(plot, f"book_{side}", LIGHT.good, line_width=1.5, line_dash=[4, 3])
        simulated = source(f"simulation_{side}", *_XY)
        draw(plot, "varea", colour, x="x", y1=0, y2="y", source=simulated, fill_alpha=0.3)
        _line(plot, f"gas_{side}", colour)
    return [plot]


def _fit() -> list[Any]:
    sizes = np.log10(SIZES).tolist()
    across = Range1d(start=sizes[0] - 0.08, end=sizes[-1] + 0.08)
    plot = _plot("fit", phrase("system size φ/Δ"), x_range=across)
    plot.xaxis.ticker = sizes
    valley = source("valley", "x", "low", "high")
    draw(plot, "varea", LIGHT.muted, x="x", y1="low", y2="high", source=valley, fill_alpha=0.22)
    draw(plot, "vspan", LIGHT.muted, x="x", source=source("size", "x"))
    _line(plot, "fixed", LIGHT.warning)
    _dots(plot, size=7)
    for name, marker, size in (("limited", "circle", 7), ("paper", "diamond", 12)):
        hollow = {"fill_color": LIGHT.surface, "line_width": 1.5, "marker": marker, "size": size}
        draw(plot, "scatter", LIGHT.text, **_XY, source=source(name, *_XY), **hollow)
    return [plot]


def _plot(name: str, x_label: Phrase, y_label: Any = "", **ranges: Range1d) -> Any:
    unknown = {"x_range": Range1d(), "y_range": Range1d()}
    plot = new_plot(name, x_label, y_label, title=" ", **unknown | ranges)
    plot.add_tools(SaveTool(name=f"{name}_save", description=phrase("Save PNG")))
    plot.min_border_right, plot.yaxis.ticker.desired_num_ticks = 14, 4
    return plot


def _line(plot: Any, name: str, colour: str, **look: Any) -> None:
    draw(plot, "line", colour, **_XY, source=source(name, *_XY), **{"line_width": 2} | look)


def _dots(plot: Any, size: int) -> None:
    dots = source("dots", *_XY, "low", "high")
    draw(plot, "segment", LIGHT.text, x0="x", x1="x", y0="low", y1="high", source=dots)
    draw(plot, "scatter", LIGHT.text, **_XY, source=dots, size=size)


KINDS = {"maps": _maps, "curves": _curves, "profile": _profile, "fit": _fit}
