"""Gives `panel serve app.py` the routes and guards of `market-continuum serve`."""

import contextlib
import socket
from typing import Any

import panel as pn
import psutil
from panel.io.server import AutoloadJsHandler, DocHandler, WSHandler
from threadpoolctl import threadpool_limits
from tornado.process import task_id

from dashboard.core import addresses, internals
from dashboard.server import page, routes
from dashboard.server.sockets import ViewerSocket

_WAKE_HEADER = "X-Market-Continuum-Wake"
_installed = False


def serve_session() -> None:
    """Fill the document of the session that `panel serve` is starting."""
    global _installed
    document = pn.state.curdoc
    assert document is not None, "start the dashboard with `panel serve app.py`"
    page.isolate(document)
    context: Any = document.session_context
    # With --warm the script first runs before there is a server.
    if not _installed and context and context.server_context:
        _installed = True
        _install(context.server_context.application_context)
    # Only now, so that the other processes wake while this one is busy importing.
    from dashboard.shell import serve_viewer

    if _WAKE_HEADER not in pn.state.headers:
        serve_viewer()


def _install(application: Any) -> None:
    # NumPy is loaded already, with a BLAS thread a core that would spin against the streams.
    threadpool_limits(1, "blas")
    handlers: list[Any] = [
        handler
        for handler in internals.requests_in_progress()
        if getattr(handler, "application_context", None) is application
    ]
    for handler in handlers:
        if type(handler) is AutoloadJsHandler:
            handler.detach().close()
        internals.take_over(handler, {DocHandler: page.Page, WSHandler: ViewerSocket})
    web, request = handlers[0].application, handlers[0].request
    routes.install(web, application.url)
    sockets = psutil.Process().net_connections("tcp")
    if bound := [link.laddr for link in sockets if link.status == psutil.CONN_LISTEN]:
        path = web.prefix + application.url
        hosts = tuple(address.ip for address in bound)
        addresses.listening = addresses.Listening(hosts, bound[0].port, path, request.protocol)
        if task_id() is not None:
            _wake_another_process(addresses.listening)


def _wake_another_process(own: addresses.Listening) -> None:
    """Under --num-procs, a process cannot serve the page's modules until it has run the script.

    This process is busy, so an idle one takes the request, and wakes the next in the same way.
    """
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(own.hosts[0], own.hosts[0])
    with contextlib.suppress(OSError), socket.create_connection((host, own.port), 1) as link:
        link.sendall(f"GET {own.path} HTTP/1.0\r\n{_WAKE_HEADER}: 1\r\n\r\n".encode())
