"""One of several server processes. Its connections come from the dispatcher."""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream

from dashboard.server import application, stopping
from dashboard.server.settings import Settings
from dashboard.server.sockets import ViewerSocket

REPORT_SECONDS = 0.1


async def serve(
    settings: Settings, process: int, line: socket.socket, report: Callable[[int], Any]
) -> None:
    """Serve the connections that arrive on `line`, and keep `report`ing the number of viewers."""
    server = application.Server(application.start(settings, process))
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    line.setblocking(False)
    loop.add_reader(line, readable.set)
    while True:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(readable.wait(), REPORT_SECONDS)
        readable.clear()
        if taken := _receive(line, server):
            await loop.sock_sendall(line, bytes(taken))
        report(len(ViewerSocket.connected))


def _receive(line: socket.socket, server: HTTPServer) -> int:
    """Returns the number of connections taken. The dispatcher is owed a byte for each."""
    taken = 0
    while True:
        try:
            message, descriptors, _, _ = socket.recv_fds(line, 1, 1)
        except BlockingIOError:
            return taken
        except ConnectionError:
            message = b""
        if not message:
            # The dispatcher is gone, however it ended.
            stopping.leave()
        taken += 1
        for descriptor in descriptors:
            connection = socket.socket(fileno=descriptor)
            try:
                address = connection.getpeername()
            except OSError:
                connection.close()
            else:
                server.handle_stream(IOStream(connection), address)
