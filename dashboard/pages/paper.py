"""The Paper page: each result figure, computed when first asked for and shared between viewers."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from html import escape
from typing import Any, NamedTuple

import panel as pn
from bokeh.models.layouts import Spacer
from markupsafe import Markup

from dashboard import widgets
from dashboard.core.jobs import Job
from dashboard.plots import paper_cards
from dashboard.plots.paper_texts import CARDS, CITATION, PROFILE_GAP
from dashboard.core.viewer import Viewer
from engine.studies.paper import EXPERIMENTS
from engine.studies.paper.records import Experiment, Figure

KEPT_SEEDS = 4
"""Each holds about 10 MB."""


class Finished(NamedTuple):
    experiment: Experiment
    figures: tuple[Figure, ...]
    markup: str


class Once:
    """A task that keeps its result. A second caller waits for the first; a failure is not kept."""

    def __init__(self, task: Callable[[], Any]) -> None:
        self._task, self._lock = task, threading.Lock()
        self._kept: list[Any] = []

    def __call__(self) -> Any:
        with self._lock:
            if not self._kept:
                self._kept.append(self._task())
        return self._kept[0]


@lru_cache(KEPT_SEEDS)
def shared_tasks(seed: int) -> list[Once]:
    """All the page's work, in the order of its cards. The last of a section gives `Finished`."""
    return [task for experiment in EXPERIMENTS for task in _tasks(experiment, seed)]


def _tasks(experiment: Experiment, seed: int) -> list[Once]:
    runs = [Once(task) for task in experiment.tasks(seed)]
    figures = Once(lambda: experiment.summarise([run() for run in runs]))

    def draw(place: int) -> Markup:
        return paper_cards.card(figures()[place])

    cards = [Once(partial(draw, place)) for place in range(len(experiment.figures))]

    def finish() -> Finished:
        section = paper_cards.section(experiment, [card() for card in cards], live=True)
        return Finished(experiment, figures(), str(section))

    return [*runs, *cards, Once(finish)]


@cache
def _awaited(experiment: Experiment, words: str) -> str:
    cards = [paper_cards.awaited(number, words) for number in experiment.figures]
    return str(paper_cards.section(experiment, cards, live=True))


class PaperPage:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer, self._seed = viewer, 1
        self._job: Job | None = None
        self._shown: dict[Experiment, tuple[Figure, ...]] = {}
        self._sections = {one: widgets.html("", "paper") for one in EXPERIMENTS}
        self._status = widgets.html("", "paper", sizing_mode=None)
        # One button for all three jobs, so that the keyboard's focus stays where it is.
        self._button = widgets.button("Cancel", self._press, primary=True)
        # Each Panel component costs the event loop some milliseconds a viewer, so the cards are
        # plain HTML. The page's script writes the figure of a pressed "Open in Live" here.
        pressed = Spacer(name="paper_opened", visible=False)
        pressed.on_change("tags", lambda attr, old, new: self._open_in_live(new))
        self.view = widgets.column(
            widgets.html(_introduction(), "paper"),
            widgets.row(self._button, self._status, align_items="center"),
            *self._sections.values(),
            pn.pane.Bokeh(pressed, margin=0),
        )
        self._start()

    def _open_in_live(self, tags: list[Any]) -> None:
        for number, card in CARDS.items():
            if tags[:1] == [number]:
                speed = self._viewer.state.scenario.speed
                self._viewer.open_in_live(replace(card.live, speed=speed))
                if card.live_note:
                    self._viewer.notify(card.live_note)

    def _press(self) -> None:
        job = self._job
        assert job is not None
        if not (job.ended or job.cancelled):
            job.cancel()
            self._show_state(job)
            return
        if job.succeeded:
            self._seed += 1
            self._shown = {}
        self._start()

    def _start(self) -> None:
        self._job = self._viewer.jobs.start(shared_tasks(self._seed), self._report)
        self._show_state(self._job)

    def _report(self, job: Job) -> None:
        if job is not self._job:
            return
        for result in job.results.values():
            if isinstance(result, Finished) and result.experiment not in self._shown:
                self._shown[result.experiment] = result.figures
                self._sections[result.experiment].object = result.markup
        self._show_state(job)

    def _show_state(self, job: Job) -> None:
        figures = [figure for some in self._shown.values() for figure in some]
        count = f"{len(figures)} of {len(CARDS)} figures"
        waiting = "Not computed yet."
        if job.succeeded:
            passed = all(check.passed for figure in figures for check in figure.checks)
            label, status = (
                "Run again with new random numbers",
                (
                    f'<span class="verdict {"good" if passed else "warning"}">'
                    f"{paper_cards.verdict(figures)}</span> "
                    f'<span class="muted">{paper_cards.caveat(figures)} Seed {self._seed}.</span>'
                ),
            )
        elif job.error:
            label = "Try again"
            status = f'<span class="warning">Stopped at {count}: {escape(job.error)}.</span>'
        elif job.cancelled:
            label, status = "Continue", f'<span class="muted">Cancelled at {count}.</span>'
        else:
            label, waiting = "Cancel", "Computing…"
            status = (
                f'<label class="progress"><progress value="{len(job.results)}" '
                f'max="{job.total}"></progress> {count}</label>'
            )
        self._button.label = label
        self._status.object = f'<div role="status">{status}</div>'
        for experiment, section in self._sections.items():
            if experiment not in self._shown:
                section.object = _awaited(experiment, waiting)


def _introduction() -> str:
    return (
        f'<h2>The paper, reproduced</h2><p class="lead">Every result figure of {CITATION}, '
        "computed here at the paper’s own settings. Under each is the measured gap between its "
        f"methods. {PROFILE_GAP}</p><script>{paper_cards.script()}</script>"
    )


def build(viewer: Viewer) -> pn.Column:
    return PaperPage(viewer).view


# This module is imported in a thread, and `build` runs on the event loop: typeset here.
for _number in CARDS:
    paper_cards.awaited(_number, "")
