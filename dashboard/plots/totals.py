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
            x="time",
            y=side,
            source=totals,
            marker=marker,
            size=3.5,
            fill_alpha=0.5,
            line_width=0,
        )
    line = {"x": "time", "source": totals, "line_width": 3}
    for side, role in SIDE_COLOURS.items():
        plot.draw("line", role, y=f"equation_{side}", **line)
        plot.label(f"totals_{side}_label", role, x_offset=7, text_baseline="middle")
    # Equal sides give equal lines. Dashes of the lower one on top leave both in sight.
    plot.draw("line", "ask", y="equation_asks", line_dash=[9, 9], **line)
    plot.label("totals_mark_labels", "muted", x_offset=4, text_baseline="top")
    return plot
