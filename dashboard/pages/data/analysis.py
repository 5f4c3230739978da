"""Everything slow about a file: reading, fitting and drawing. It runs in a worker thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dashboard.plots.data_arrivals import prices_plot, reference_plot, sizes_plot, tails_plot
from dashboard.plots.data_likelihood import likelihood_plot
from dashboard.plots.holoviews import render
from engine.data import options as reading
from engine.data import wording
from engine.data.account import Layout
from engine.data.measurement import Measurement, locate, measure
from engine.data.simulation import Simulation, simulation

# A file at the limits takes most of a gigabyte while it is read.
_READERS = threading.Semaphore(2)


class Options(NamedTuple):
    columns: dict[str, str | None] | None = None
    decimal: str | None = None
    dates: str | None = None


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Any


@dataclass
class Analysis:
    """As far as the work got. A layout with an error lets the viewer put the reading right."""

    options: Options
    layout: Layout | None = None
    error: str = ""
    measured: Measurement | None = None
    simulation: Simulation | None = None
    charts: list[Chart] = field(default_factory=list)


def analyse(load: Callable[[], bytes], options: Options) -> Analysis:
    analysis = Analysis(options)
    try:
        with _READERS:
            located = locate([load()], reading.Options(**options._asdict()))
            analysis.layout = located.layout
            measured = measure(located)
    except ValueError as error:
        analysis.error = str(error)
        return analysis
    analysis.measured, analysis.simulation = measured, simulation(measured)
    analysis.charts = _charts(measured)
    return analysis


def _charts(measured: Measurement) -> list[Chart]:
    found, trading = measured.calibration, measured.trading
    charts = []

    def add(name: str, title: str, caption: str, draw: Callable[[], Any]) -> None:
        charts.append(Chart(name, title, caption, render(draw)))

    if trading and trading.curve[0].size:
        caption = "Shaded: the 95\u00a0% interval, above the dashed line."
        add("likelihood", "Likelihood of ψ", caption, lambda: likelihood_plot(trading))
    if found.sigma > 0:
        caption = wording.rounding_check(measured) or "Each side against its own Gaussian."
        add("prices", "Prices", caption, lambda: prices_plot(found))
        add("tails", "Tails of prices", wording.price_check(measured), lambda: tails_plot(found))
    if not found.equal_sizes:
        add("sizes", "Sizes", wording.size_check(measured), lambda: sizes_plot(found))
    if found.path[0].size > 1:
        caption = "Prices are measured from this moving median of the arrivals."
        if found.markets > 1:
            caption += " The markets are laid end to end."
        add("reference", "Reference price", caption, lambda: reference_plot(measured))
    return charts
