"""The live totals: resting orders over time."""

from bokeh.models import ColumnDataSource, Range1d

from dashboard.plots.streamed import SIDE_COLOURS, StreamedPlot, axis_range, source


def totals_plot(time: Range1d, marks: ColumnDataSource) -> StreamedPlot:
    plot = StreamedPlot("totals", time, axis_range("orders"), "time t", "total N (orders)")
    columns = (*SIDE_COLOURS, *(f"equation_{side}" for side in SIDE_COLOURS))
    totals = source("totals_history", "time", *columns)
    pinned = source("totals_pinned", "orders")
    plot.add_time_marks(marks)
    plot.draw("hspan", "muted", y="orders", source=pinned, line_width=4, line_alpha=0.45)
    for (side, role), marker in zip(SIDE_COLOURS.items(), ("circle", "square"), strict=True):
        plot.draw(
            "scatter",
            role,
            f"{side}, simulation",
            x="time",
            y=side,
            source=totals,
            marker=marker,
            size=3.5,
            fill_alpha=0.5,
            line_width=0,
        )
    # Equal sides give equal lines; the narrower one on top leaves both in sight.
    for (side, role), width in zip(SIDE_COLOURS.items(), (4.5, 2), strict=True):
        key = f"{side}, equation"
        plot.draw(
            "line", role, key, x="time", y=f"equation_{side}", source=totals, line_width=width
        )
        plot.label(f"totals_{side}_label", role, x_offset=7, text_baseline="middle")
    plot.label("totals_mark_labels", "muted", x_offset=4, text_baseline="top")
    return plot
