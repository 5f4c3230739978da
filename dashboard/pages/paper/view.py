"""Computes each experiment once for all viewers. The browser keeps the seed and says what to do."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dashboard.core import templates
from dashboard.core.controls import CONTROLS, checked
from dashboard.core.jobs import Jobs, Shared
from dashboard.core.requests import action, fields
from dashboard.core.viewer import Page, Viewer
from dashboard.pages.paper import plots, wording
from dashboard.pages.paper.texts import CARDS
from engine import checks
from engine.studies.paper import EXPERIMENTS
from engine.studies.paper.records import Experiment, Figure

KEPT_SEEDS = 4


class Work:
    """One experiment with one seed, in jobs that are short enough to cancel between."""

    def __init__(self, experiment: Experiment, seed: int) -> None:
        self.experiment, self.tasks = experiment, experiment.tasks(seed)
        self.results: dict[int, Any] = {}
        self._run = Shared(self._run_task, len(self.tasks))
        self._summary = Shared(self._summarise, 1)

    async def figures(
        self, jobs: Jobs, progress: Callable[[], object] = tuple
    ) -> tuple[Figure, ...]:
        """One task at a time, which leaves the other cores to the live streams."""
        for place in range(len(self.tasks)):
            if place not in self.results:
                await jobs.share(self._run, place)
                progress()
        figures: tuple[Figure, ...] = await jobs.share(self._summary)
        return figures

    def _run_task(self, place: int) -> None:
        self.results[place] = self.tasks[place]()

    def _summarise(self) -> tuple[Figure, ...]:
        figures = self.experiment.summarise([self.results[one] for one in range(len(self.tasks))])
        self.results = dict.fromkeys(self.results)  # Only their count is still needed.
        return figures


@lru_cache(KEPT_SEEDS)
def _works(seed: int) -> list[Work]:
    return [Work(experiment, seed) for experiment in EXPERIMENTS]


_DRAWN = Shared(lambda name, figure: plots.draw(name, plots.named([figure])[name]), 16 * KEPT_SEEDS)


def _figure_number(text: Any) -> int:
    return int(checks.choice("figure", text, tuple(map(str, CARDS))))


class View(Page):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._seed, self._running = 0, False
        self._works: list[Work] = []
        self._shown: set[int] = set()
        self._task: asyncio.Task[Any] | None = None
        viewer.show("page-paper", "pages/paper/page.html", experiments=EXPERIMENTS)

    def enter(self) -> None:
        self.leave()
        if self._works and self.viewer.state.page == "paper":
            self._task = self.viewer.spawn(self._compute(), failed=self._show_status)

    def leave(self) -> None:
        if self._task is not None:
            self._task.cancel()

    @action
    def follow(self, wish: Any) -> None:
        """Run or rest with a seed. `shown` lists the figures that the browser has of it."""
        seed, running, shown = fields(wish, "seed", "running", "shown")
        # Held here too, since other viewers' seeds may push this one out of the cache.
        if (seed := checked(CONTROLS["seed"], seed)) != self._seed or not self._works:
            self._seed, self._works = seed, _works(seed)
        self._running = running is True
        self._shown = {number for number in CARDS if isinstance(shown, list) and number in shown}
        self.enter()

    @action
    async def plot(self, wanted: Any) -> Any:
        seed, number, name = fields(wanted, "seed", "figure", "name")
        seed, number, jobs = (
            checked(CONTROLS["seed"], seed),
            _figure_number(number),
            self.viewer.jobs,
        )
        works = self._works if self._works and seed == self._seed else _works(seed)
        work = next(one for one in works if number in one.experiment.figures)
        figure = next(one for one in await work.figures(jobs) if one.number == number)
        return await jobs.share(_DRAWN, checks.choice("plot", name, plots.named([figure])), figure)

    @action
    def open(self, number: Any) -> None:
        card = CARDS[_figure_number(number)]
        self.viewer.open_in_live(replace(card.live, speed=self.viewer.state.scenario.speed))
        if card.live_note:
            self.viewer.notify(card.live_note)

    async def _compute(self) -> None:
        figures: list[Figure] = []
        for experiment in EXPERIMENTS:
            if experiment.figures[0] not in self._shown:
                self._show_section(experiment, [])
        for work in self._works:
            self._show_status()
            # What a browser brings from an earlier connection must follow a change of language too.
            if self._running or work.experiment.figures[0] in self._shown:
                figures += await work.figures(self.viewer.jobs, self._show_status)
                self._shown.update(work.experiment.figures)
                self._show_section(work.experiment, figures)
        self._show_status(figures=figures)

    def _show_section(self, experiment: Experiment, figures: list[Figure]) -> None:
        numbered = {figure.number: figure for figure in figures}
        values = {"experiment": experiment, "figures": numbered, "running": self._running}
        self._show(f"paper-{experiment.figures[0]}", "section", live=True, **values)

    def _show_status(self, error: str = "", figures: Sequence[Figure] = ()) -> None:
        works = self._works
        share = sum(len(one.results) for one in works) / sum(len(one.tasks) for one in works)
        values = {"error": error, "figures": figures, "running": self._running, "share": share}
        self._show("paper-status", "status", done=len(self._shown), **values)

    def _show(self, element: str, template: str, **values: Any) -> None:
        self.viewer.show(
            element, f"pages/paper/{template}.html", seed=self._seed, words=wording, **values
        )


# This module is imported in a thread, and the cards are filled on the event loop: prepare here.
for _piece in {piece for card in CARDS.values() for piece in card.equation}:
    wording.formula(_piece)
for _name in ("page", "parts", "section", "status"):
    templates.load(f"pages/paper/{_name}.html")
