"""The peer of the Live page: three like Bokeh plots, all redrawn on every animation frame."""

import numpy as np
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure
from bokeh.resources import Resources

BINS, SAMPLES, TRADES = 100, 400, 650
SIDES = {"asks": 0.6, "bids": 0.4}
REDRAW = """() => {
    const named = (name) => Bokeh.documents[0].get_model_by_name(name);
    const sources = ["curves", "totals", "picture"].map(named);
    const redraw = () => {
        for (const source of sources) source.setv({data: {...source.data}}, {check_eq: false});
        requestAnimationFrame(redraw);
    };
    redraw();
}"""


def page():
    """Its HTML, with nothing to fetch. The ranges are fixed and the data stays the same."""
    rng = np.random.default_rng(1)
    price, time = np.linspace(0, 1, BINS), np.linspace(0, 0.85, SAMPLES)
    humps = {side: 0.8 * np.exp(-((12 * (price - at)) ** 2) / 2) for side, at in SIDES.items()}
    curves = ColumnDataSource({"price": price, **humps}, name="curves")
    walks = {side: 0.55 + 0.05 * rng.standard_normal(SAMPLES) for side in SIDES}
    totals = ColumnDataSource({"time": time, "level": 0.55 + 0 * time, **walks}, name="totals")
    pixels = rng.integers(0, 2**32, (BINS, 480), dtype=np.uint32)
    picture = ColumnDataSource({"image": [pixels]}, name="picture")

    profiles, history, depth = _plot(515, 425), _plot(515, 225), _plot(515, 225)
    for side, colour in zip(SIDES, ("#D55E00", "#0072B2"), strict=True):
        profiles.varea("price", 0, side, source=curves, color=colour, alpha=0.28)
        for dashes in ([], [7, 6]):
            look = {"color": colour, "line_width": 3, "line_dash": dashes}
            profiles.line("price", side, source=curves, **look)
        history.scatter("time", side, source=totals, color=colour, size=3.5, line_width=0)
        history.line("time", "level", source=totals, color=colour, line_width=3)
    depth.image_rgba("image", x=0, y=0, dw=1, dh=1, source=picture)
    depth.scatter(*rng.random((2, TRADES)), color="black", size=2.5, line_width=0)
    return file_html(row(profiles, column(history, depth)), Resources("inline"))


def _plot(width, height):
    labels = {"x_axis_label": "x", "y_axis_label": "y", "toolbar_location": None}
    return figure(width=width, height=height, x_range=(0, 1), y_range=(0, 1), **labels)
