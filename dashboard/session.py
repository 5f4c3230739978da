"""One browser tab's document: its channel to the page's script, and work tied to its life."""

import asyncio
import itertools
import json
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from bokeh.core.properties import String
from bokeh.document import Document
from bokeh.model import DataModel
from panel.io.state import set_curdoc

log = logging.getLogger(__name__)


class Channel(DataModel):
    """JSON both ways. One property a kind of message, so that no kind can overwrite another."""

    request = String()
    """From the browser; all others go to it."""
    state = String()
    frame = String()
    overlays = String()
    notice = String()
    download = String()
    share = String()


class Session:
    """Lives on the server's event loop; none of it may be called from another thread."""

    def __init__(self, document: Document) -> None:
        self.channel = Channel(name="channel")
        self.closed = False
        self._context = document.session_context
        self._tasks: set[asyncio.Task[None]] = set()
        self._serials = itertools.count(1)

    def send(self, kind: str, message: dict[str, Any]) -> None:
        """Send a message now. The document must be locked: call this inside `change`."""
        # Bokeh drops a value equal to the last one, so each message carries a serial number.
        numbered = {"serial": next(self._serials), **message}
        setattr(self.channel, kind, json.dumps(numbered, separators=(",", ":"), allow_nan=False))

    async def change(self, update: Callable[[], object]) -> None:
        """Run `update` with the document locked, and wait until its changes are written.

        Waiting is what keeps a client that reads slowly from growing a queue on the server.
        """

        async def locked(document: Document) -> None:
            with set_curdoc(document):
                update()

        if self._context is not None and not self.closed:
            await self._context.with_locked_document(locked)

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run a coroutine until it ends or the tab closes."""
        task = asyncio.get_running_loop().create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)
        if self.closed:
            task.cancel()
        return task

    def close(self) -> None:
        self.closed = True
        for task in self._tasks:
            task.cancel()

    def _forget(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception():
            log.error("A viewer's task failed", exc_info=task.exception())
