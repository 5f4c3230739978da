"""The routes and limits of one process's web server."""

import sys
from typing import Any
from weakref import WeakSet

from bokeh.document import Document
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings as bokeh_settings
from panel.io.application import Application
from panel.io.state import set_curdoc
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream
from tornado.web import OutputTransform, RequestHandler

from dashboard.core import admission
from dashboard.core.internals import EventLoopHandler
from dashboard.server import page, routes
from dashboard.server.settings import Settings
from dashboard.shell import serve_viewer

MAX_CONNECTIONS = 500 if sys.platform == "win32" else None
"""On Windows Tornado waits with `select`, which fails for good past 512 sockets."""
MAX_REQUEST_BODY_BYTES = 2**16
"""No route takes a body."""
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
        page.isolate(document)
        serve_viewer()


class _Dashboard(EventLoopHandler):
    def __init__(self, process: int) -> None:
        super().__init__(_fill)
        self._process = process

    def process_request(self, request: Any) -> dict[str, Any]:
        """What goes in a page's token, which the page presents when it opens its socket."""
        return {PROCESS_KEY: self._process}


class _OneRequestEach(OutputTransform):
    """So that the dispatcher sees every page, and no idle connection counts against a limit."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


class Server(HTTPServer):
    """The caller brings the connections."""

    def initialize(self, web: BokehTornado) -> None:  # type: ignore[override]
        super().initialize(
            web,
            max_body_size=MAX_REQUEST_BODY_BYTES,
            idle_connection_timeout=IDLE_CONNECTION_SECONDS,
        )
        self._streams: WeakSet[IOStream] = WeakSet()

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        if MAX_CONNECTIONS and sum(not held.closed() for held in self._streams) >= MAX_CONNECTIONS:
            return stream.close()
        self._streams.add(stream)
        super().handle_stream(stream, address)


def start(settings: Settings, process: int = 0) -> BokehTornado:
    """Start the dashboard on the running event loop."""
    # The check walks every model of each new page, to warn of the slots that are empty on purpose.
    bokeh_settings.perform_document_validation = False
    web = BokehTornado(
        {"/": Application(_Dashboard(process))},
        prefix=settings.prefix,
        extra_websocket_origins=settings.allow_origin,
        use_index=False,
        # Else the page's token repeats all of the request's headers and cookies.
        include_headers=["Accept-Language"],
        include_cookies=[],
        session_token_expiration=TOKEN_SECONDS,
        check_unused_sessions_milliseconds=SWEEP_SECONDS * 1000,
        unused_session_lifetime_milliseconds=round(admission.SECONDS_TO_ARRIVE * 1000),
        keep_alive_milliseconds=0,
    )
    link = ("/app/?", PanelLink, {"home": f"{web.prefix}/"})
    routes.install(web, "/", ("/liveness", Liveness, {}), link)
    if settings.processes > 1 or MAX_CONNECTIONS:
        web.add_transform(_OneRequestEach)
    web.initialize(IOLoop.current())
    web.start()
    return web
