"""Assembles a new tab: the template, the live plots, and a slot for each other page."""

import base64
import importlib
import sys
from functools import cache, partial
from types import ModuleType

import jinja2
import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS

from dashboard import admission, controls, links, presets, requests, theme
from dashboard.files import ASSETS, asset_text
from dashboard.jobs import Job
from dashboard.pages.live import embedded_plots
from dashboard.scenario import MAX_FILE_BYTES
from dashboard.session import Session
from dashboard.state import PAGES
from dashboard.viewer import Viewer

STYLES = ("controls", "shell", "live", "strip", "phone")
SCRIPTS = (
    *("numbers", "link", "controls", "ranges", "history", "depth", "plots"),
    *("readouts", "stage", "pictures", "dialogs", "main"),
)
# Each time the event loop does I/O it must win the GIL back from any busy thread.
SWITCH_SECONDS = 0.001


def prepare() -> None:
    """Build what all viewers share, so that the first of them does not wait for it."""
    _template("page.html")


def serve_viewer() -> None:
    """Fill the current session's document: with the dashboard or, past the limit, an apology."""
    document = pn.state.curdoc
    assert document is not None, "start the dashboard with `panel serve app.py`"
    document.title = "Market Continuum"
    if not admission.has_room():
        document.template = _template("full.html")
        return
    sys.setswitchinterval(SWITCH_SECONDS)
    viewer = Viewer(Session(document))
    query = {
        key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    for problem in links.restore(viewer.state, query):
        viewer.notify(problem)
    page = pn.Template(_template("page.html"))
    page.add_variable("state", viewer.state.param.values())
    for name in PAGES[1:]:
        page.add_panel(name, _PageSlot(name, viewer).column)
    with document.models.freeze():
        page.server_doc(document, title=document.title, location=False)
        _connect(document, viewer)


def _connect(document: Document, viewer: Viewer) -> None:
    channel = viewer.session.channel
    document.add_root(channel)
    channel.on_change("request", lambda attr, old, new: requests.handle(viewer, new))
    # The page recovers by reloading its URL, which also survives a restart of the server.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    for event in ("document_ready", "connection_lost"):
        announce = f"dispatchEvent(new CustomEvent('{event}', {{detail: channel}}))"
        document.js_on_event(event, CustomJS(args={"channel": channel}, code=announce))
    document.on_event("connection_lost", lambda event: viewer.close())
    document.on_session_destroyed(lambda context: viewer.close())


class _PageSlot:
    """Builds a page when it is first opened, so that a viewer pays only for what it looks at."""

    def __init__(self, name: str, viewer: Viewer) -> None:
        self.column = pn.Column(sizing_mode="stretch_width", margin=0)
        self._name, self._viewer, self._opened = name, viewer, False
        viewer.state.param.watch(self._open, ["page", "loaded"])

    def _open(self, *_: object) -> None:
        if self._viewer.state.page == self._name and not self._opened:
            self._opened = True
            # In a thread, since importing HoloViews or pandas would stall every live stream.
            load = partial(importlib.import_module, f"dashboard.pages.{self._name}")
            self._viewer.jobs.start([load], self._build)

    def _build(self, job: Job) -> None:
        if job.succeeded:
            module: ModuleType = job.results[0]
            self.column.objects = [module.build(self._viewer)]
            self._viewer.state.built = [*self._viewer.state.built, self._name]
        elif job.ended:
            self._opened = False
            self._viewer.notify(f"The {self._name} page could not be opened: {job.error}.")


@cache
def _template(name: str) -> jinja2.Template:
    logo = base64.b64encode(asset_text("logo.svg").encode()).decode()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS / "templates"), auto_reload=False, trim_blocks=True
    )
    environment.globals.update(
        controls=controls,
        presets={name: preset.label for name, preset in presets.MENU.items()},
        max_scenario_bytes=MAX_FILE_BYTES,
        pages=PAGES,
        theme=theme,
        plots=embedded_plots(),
        logo=f"data:image/svg+xml;base64,{logo}",
        styles="".join(asset_text(f"styles/{style}.css") for style in STYLES),
        scripts="".join(asset_text(f"scripts/{script}.js") for script in SCRIPTS),
    )
    return environment.get_template(name)
