"""The Live page's three linked plots. Its controls and readouts are in assets/templates."""

from dashboard.plots.depth import depth_plot
from dashboard.plots.profiles import profiles_plot
from dashboard.plots.streamed import StreamedPlot, axis_range, source
from dashboard.plots.totals import totals_plot


def linked_plots() -> list[StreamedPlot]:
    time, price, marks = axis_range("time"), axis_range("price"), source("marks", "time")
    return [profiles_plot(price), totals_plot(time, marks), depth_plot(time, price, marks)]
