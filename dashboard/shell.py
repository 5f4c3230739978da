"""Answers a request for the page: its HTML, and the session that its script connects to."""

import sys
from functools import cache
from typing import Any
from urllib.parse import urlencode

import bokeh
import panel as pn
from markupsafe import Markup

from dashboard import scripts
from dashboard.core import admission, links, templates, translation
from dashboard.core.navigation import PAGES
from dashboard.core.session import Session
from dashboard.core.state import State
from dashboard.core.viewer import described
from dashboard.tab import Tab
from dashboard.ui import shell, theme
from dashboard.ui.stage import plots

STYLES = ("ui/*.css", "ui/*/*.css", "pages/*/*.css")
TOKEN_ONLY_KEY = "_token"
"""A page that has lost its connection asks for a new session, and nothing else, with this key."""
# Each time the event loop does I/O it must win the GIL back from any busy thread.
SWITCH_SECONDS = 0.001


def prepare() -> None:
    """Build what all viewers share, so that the first of them does not wait for it."""
    shell.head(*STYLES)
    shell.body(translation.language(translation.SOURCE))
    plots.stage_figure()


def serve_viewer() -> None:
    """Fill the current session's document: with the dashboard or, past the limit, an apology."""
    document = pn.state.curdoc
    assert document is not None, "start the dashboard with `panel serve app.py`"
    arguments = {key: values[-1] for key, values in pn.state.session_args.items() if values}
    state = State()
    links.restore(state, urlencode(arguments))
    browsers = translation.preferred(str(pn.state.headers.get("Accept-Language", "")))
    language = translation.language(browsers if state.lang == "auto" else state.lang)
    variables = document.template_variables
    variables.update(state=state, language=language, head=shell.head(*STYLES))
    returning = TOKEN_ONLY_KEY in arguments
    if not returning and not admission.has_room(state.page):
        document.template = templates.load("ui/shell/full.html")
        variables["body"] = templates.render("ui/shell/apology.html", language, logo=shell.logo())
        return
    sys.setswitchinterval(SWITCH_SECONDS)
    Tab(Session(document), state.page, returning)
    variables.update(_scripts())
    if returning:
        document.template = templates.load("ui/shell/token.html")
        return
    document.template = templates.load("ui/shell/page.html")
    opening = {"state": described(state), "language": language.for_scripts}
    variables.update(body=shell.body(language), pages=PAGES, opening=_settings() | opening)


@cache
def _scripts() -> dict[str, Any]:
    addresses = [scripts.ROUTE + name for name in scripts.Scripts.__javascript_modules__]
    return {
        "release": scripts.digest(),
        "import_map": {"imports": {one: f"{one}?v={scripts.digest()}" for one in addresses}},
        "loader": Markup(scripts.LOADER.read_text(encoding="utf-8")),
        "bokeh": f"static/js/bokeh.min.js?v={bokeh.__version__}",
    }


@cache
def _settings() -> dict[str, Any]:
    return {
        "route": scripts.ROUTE,
        "release": scripts.digest(),
        "modules": scripts.Scripts.__javascript_modules__,
        "staged": [name for name, entry in PAGES.items() if entry.shows_stage],
        "palettes": theme.PALETTES,
    }
