"""Three maps of one observable over ψ and κ: the equation, the simulation and their gap."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap

from dashboard import widgets
from dashboard.core.jobs import Job
from dashboard.pages.continuum import words
from dashboard.pages.continuum.easel import Easel, Look, Work, grid
from dashboard.plots.continuum_map import GAP_LIMIT, HEIGHT, MapPlot
from dashboard.core.viewer import Viewer
from engine import Market
from engine.arrays import Floats
from engine.studies import continuum, measure
from engine.studies.continuum import LOG_KAPPAS, PSI_SIGMAS, SIDE, STANDARD_ERRORS, Cell, Layer

FEWEST_PAIRS = 0.01
"""Crossed pairs span many decades; the colours stop here."""
FILL_STEPS = 12
"""However busy the server, a browser redraws a filling map only this often."""
KEY = {
    "dial": "the formality dial",
    "paper": "ψ and κ of the paper's markets",
    "current": "your market",
    "noise": f"gap within noise ({STANDARD_ERRORS:g} standard errors)",
}


class Maps:
    def __init__(
        self, viewer: Viewer, easel: Easel, solved: Callable[[], object], idle: Callable[[], object]
    ) -> None:
        """`solved` is called when the equation's map ends, and `idle` when no work is left."""
        self._on_solved, self._on_idle = solved, idle
        self._viewer, self._easel, self._work = viewer, easel, Work(viewer)
        self._market = viewer.state.scenario.market
        self._solved, self._simulated = Layer(), Layer()
        self._problem, self._stopped, self._step = "", False, -1
        self._slots = [
            easel.slot(partial(self._make, name), partial(self._paint, name), HEIGHT)
            for name in ("equation", "simulation", "gap")
        ]
        choices = {observable.label: name for name, observable in words.OBSERVABLES.items()}
        self._observable = _menu("Map of", choices, 15)
        self._psi = _menu("Selectivity ψ", {}, 6.5)
        kappas = {words.number(10**one): row for row, one in enumerate(LOG_KAPPAS)}
        self._kappa = _menu("Meeting rate κ", kappas, 7.2)
        self._progress = widgets.JobProgress("Simulating")
        self._resume = widgets.button("Resume simulation", self._simulate)
        self._resume.visible = False
        self._notes = words.pane()
        self._observable.param.watch(lambda _: self._refresh(), "value")
        for menu in (self._psi, self._kappa):
            menu.param.watch(lambda _: self._describe(), "value")
        load = widgets.button("Open in Live", lambda: self._load(self._chosen), primary=True)
        self.view = widgets.card(
            grid(
                "maps",
                self._observable,
                widgets.row(self._progress.view, self._resume),
                widgets.row(self._psi, self._kappa, load, gap="8px"),
            ),
            grid("maps", *(slot.view for slot in self._slots)),
            words.pane(words.key(KEY)),
            self._notes,
        )

    def open(self, market: Market) -> None:
        self.pause()
        if continuum.background(market) != continuum.background(self._market):
            self._solved, self._simulated, self._stopped = Layer(), Layer(), False
        self._market, self._problem = market, ""
        row, column = continuum.nearest_cell(*continuum.place(market))
        psis = {words.number(one / market.sigma): at for at, one in enumerate(PSI_SIGMAS)}
        self._psi.param.update(options=psis, value=column)
        self._kappa.value = row
        self._refresh()
        self._work.start(continuum.solved_map_tasks(market), self._report_solved)

    def pause(self) -> None:
        self._work.drop()
        self._progress.view.visible = False

    @property
    def _chosen(self) -> Cell:
        return self._kappa.value, self._psi.value

    def _report_solved(self, job: Job) -> None:
        if not job.ended:
            return
        self._solved.add(job.results.values())
        self._problem = f"There is no map: {job.error}." if job.error else ""
        self._refresh()
        wanted = not (self._stopped or self._simulated.complete)
        if job.succeeded and wanted and continuum.can_simulate(self._market):
            self._simulate()
        else:
            self._on_idle()
        self._on_solved()

    def _simulate(self) -> None:
        stride = continuum.map_effort(self._market).stride
        if self._simulated.stride != stride:
            self._simulated = Layer(stride)
        self._stopped, self._step = False, -1
        tasks = continuum.simulated_map_tasks(self._market)
        self._progress.show(self._work.start(tasks, self._report_simulated))
        self._describe()

    def _report_simulated(self, job: Job) -> None:
        step = FILL_STEPS * len(job.results) // job.total
        if step == self._step and not job.ended:
            return
        self._step = step
        self._simulated.add(job.results.values())
        self._progress.show(job)
        self._stopped = job.ended and len(job.results) < job.total
        self._problem = f"The simulation stopped: {job.error}." if job.error else ""
        self._refresh()
        if job.ended:
            self._on_idle()

    def _refresh(self) -> None:
        self._describe()
        self._easel.refresh(*self._slots)

    def _make(self, name: str, look: Look) -> MapPlot:
        plot = MapPlot(name, look)
        plot.figure.on_event(Tap, partial(self._tapped, name))
        return plot

    def _tapped(self, name: str, tap: Any) -> None:
        cell = continuum.nearest_cell(tap.x, tap.y)
        # Axes and the colour bar send taps too.
        if abs(tap.x - PSI_SIGMAS[cell[1]]) < 0.51 and abs(tap.y - LOG_KAPPAS[cell[0]]) < 0.34:
            nearest = (self._solved if name == "equation" else self._simulated).nearest
            self._load((nearest[cell[0]], nearest[cell[1]]))

    def _load(self, cell: Cell) -> None:
        self._viewer.open_in_live(continuum.market_at(self._market, cell))

    def _paint(self, kind: str, plot: MapPlot) -> None:
        name = self._observable.value
        observable = words.OBSERVABLES[name]
        plot.show_market(self._market)
        if kind == "gap":
            share, error, shade = (100 * part for part in self._gap())
            plot.show_scale("equation above simulation (%)", -GAP_LIMIT, GAP_LIMIT)
            shade = shade.clip(-GAP_LIMIT, GAP_LIMIT)
            plot.show_cells(self._market, self._simulated, shade, share, error)
            return
        shades = {
            "equation": self._shades(self._solved),
            "simulation": self._shades(self._simulated),
        }
        known = np.concatenate([one[np.isfinite(one)] for one in shades.values()])
        low, high = (known.min(), known.max()) if known.size else (0, 0)
        title = f"{observable.label.lower()} ({observable.unit})".replace(" (pairs)", "")
        plot.show_scale(title, low, high if high > low else low + 1, log=name == "crossed_pairs")
        layer = self._solved if kind == "equation" else self._simulated
        values, errors = (
            observable.scale * layer.values(name),
            observable.scale * layer.errors(name),
        )
        plot.show_cells(self._market, layer, shades[kind], values, errors)

    def _shades(self, layer: Layer) -> Floats:
        name = self._observable.value
        values = words.OBSERVABLES[name].scale * layer.values(name)
        return np.log10(np.maximum(values, FEWEST_PAIRS)) if name == "crossed_pairs" else values

    def _gap(self) -> continuum.Gap:
        return continuum.gap(self._solved, self._simulated, self._observable.value)

    def _describe(self) -> None:
        self._resume.visible = self._stopped
        name, market = self._observable.value, self._market
        plain = [words.OBSERVABLES[name].meaning, "Click a map to play that market."]
        warnings = [self._problem]
        if name == "distance":
            comparable = measure.as_order_book(market) is not None
            (plain if comparable else warnings).append(words.about_order_book(market))
        if continuum.can_simulate(market):
            stride, lifetimes = continuum.map_effort(market)
            plain.append(f"Each simulated cell averages {lifetimes:g} order lifetimes (1/Δ).")
            if stride > 1:
                side = len(range(0, SIDE, stride))
                warnings.append(f"A market this large is simulated at {side} × {side} points.")
        elif not self._problem:
            warnings.append(words.why_not_simulated(market))
        layers = (self._solved, self._simulated)
        if any(layer.complete and np.isnan(layer.values(name)).any() for layer in layers):
            plain.append("A blank cell has nothing to measure.")
        psi_sigma, log_kappa = continuum.place(market)
        if psi_sigma > PSI_SIGMAS[-1] or log_kappa < LOG_KAPPAS[0]:
            plain.append("Your market lies off the map, and is marked at its edge.")
        self._notes.object = f"<p>{self._at_chosen_point()}.</p>{words.notes(plain, warnings)}"

    def _at_chosen_point(self) -> str:
        name, cell = self._observable.value, self._chosen
        point, scale = continuum.market_at(self._market, cell), words.OBSERVABLES[name].scale
        text = f"At ψ = {words.number(point.psi)}, κ = {words.number(point.kappa)}: equation "
        text += f"<b>{words.number(scale * self._solved.values(name)[cell])}</b>"
        value, error = self._simulated.values(name)[cell], self._simulated.errors(name)[cell]
        if math.isnan(value) or any(self._simulated.nearest[at] != at for at in cell):
            return text
        text += f", simulation <b>{words.estimate(scale * value, scale * error)}</b>, gap "
        share = self._gap().beyond_noise[cell]
        return (
            text + f"<b>{words.number(100 * share, 2) + '&nbsp;%' if share else 'within noise'}</b>"
        )


def _menu(label: str, options: dict[str, Any], rems: float) -> pn.widgets.Select:
    """Sized by its type, which grows on a projector."""
    menu = widgets.select(label, options, width=None, styles={"width": f"{rems}rem"})
    menu.stylesheets = widgets.styled("continuum")
    return menu
