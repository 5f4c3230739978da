"""Draws the page's many figures without holding up anyone's live stream.

Each is rendered in the job pool. The event loop then changes one figure at a time, and does other
work in between. Nothing happens while the page is out of sight.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import panel as pn
from bokeh.models import Column
from bokeh.models.ui.panes import Pane

from dashboard import turns, widgets
from dashboard.core.jobs import Job
from dashboard.plots.continuum_base import LayeredPlot
from dashboard.ui.theme import Palette
from dashboard.core.viewer import Viewer

Plot = TypeVar("Plot", bound=LayeredPlot)
Look = tuple[Palette, bool]


class Slot(Generic[Plot]):
    """A figure's place on the page, which keeps its height while the figure is made."""

    def __init__(
        self, make: Callable[[Look], Plot], paint: Callable[[Plot], object], height: int
    ) -> None:
        self.make, self.paint = make, paint
        self.plot: Plot | None = None
        self.stale = True
        # Bokeh lays out a whole tree at each change, and stops only at a plain Pane.
        self.frame = Pane(styles={"width": "100%"})
        size: dict[str, Any] = {"height": height, "sizing_mode": "stretch_width", "margin": 0}
        self.view = pn.pane.Bokeh(Column(children=[self.frame], **size), **size)


class Easel:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._slots: list[Slot[Any]] = []
        self._rendering = self._painting = False
        viewer.on_restyle(self.resume)

    @property
    def in_sight(self) -> bool:
        return self._viewer.state.page == "continuum"

    def slot(
        self, make: Callable[[Look], Plot], paint: Callable[[Plot], object], height: int
    ) -> Slot[Plot]:
        """`make` runs once, in the pool; `paint` fills the plot, now and after each `refresh`."""
        self._slots.append(slot := Slot(make, paint, height))
        return slot

    def refresh(self, *slots: Slot[Any]) -> None:
        for slot in slots:
            slot.stale = True
        self.resume()

    def resume(self) -> None:
        if not self.in_sight:
            return
        # One at a time: HoloViews renders under a lock, so a second would only block a worker.
        blank = next((slot for slot in self._slots if slot.plot is None), None)
        if blank and not self._rendering:
            self._rendering, look = True, self._look
            self._viewer.jobs.start([lambda: blank.make(look)], lambda job: self._made(blank, job))
        if not self._painting:
            self._painting = True
            self._viewer.session.spawn(self._paint_all())

    @property
    def _look(self) -> Look:
        return self._viewer.palette, self._viewer.state.presenting

    def _made(self, slot: Slot[Any], job: Job) -> None:
        if job.succeeded:
            slot.plot, self._rendering = job.results[0], False
            self.resume()
        elif job.ended:
            self._viewer.notify(f"A plot could not be drawn: {job.error}. Reload the page.")

    def _is_due(self, slot: Slot[Any]) -> bool:
        return (
            self.in_sight and slot.plot is not None and (slot.stale or slot.plot.look != self._look)
        )

    async def _paint_all(self) -> None:
        try:
            while any(map(self._is_due, self._slots)):
                for slot in filter(self._is_due, self._slots):
                    await turns.change(self._viewer.session, partial(self._paint, slot))
        finally:
            self._painting = False

    def _paint(self, slot: Slot[Any]) -> None:
        assert slot.plot is not None
        if slot.plot.look != self._look:
            slot.plot.restyle(self._look)
        if slot.stale:
            slot.stale = False
            slot.paint(slot.plot)
        if not slot.frame.elements:
            slot.frame.elements = [slot.plot.figure]


class Work:
    """A section's job. Starting another drops the last one, and its late reports with it."""

    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._job: Job | None = None

    def start(self, tasks: Sequence[Callable[[], Any]], report: Callable[[Job], object]) -> Job:
        self.drop()
        self._job = self._viewer.jobs.start(tasks, lambda job: job is self._job and report(job))
        return self._job

    def drop(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None


def grid(kind: str, *parts: Any) -> pn.Column:
    """Parts in as many columns as the width allows; `kind` is a class of the page's styles."""
    return pn.Column(
        *parts,
        css_classes=["grid", kind],
        stylesheets=widgets.styled("continuum"),
        sizing_mode="stretch_width",
        margin=0,
    )
