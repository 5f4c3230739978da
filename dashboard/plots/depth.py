"""The live depth: resting orders over price and time, with a sample of the trades."""

from bokeh.models import ColumnDataSource, Range1d

from dashboard.plots.streamed import SIDE_COLOURS, StreamedPlot, source


def depth_plot(time: Range1d, price: Range1d, marks: ColumnDataSource) -> StreamedPlot:
    plot = StreamedPlot("depth", time, price, "time t", "price p")
    plot.figure.grid.visible = False
    picture = source("depth_picture", "image", "x", "y", "dw", "dh")
    plot.figure.image_rgba(image="image", x="x", y="y", dw="dw", dh="dh", source=picture)
    trades = source("depth_trades", "time", "price")
    plot.draw(
        "scatter",
        "text",
        x="time",
        y="price",
        source=trades,
        size=2.5,
        fill_alpha=0.7,
        line_width=0,
    )
    plot.add_time_marks(marks)
    for side, role in SIDE_COLOURS.items():
        baseline = "top" if side == "asks" else "bottom"
        plot.label(f"depth_{side}_label", role, x_offset=8, text_baseline=baseline)
    return plot
