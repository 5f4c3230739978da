"""The Paper page: each result figure, computed when first asked for and shared between viewers."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from html import escape
from typing import Any, NamedTuple

import panel as pn

from dashboard import widgets
from dashboard.jobs import Job
from dashboard.plots import paper_cards
from dashboard.plots.paper_texts import CARDS, CITATION, PROFILE_GAP, SECTIONS
from dashboard.viewer import Viewer
from engine.studies.paper import EXPERIMENTS, annealing
from engine.studies.paper.records import Experiment, Figure

KEPT_SEEDS = 4
"""Each holds about 10 MB."""


class Finished(NamedTuple):
    figure: Figure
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
    """All the page's work, in the order of its cards. The tasks that end a card give `Finished`."""
    return [task for experiment in EXPERIMENTS for task in _tasks(experiment, seed)]


def _tasks(experiment: Experiment, seed: int) -> list[Once]:
    runs = [Once(task) for task in experiment.tasks(seed)]
    figures = Once(lambda: experiment.summarise([run() for run in runs]))

    def finish(place: int) -> Finished:
        return Finished(figures()[place], str(paper_cards.card(figures()[place])))

    return runs + [Once(partial(finish, place)) for place in range(len(experiment.figures))]


class PaperPage:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer, self._seed = viewer, 1
        self._job: Job | None = None
        self._shown: dict[int, Figure] = {}
        self._bodies = {number: widgets.html("", "paper") for number in CARDS}
        self._status = widgets.html("", "paper", sizing_mode=None)
        # One button for all three jobs, so that the keyboard's focus stays where it is.
        self._button = widgets.button("Cancel", self._press, primary=True)
        self.view = widgets.column(
            widgets.html(_introduction(), "paper"),
            widgets.row(self._button, self._status, align_items="center"),
            *(part for experiment in EXPERIMENTS for part in self._section(experiment)),
        )
        self._start()

    def _section(self, experiment: Experiment) -> list[Any]:
        title = f'<h2 class="section">{SECTIONS[experiment.name]}</h2>'
        cards = widgets.column(
            *map(self._card, experiment.figures),
            css_classes=["cards", "wide"] if experiment is annealing.EXPERIMENT else ["cards"],
            stylesheets=widgets.styled("paper"),
            styles={},
        )
        return [widgets.html(title, "paper"), cards]

    def _card(self, number: int) -> pn.Column:
        live = widgets.button("Open in Live", partial(self._open_in_live, number))
        live.styles = {"margin-top": "auto"}
        return widgets.card(
            self._bodies[number], live, styles={"gap": "12px", "align-self": "stretch"}
        )

    def _open_in_live(self, number: int) -> None:
        card, current = CARDS[number], self._viewer.state.scenario
        self._viewer.open_in_live(replace(card.live, speed=current.speed))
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
            if isinstance(result, Finished) and result.figure.number not in self._shown:
                self._shown[result.figure.number] = result.figure
                self._bodies[result.figure.number].object = result.markup
        self._show_state(job)

    def _show_state(self, job: Job) -> None:
        count = f"{len(self._shown)} of {len(CARDS)} figures"
        waiting = "Not computed yet."
        if job.succeeded:
            figures = list(self._shown.values())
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
        for number, body in self._bodies.items():
            if number not in self._shown:
                body.object = str(paper_cards.awaited(number, waiting))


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
