"""The Data page's state. data.js sends each request, and waits for the answer to it."""

import asyncio
import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import panel as pn
from bokeh.models.widgets.inputs import TextInput

from dashboard import widgets
from dashboard.core.files import asset_text
from dashboard.core.jobs import Job
from dashboard.pages.data.analysis import Analysis, Options, analyse
from dashboard.pages.data.markup import part
from dashboard.pages.data.upload import Upload
from dashboard.plots.holoviews import restyle
from dashboard.core.viewer import Viewer
from engine import checks
from engine.data.options import ROLES
from engine.data.samples import SAMPLES, sample_file

_sample_file = cache(sample_file)


def build(viewer: Viewer) -> pn.Column:
    return DataPage(viewer).view


def _shelf() -> pn.FlexBox:
    """Cards side by side, as many as fit."""
    return widgets.row(align_items="stretch", sizing_mode="stretch_width")


def _card(markup: str, *more: Any, kind: str = "half") -> pn.Column:
    card = widgets.card(widgets.html(markup, "data"), *more, styles={})
    card.param.update(css_classes=["card", kind], stylesheets=widgets.styled("data"))
    return card


def _formats() -> list[pn.Column]:
    return [_card(part("adverts_help")), _card(part("events_help"))]


class DataPage:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._upload: Upload | None = None
        self._load: Callable[[], bytes] | None = None
        self._name = self._truth = ""
        self._analysis: Analysis | None = None
        self._job: Job | None = None
        self._waiting: Callable[[], Analysis] | None = None
        # Requests come in `value`. `placeholder` carries back the serial number of the last one
        # that is done, and its error.
        self._link = TextInput(visible=False, tags=["data_link"])
        self._link.on_change("value", lambda attr, old, new: self._handle(new))
        self._serial = 0
        self._summary, self._details = _shelf(), _shelf()
        self._summary.objects = _formats()
        self.view = widgets.column(
            _card(part("source"), kind="whole"),
            self._summary,
            self._details,
            pn.pane.Bokeh(self._link, visible=False),
            widgets.html(f"<script>{asset_text('scripts/data.js')}</script>"),
        )
        viewer.on_restyle(self._restyle)
        viewer.session.spawn(self._forget_when_closed())

    async def _forget_when_closed(self) -> None:
        try:
            await asyncio.Event().wait()
        finally:
            self._forget_file()

    def _forget_file(self) -> None:
        if self._upload:
            self._upload.discard()
        self._upload = self._load = self._waiting = None
        if self._job:
            self._job.cancel()

    def _handle(self, text: str) -> None:
        actions: dict[str, Callable[..., None]] = {
            "begin": self._begin,
            "chunk": self._chunk,
            "sample": self._sample,
            "reread": self._reread,
            "simulate": self._simulate,
        }
        try:
            self._serial, action, *values = json.loads(text)
            actions[checks.choice("the action", action, actions)](*values)
        except (ValueError, TypeError) as error:
            self._answer(str(error))

    def _answer(self, error: str = "") -> None:
        self._link.placeholder = json.dumps({"serial": self._serial, "error": error})

    def _begin(self, name: object, size: object) -> None:
        upload = Upload(name, size)
        self._forget_file()
        self._upload = upload
        self._answer()

    def _chunk(self, encoded: object) -> None:
        upload = self._upload
        if upload is None or self._load is not None:
            raise ValueError("No upload is under way. Choose the file again")
        try:
            upload.add(encoded)
        except ValueError:
            self._forget_file()
            raise
        if upload.received < upload.size:
            self._answer()
        else:
            self._load, self._name, self._truth = lambda: upload.data, upload.name, ""
            self._start(Options())

    def _sample(self, name: object) -> None:
        name = checks.choice("the sample", name, SAMPLES)
        self._forget_file()
        self._load, self._name, self._truth = partial(_sample_file, name), name, SAMPLES[name].truth
        self._start(Options())

    def _reread(self, roles: list[str], decimal: str, dates: str) -> None:
        """`roles` has each column's role, or "" for none."""
        if self._job or not (self._load and self._analysis and self._analysis.layout):
            raise ValueError("That file is no longer here, or is still being read. Choose it again")
        columns: dict[str, str | None] = dict.fromkeys(ROLES)
        for header, role in zip(self._analysis.layout.headers, roles, strict=True):
            if role and (rival := columns[checks.choice("a column's role", role, ROLES)]):
                raise ValueError(f"Columns {rival!r} and {header!r} cannot both be the {role}")
            if role:
                columns[role] = header
        self._start(Options(columns, decimal or None, dates or None))

    def _simulate(self) -> None:
        if self._analysis and self._analysis.simulation:
            self._viewer.open_in_live(self._analysis.simulation.market)
        self._answer()

    def _start(self, options: Options) -> None:
        """A viewer has one file in the pool at a time; only its latest wish waits behind it."""
        assert self._load is not None
        self._waiting = partial(analyse, self._load, options)
        if self._job is None:
            self._run_waiting()

    def _run_waiting(self) -> None:
        task, self._waiting = self._waiting, None
        self._job = self._viewer.jobs.start([task], self._finish) if task else None

    def _finish(self, job: Job) -> None:
        if not job.ended:
            return
        self._run_waiting()
        if not job.cancelled:
            analysis = job.results.get(0) or Analysis(Options(), error=job.error or "")
            self._show(analysis)
            self._answer(analysis.error)

    def _show(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._restyle()
        summary, tables = [], []
        if analysis.layout:
            summary.append(_card(part("reading", self._name, self._truth, analysis)))
        if analysis.measured:
            summary.append(_card(part("result", analysis.measured, analysis.simulation)))
            tables = [
                _card(part(name, analysis.measured), kind="third")
                for name in ("parameters", "set_aside")
            ]
        else:
            tables = _formats()
        charts = [
            _card(
                part("chart_title", chart),
                pn.pane.Bokeh(chart.figure, sizing_mode="stretch_width", margin=0),
                widgets.html(part("chart_caption", chart), "data"),
                kind="third",
            )
            for chart in analysis.charts
        ]
        self._summary.objects, self._details.objects = summary, charts + tables

    def _restyle(self) -> None:
        for chart in self._analysis.charts if self._analysis else ():
            restyle(chart.figure, self._viewer.palette, self._viewer.state.presenting)
