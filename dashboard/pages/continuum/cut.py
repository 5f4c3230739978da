"""The cut from informal to formal: each observable along the dial, and six profiles."""

import math
from functools import partial

import numpy as np

from dashboard import widgets
from dashboard.core.jobs import Job
from dashboard.pages.continuum import words
from dashboard.pages.continuum.easel import Easel, Work, grid
from dashboard.plots.continuum_cut import CUT_HEIGHT, PROFILE_HEIGHT, CutPlot, ProfilePlot, Series
from dashboard.core.viewer import Viewer
from engine import Market
from engine.arrays import Floats
from engine.studies import continuum, measure
from engine.studies.continuum import SIMULATED_FORMALITIES, Point
from engine.studies.measure import Measurement

PROFILES = SIMULATED_FORMALITIES[::2].tolist()
INTRODUCTION = (
    '<h3>From informal to formal</h3><p class="muted">A cut along the formality dial, from the '
    "paper's bazaar (0) to its formal market (1). Where the dots leave the solid line, the "
    "equation fails.</p>"
)
PROFILE_KEY = {
    "bids": "bids, on the left",
    "asks": "asks, on the right",
    "fill": "simulation",
    "line": "equation",
    "order-book": "order book",
}


class Cut:
    def __init__(self, viewer: Viewer, easel: Easel) -> None:
        self._easel, self._work = easel, Work(viewer)
        self._market = continuum.background(viewer.state.scenario.market)
        self._results: dict[Point, Measurement] = {}
        self._problem, self._finished = "", False
        curves = [
            easel.slot(
                partial(CutPlot, name, observable.label, observable.unit),
                partial(self._paint_curves, name),
                CUT_HEIGHT,
            )
            for name, observable in words.OBSERVABLES.items()
        ]
        profiles = [
            easel.slot(partial(ProfilePlot, one), partial(self._paint_profile, one), PROFILE_HEIGHT)
            for one in PROFILES
        ]
        self._slots = [*curves, *profiles]
        self._key, self._table = words.pane(css_classes=["legend"]), words.pane()
        self.view = widgets.card(
            words.pane(INTRODUCTION),
            grid("curves", *(slot.view for slot in curves), self._key),
            grid("profiles", *(slot.view for slot in profiles)),
            words.pane(words.key(PROFILE_KEY)),
            self._table,
        )

    def aim(self, market: Market) -> None:
        self.pause()
        if (market := continuum.background(market)) != self._market:
            self._market, self._results, self._problem, self._finished = market, {}, "", False
            self._easel.refresh(*self._slots)
        self._describe()

    def start(self) -> None:
        if not self._finished:
            tasks = continuum.cut_tasks(self._market)
            self._work.start(list(tasks.values()), partial(self._report, list(tasks)))

    def pause(self) -> None:
        self._work.drop()

    def _report(self, points: list[Point], job: Job) -> None:
        if job.ended:
            results = sorted(job.results.items()) if job.succeeded else []
            self._results = {points[at]: result for at, result in results if result is not None}
            self._problem = f"There is no cut: {job.error}." if job.error else ""
            self._finished = True
            self._describe()
            self._easel.refresh(*self._slots)

    def _series(self, name: str, model: str, simulated: bool) -> Series:
        scale = words.OBSERVABLES[name].scale
        rows = [
            (point.formality, scale * result.values[name], scale * result.errors[name])
            for point, result in self._results.items()
            if point[:2] == (model, simulated)
        ]
        return Series(*np.array(rows, dtype=float).reshape(-1, 3).T.copy())

    @property
    def _order_book(self) -> Measurement | None:
        return self._results.get(Point("order-book", continuum.can_simulate(self._market), None))

    def _paint_curves(self, name: str, plot: CutPlot) -> None:
        runs, book = self._series(name, "gas", True), self._order_book
        plot.show(
            self._series(name, "gas", False),
            self._series(name, "instant", False),
            runs,
            list(map(words.estimate, runs.value, runs.error)),
            words.OBSERVABLES[name].scale * book.values[name] if book else math.nan,
        )

    def _books(self, formality: float) -> dict[str, Floats | None]:
        results = {
            "simulation": self._results.get(Point("gas", True, formality)),
            "equation": self._results.get(Point("gas", False, formality)),
            "order_book": self._order_book,
        }
        return {name: result.book if result else None for name, result in results.items()}

    def _paint_profile(self, formality: float, plot: ProfilePlot) -> None:
        books = [book for one in PROFILES for book in self._books(one).values()]
        top = max((book.max() for book in books if book is not None), default=0.0)
        plot.show(self._market, self._books(formality), top)

    def _describe(self) -> None:
        market, simulated = self._market, continuum.can_simulate(self._market)
        key, plain, warnings = {"equation": "gas equation"}, [], [self._problem]
        if market.sizes == "unit":
            key["instant"] = "instant-matching equation"
        if simulated:
            key["dot"] = "simulation ± 2 standard errors"
            plain.append(f"Each dot averages {continuum.cut_lifetimes(market):g} order lifetimes.")
        elif not self._problem:
            warnings.append(words.why_not_simulated(market))
        if measure.as_order_book(market) is not None:
            key["order-book"] = "order book, " + ("simulated" if simulated else "from its equation")
        (plain if "order-book" in key else warnings).append(words.about_order_book(market))
        if not self._finished:
            plain.append("Computing…")
        self._key.object = words.key(key) + words.notes(plain, warnings)
        header = [f"{one.label} ({one.unit})" for one in words.OBSERVABLES.values()]
        self._table.object = words.table(
            "The cut in numbers", ["Formality", "Method", *header], self._rows()
        )

    def _rows(self) -> list[list[str]]:
        rows = []
        for formality in [*SIMULATED_FORMALITIES.tolist(), None]:
            for point, result in self._results.items():
                if point.formality == formality and point.model != "instant":
                    numbers = [
                        words.estimate(
                            one.scale * result.values[name], one.scale * result.errors[name]
                        )
                        for name, one in words.OBSERVABLES.items()
                    ]
                    where = "order book" if formality is None else f"{formality:g}"
                    rows.append([where, "simulation" if point.simulated else "equation", *numbers])
        return rows
