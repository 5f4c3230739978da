"""The sliders and plots that `explore` shows."""

import math
from collections.abc import Callable
from html import escape
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
import param

from dashboard.core import moves
from dashboard.core.controls import CONTROLS, MAIN
from dashboard.core.scenario import Scenario, from_typed
from dashboard.ui.theme import LIGHT
from engine import Market, integrate, simulate
from engine.errors import InputError
from engine.market import sides
from engine.meanfield.models import checked_market
from engine.results import Trajectory
from market_continuum._looks import load_bokeh
from market_continuum._plot import plot

LIFETIMES = 8
"""A run lasts this many times 1/Δ, so that its second half has settled."""
MAX_ARRIVALS = 200_000
"""Or less, so that a slider is answered at once."""
SAMPLES = 161
_WIDTH = 270
_SIZE = {"width": 520, "height": 290}


class Slider:
    """One of the dashboard's controls: a slider, a box to type in, and a sentence of help."""

    def __init__(self, name: str, move: Callable[[str, Any], None]) -> None:
        self._declared = declared = CONTROLS[name]
        self._log = declared.metadata.get("log", False)
        title = f"{declared.metadata.get('symbol', '')} {declared.label}".strip()
        self.track = pn.widgets.FloatSlider(
            label=title, show_value=False, tooltips=False, width=_WIDTH - 110, margin=(0, 10, 0, 0)
        )
        self.box = pn.widgets.TextInput(placeholder=title, width=100, margin=0, align="center")
        self.track.param.watch(lambda event: move(name, self._value(event.new)), "value")
        self.box.param.watch(lambda event: move(name, from_typed(event.new)), "value")
        look = {"font-size": "12px", "opacity": "0.75"}
        help_text = pn.pane.HTML(escape(declared.doc), styles=look, margin=0, width=_WIDTH)
        self.layout = pn.Column(pn.Row(self.track, self.box), help_text, margin=(6, 20, 6, 10))

    def show(self, value: float, sigma: float) -> None:
        scale = sigma ** self._declared.metadata.get("sigma_power", 0)
        low, high = (bound * scale for bound in self._declared.softbounds)
        # A value past the slider's span rests at its end, and the box still gives it.
        start, end, place = map(self._place, (low, high, min(max(value, low), high)))
        self.track.param.update(start=start, end=end, step=self._declared.step * scale)
        if not math.isclose(self._value(self.track.value or 0), self._value(place)):
            self.track.value = place
        self.box.value = f"{value:.4g}"

    def _place(self, value: float) -> float:
        return math.log10(value) if self._log else value

    def _value(self, place: float) -> float:
        return float(f"{10**place:.3g}" if self._log else f"{place:.10g}")


class Explorer(pn.viewable.Viewer):
    market = param.Parameter(doc="The market in sight.")

    def __init__(self, market: Market) -> None:
        load_bokeh()
        super().__init__(market=market)
        self._showing = False
        self._sliders = {name: Slider(name, self._move) for name in MAIN}
        self._note = pn.pane.HTML(width=500, min_height=60)
        self._runs = hv.streams.Pipe(data=_runs(market))
        self._show()
        self.param.watch(self._follow, "market")
        plots = [hv.DynamicMap(draw, streams=[self._runs]) for draw in (_profiles, _totals)]
        panes = [pn.pane.HoloViews(one, backend="bokeh", linked_axes=False) for one in plots]
        sliders = pn.Column(*(slider.layout for slider in self._sliders.values()))
        self._layout = pn.FlexBox(sliders, pn.Column(*panes, self._note))

    def __panel__(self) -> Any:
        return self._layout

    def _move(self, name: str, value: Any) -> None:
        if self._showing:
            return
        try:
            self.market = moves.moved(Scenario(self.market), name, value).market
        except (InputError, ArithmeticError) as error:
            self._show(f"Nothing changed: {error}.")
        else:
            self._show()

    def _follow(self, event: Any) -> None:
        try:
            runs = _runs(checked_market(event.new))
        except (InputError, ArithmeticError):
            with param.parameterized.discard_events(self):
                self.market = event.old
            raise
        with pn.io.hold():
            self._runs.send(runs)
            self._show()

    def _show(self, problem: str = "") -> None:
        values = moves.values(Scenario(self.market))
        self._showing = True
        try:
            for name, slider in self._sliders.items():
                slider.show(values[name], self.market.sigma)
        finally:
            self._showing = False
        summary = escape(_summary(self.market, *self._runs.data))
        warning = f'<b role="alert" style="color: {LIGHT.warning}">{escape(problem)}</b><br>'
        self._note.object = warning + summary if problem else summary


def _settling_time(market: Market) -> float:
    slowest = min(side.delta for side in sides(market))
    return LIFETIMES / slowest if slowest else math.inf


def _runs(market: Market) -> tuple[Trajectory, Trajectory]:
    """The equation and the simulation."""
    arrivals = max(sum(side.phi for side in sides(market)), 1e-3)
    times = np.linspace(0, min(_settling_time(market), MAX_ARRIVALS / arrivals), SAMPLES)
    return integrate(market, times), simulate(market, times)


def _profiles(data: tuple[Trajectory, Trajectory]) -> Any:
    equation, simulation = (plot(run, "profile", since=run.times[SAMPLES // 2]) for run in data)
    return _fitted(simulation * equation)


def _totals(data: tuple[Trajectory, Trajectory]) -> Any:
    equation, simulation = map(plot, data)
    return _fitted(simulation * equation)


def _fitted(plots: Any) -> Any:
    parts = [part.opts(backend="bokeh", framewise=True, **_SIZE) for part in plots]
    return hv.Overlay(parts)


def _summary(market: Market, equation: Trajectory, simulation: Trajectory) -> str:
    solved, simulated = (
        [totals[SAMPLES // 2 :].mean() for totals in (run.total_asks, run.total_bids)]
        for run in (equation, simulation)
    )
    half, end = equation.times[[SAMPLES // 2, -1]]
    text = (
        f"The profile is the mean from t = {half:.4g} to {end:.4g}, when the equation holds "
        f"{solved[0]:,.1f} asks and {solved[1]:,.1f} bids, and the simulation "
        f"{simulated[0]:,.1f} and {simulated[1]:,.1f}."
    )
    # A count strays by about its square root.
    if abs(sum(simulated) - sum(solved)) > max(0.1 * sum(solved), 3 * math.sqrt(sum(solved))):
        text += " They disagree by more than noise: the equation fails for this market."
    if end < _settling_time(market):
        text += " The run is cut short to stay quick, so the book may not have settled."
    return text
