"""One of several server processes. Its connections come from the dispatcher."""

import asyncio
import socket
from collections.abc import Callable
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders
from tornado.iostream import IOStream
from tornado.web import OutputTransform

from dashboard.server import application, stopping
from dashboard.server.settings import Settings
from dashboard.server.sockets import ViewerSocket

REPORT_SECONDS = 0.1


class _OneRequestEach(OutputTransform):
    """Asks the client for a new connection each time, so that the dispatcher sees every page."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


async def serve(
    settings: Settings, process: int, line: socket.socket, report: Callable[[int], Any]
) -> None:
    """Serve the connections that arrive on `line`, and keep `report`ing the number of viewers."""
    web = application.start(settings, process)
    web.add_transform(_OneRequestEach)
    server = application.http_server(web)

    line.setblocking(False)
    asyncio.get_running_loop().add_reader(line, _receive, line, server)
    while True:
        report(len(ViewerSocket.connected))
        await asyncio.sleep(REPORT_SECONDS)


def _receive(line: socket.socket, server: HTTPServer) -> None:
    while True:
        try:
            message, descriptors, _, _ = socket.recv_fds(line, 1, 1)
        except BlockingIOError:
            return
        if not message:
            # The dispatcher is gone, however it ended.
            stopping.leave()
        for descriptor in descriptors:
            connection = socket.socket(fileno=descriptor)
            try:
                address = connection.getpeername()
            except OSError:
                connection.close()
            else:
                server.handle_stream(IOStream(connection), address)
