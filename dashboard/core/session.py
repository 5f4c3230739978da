"""One connection of a tab: the channel to its script, and the work that ends with it."""

import asyncio
import itertools
import logging
from collections.abc import Callable, Coroutine, Hashable
from typing import Any

from bokeh.core.properties import Bytes, Nullable, String
from bokeh.document import Document
from bokeh.model import DataModel

from dashboard.core import internals, wire

log = logging.getLogger(__name__)


class Channel(DataModel):
    """The one model of a session. channel.js is its other end.

    Not a Panel JSComponent, which needs Panel's script and Bokeh's widgets: 307 kB more to
    download, compressed, and more than a phone's whole budget.
    """

    request = String()
    messages = Nullable(Bytes)


class Session:
    """Lives on the server's event loop; none of it may be called from another thread."""

    def __init__(self, document: Document) -> None:
        self.closed = False
        self._context = document.session_context
        self.client: str = getattr(getattr(self._context, "request", None), "remote_ip", "") or ""
        """The caller's IP address."""
        self._channel: Any = Channel(name="channel")
        self._patch = internals.patch_parts(self._channel.id, "messages")
        self._outbox: dict[Hashable, tuple[str, Any]] = {}
        self._writing = False
        self._tasks: set[asyncio.Task[Any]] = set()
        self._serials = itertools.count()
        document.add_root(self._channel)
        # The script opens a new session instead, which also survives a restart of the server.
        document.config.update(
            reconnect_session=False, notify_connection_status=False, notifications=None
        )

    def listen(self, receive: Callable[[str], object], end: Callable[[], object]) -> None:
        """Bokeh may call from any thread, so each call is handed to the event loop here."""
        document = self._channel.document
        call = asyncio.get_running_loop().call_soon_threadsafe

        def on_end(_: object) -> None:
            call(end)

        def on_request(attr: str, old: str, new: str) -> None:
            call(receive, new)

        self._channel.on_change("request", on_request)
        document.on_event("connection_lost", on_end)
        document.on_session_destroyed(on_end)

    @property
    def backlog(self) -> int:
        """Messages that wait to be written."""
        return len(self._outbox)

    def send(self, kind: str, content: Any, key: Hashable = None) -> None:
        """Send a message, in place of any of the same `kind` and `key` that has not left yet.

        So a client that reads slowly misses steps in between, and no queue grows. `content` may
        be a function, which is then called as the message leaves.
        """
        self._outbox.pop((kind, key), None)
        self._outbox[kind, key] = kind, content
        if not self._writing:
            self._writing = True
            self.spawn(self._write_all())

    def spawn(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        """Run a coroutine until it ends or the connection closes."""
        task = asyncio.get_running_loop().create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)
        if self.closed:
            task.cancel()
        return task

    def close(self) -> None:
        self.closed = True
        self._outbox.clear()
        for task in self._tasks:
            task.cancel()

    async def _write_all(self) -> None:
        try:
            while self._outbox and self._context is not None:
                waiting, self._outbox = self._outbox.values(), {}
                messages = [(kind, one() if callable(one) else one) for kind, one in waiting]
                # Bokeh drops a value equal to the last one, hence the serial number.
                value = wire.encode([next(self._serials), messages])
                await internals.write_patch(self._context, self._patch, value)
        finally:
            self._writing = False

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception():
            log.error("A viewer's task failed", exc_info=task.exception())
