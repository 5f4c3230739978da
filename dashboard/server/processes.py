"""Several processes behind one port.

The first process accepts each connection, looks at its request without reading it, and passes the
socket itself to a worker. It carries no traffic, and has no thread or event loop, so it can fork
again whenever a worker dies.
"""

import asyncio
import contextlib
import logging
import mmap
import os
import selectors
import signal
import socket
import time
from collections import deque
from functools import partial
from typing import NamedTuple, NoReturn

from dashboard.core import admission
from dashboard.server import stopping, worker
from dashboard.server.routing import Router
from dashboard.server.settings import Settings

log = logging.getLogger(__name__)

HEAD_BYTES = 2**15
HEAD_SECONDS = 30.0
"""A connection that has not sent its request by then is closed."""
RETRY_SECONDS = 0.02
HANDOVER_SECONDS = 10.0
"""How long to wait for a worker that has hundreds of connections still to take."""
SHORTEST_LIFE_SECONDS = 1.0
"""A worker that dies younger than this is replaced no sooner."""


class _Worker(NamedTuple):
    pid: int
    line: socket.socket
    born: float
    sent: deque[socket.socket]
    """Held until the worker has them: macOS can lose a socket that is closed on its way."""


class Dispatcher:
    def __init__(self, settings: Settings, listeners: list[socket.socket]) -> None:
        self._settings, self._listeners = settings, listeners
        self._viewers = memoryview(mmap.mmap(-1, 4 * settings.processes)).cast("i")
        self._router = Router(settings.prefix, self._viewers, admission.limit())
        # Unlike epoll and kqueue, poll keeps no state in the kernel for a fork to share.
        self._selector = selectors.PollSelector()
        self._workers: dict[int, _Worker] = {}
        self._deadlines: dict[socket.socket, float] = {}
        """The connections that are still here."""
        self._unfinished: list[socket.socket] = []
        """Those with half a request: always readable, so they are tried by the clock."""

    def run(self) -> NoReturn:
        stopping.on_signals(self._stop)
        for process in range(self._settings.processes):
            self._fork(process)
        for listener in self._listeners:
            self._watch(listener, partial(self._accept, listener))
        while True:
            for key, _ in self._selector.select(RETRY_SECONDS if self._unfinished else 1.0):
                key.data()
            waiting, self._unfinished = self._unfinished, []
            for connection in waiting:
                self._pass_on(connection)
            self._drop_overdue()

    def _watch(self, source: socket.socket, when_readable: partial[None]) -> None:
        self._selector.register(source, selectors.EVENT_READ, when_readable)

    def _accept(self, listener: socket.socket) -> None:
        try:
            connection, _ = listener.accept()
        except OSError:
            # The client left, or we are out of descriptors until some connections move on.
            time.sleep(RETRY_SECONDS)
            return
        connection.setblocking(False)
        self._deadlines[connection] = time.monotonic() + HEAD_SECONDS
        self._watch(connection, partial(self._hear, connection))

    def _hear(self, connection: socket.socket) -> None:
        self._selector.unregister(connection)
        self._pass_on(connection)

    def _pass_on(self, connection: socket.socket) -> None:
        # On an error the client has left, or its worker has died or stopped taking connections.
        with contextlib.suppress(OSError):
            head = connection.recv(HEAD_BYTES, socket.MSG_PEEK)
            if b"\r\n\r\n" in head or len(head) == HEAD_BYTES:
                chosen = self._workers[self._router.choose(head, time.monotonic())]
                socket.send_fds(chosen.line, [b"."], [connection.fileno()])
                chosen.sent.append(connection)
                del self._deadlines[connection]
                return
            if head and time.monotonic() < self._deadlines[connection]:
                self._unfinished.append(connection)
                return
        del self._deadlines[connection]
        connection.close()

    def _drop_overdue(self) -> None:
        now = time.monotonic()
        for connection in [held for held, due in self._deadlines.items() if due < now]:
            if connection not in self._unfinished:
                self._hear(connection)

    def _fork(self, process: int) -> None:
        ours, theirs = socket.socketpair()
        # A signal must find the worker either unborn or on the list.
        signal.pthread_sigmask(signal.SIG_BLOCK, stopping.SIGNALS)
        if (pid := os.fork()) == 0:
            ours.close()
            self._become_worker(process, theirs)
        self._workers[process] = _Worker(pid, ours, time.monotonic(), deque())
        signal.pthread_sigmask(signal.SIG_UNBLOCK, stopping.SIGNALS)
        theirs.close()
        ours.settimeout(HANDOVER_SECONDS)
        self._watch(ours, partial(self._hear_worker, process))

    def _become_worker(self, process: int, line: socket.socket) -> NoReturn:
        try:
            # Ctrl-C reaches every process of the terminal, and the dispatcher acts for all.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, stopping.SIGNALS)
            held = [end for other in self._workers.values() for end in (other.line, *other.sent)]
            for inherited in (*self._listeners, *self._deadlines, *held):
                inherited.close()
            report = partial(self._viewers.__setitem__, process)
            asyncio.run(worker.serve(self._settings, process, line, report))
        except BaseException:
            log.exception("A server process failed")
        stopping.leave(1)

    def _hear_worker(self, process: int) -> None:
        """A worker writes a byte for each connection that it takes; its line ends when it dies."""
        running, receipts = self._workers[process], b""
        with contextlib.suppress(ConnectionError):
            receipts = running.line.recv(4096)
        for _ in range(len(receipts) or len(running.sent)):
            running.sent.popleft().close()
        if not receipts:
            self._replace(process)

    def _replace(self, process: int) -> None:
        dead = self._workers.pop(process)
        self._selector.unregister(dead.line)
        dead.line.close()
        self._router.forget(process)
        status = os.waitstatus_to_exitcode(os.waitpid(dead.pid, 0)[1])
        log.warning("Server process %d ended with status %d; starting another", dead.pid, status)
        time.sleep(max(0.0, dead.born + SHORTEST_LIFE_SECONDS - time.monotonic()))
        self._fork(process)

    def _stop(self) -> NoReturn:
        stopping.on_signals(lambda: None)
        for running in self._workers.values():
            os.kill(running.pid, signal.SIGKILL)
        for running in self._workers.values():
            os.waitpid(running.pid, 0)
        stopping.leave()
