"""The routes and limits of one process's web server."""

import re
from typing import Any

from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.embed.bundle import extension_dirs
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings as bokeh_settings
from panel.io.application import Application
from panel.io.resources import COMPONENT_PATH
from panel.io.state import set_curdoc
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.web import RequestHandler

from dashboard import admission
from dashboard.server import static
from dashboard.server.settings import Settings
from dashboard.server.sockets import ViewerSocket, hush_writes_to_closed_tabs
from dashboard.shell import serve_viewer

MAX_MESSAGE_BYTES = 4 * 2**20
"""Above the largest things that a page sends: a scenario file, and a chunk of an upload."""
MAX_REQUEST_BODY_BYTES = 2**16
"""No route takes a body."""
PING_SECONDS = 20
"""A client is pinged this often, and has this long to answer before it loses its seat.

The answer may have to queue behind a chunk of an upload on a slow link.
"""
IDLE_CONNECTION_SECONDS = 75
SWEEP_SECONDS = 2
TOKEN_SECONDS = 900
"""How long a page may take to load its scripts and open its socket."""
PROCESS_KEY = "process"


class Liveness(RequestHandler):
    """Answers from the event loop, and builds no document."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"alive": True})

    head = get


class PanelLink(RequestHandler):
    """Links made under `panel serve app.py` lead to /app."""

    def initialize(self, home: str) -> None:
        self._home = home

    def get(self) -> None:
        self.redirect(f"{self._home}?{self.request.query}" if self.request.query else self._home)


def _fill(document: Document) -> None:
    with set_curdoc(document):
        serve_viewer()


class _Dashboard(Application):
    def __init__(self, process: int) -> None:
        super().__init__(FunctionHandler(_fill))
        self._process = process

    def process_request(self, request: Any) -> dict[str, Any]:
        """What goes in a page's token, which the page presents when it opens its socket."""
        return super().process_request(request) | {PROCESS_KEY: self._process}


def start(settings: Settings, process: int = 0) -> BokehTornado:
    """Start the dashboard on the running event loop."""
    # The check walks every model of each new page, to warn of the slots that are empty on purpose.
    bokeh_settings.perform_document_validation = False
    hush_writes_to_closed_tabs()
    web = BokehTornado(
        {"/": _Dashboard(process)},
        prefix=settings.prefix,
        extra_websocket_origins=settings.allow_origin,
        use_index=False,
        compress_response=True,
        # Else the page's token repeats the request's headers and cookies, which nothing reads.
        include_headers=["Host"],
        include_cookies=[],
        session_token_expiration=TOKEN_SECONDS,
        check_unused_sessions_milliseconds=SWEEP_SECONDS * 1000,
        unused_session_lifetime_milliseconds=round(admission.SECONDS_TO_ARRIVE * 1000),
        websocket_max_message_size_bytes=MAX_MESSAGE_BYTES,
        # Bokeh's own pings never look for an answer; Tornado's do.
        keep_alive_milliseconds=0,
        websocket_ping_interval=PING_SECONDS,
        websocket_ping_timeout=PING_SECONDS,
    )
    web.add_handlers(".*", _routes(web))
    web.initialize(IOLoop.current())
    web.start()
    return web


def http_server(web: BokehTornado) -> HTTPServer:
    """The caller brings the connections."""
    return HTTPServer(
        web, max_body_size=MAX_REQUEST_BODY_BYTES, idle_connection_timeout=IDLE_CONNECTION_SECONDS
    )


def _routes(web: BokehTornado) -> list[Any]:
    """These are tried before Bokeh's own."""
    socket = {
        "application_context": web.applications["/"],
        "bokeh_websocket_path": f"{web.prefix}/ws",
    }
    routes = [
        ("/ws", ViewerSocket, socket),
        ("/liveness", Liveness, {}),
        ("/app/?", PanelLink, {"home": f"{web.prefix}/"}),
        ("/static/extensions/(.*)", static.ExtensionFiles, {"root": extension_dirs}),
        ("/static/(.*)", static.BokehFiles, {}),
        (f"/{COMPONENT_PATH}(.*)", static.ComponentFiles, {}),
    ]
    return [(re.escape(web.prefix) + path, *rest) for path, *rest in routes]
