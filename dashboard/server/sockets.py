"""A viewer's websocket: who may open one, how much it may send, and what follows its end."""

import asyncio
import ipaddress
import json
import logging
from collections.abc import Collection
from typing import Any, ClassVar
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.settings import settings as bokeh_settings
from panel.io.server import WSHandler
from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError

from dashboard.core.internals import token_fits

log = logging.getLogger(__name__)

MAX_MESSAGE_BYTES = 4 * 2**20
"""For all of a message's parts together. Above a scenario file, and a chunk of an upload."""
MAX_MESSAGE_BUFFERS = 64
MAX_MESSAGE_VALUES = 50_000
"""Bokeh decodes each JSON value in Python, on the event loop."""
MAX_TOKEN_BYTES = 2**19
"""Unpacked. A token repeats the page's request, which Tornado bounds at 64 kB."""
PING_SECONDS = 20
"""A client is pinged this often, and has this long to answer before it loses its seat.

The answer may have to queue behind a chunk of an upload on a slow link.
"""
_TOO_BIG = 1009


def is_allowed(origin: str, host: str, allowed: Collection[str]) -> bool:
    """Whether a page from `origin` may open the socket that it addressed as `host`.

    Our own page has its origin equal to the host, whatever port was mapped to ours. But so has
    a stranger's page whose name was pointed at this machine (DNS rebinding). That cannot be done
    with `localhost` or an IP address; any other name must be listed.
    """
    try:
        parts = urlsplit(origin.lower())
    except ValueError:
        return False
    if parts.scheme not in ("http", "https") or not parts.hostname:
        return False
    if parts.netloc == host.lower() and _needs_no_dns(parts.hostname):
        return True
    return check_allowlist(parts.netloc, list(allowed))


def _needs_no_dns(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return True


def is_worth_logging(record: logging.LogRecord) -> bool:
    """Panel leaves some writes unawaited, and asyncio logs a traceback if their tab has closed."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _has_too_many_values(text: str) -> bool:
    """Judged from JSON's punctuation outside its strings, with nothing parsed."""
    pieces = text.replace("\\\\", "").replace('\\"', "").split('"', 4 * MAX_MESSAGE_VALUES)
    outside = "".join(pieces[::2])
    return sum(map(outside.count, ",[{")) > MAX_MESSAGE_VALUES


def _count_parts(header: str | bytes) -> int | None:
    """A Bokeh message is a header, metadata and content, and then two parts for each buffer."""
    try:
        buffers = json.loads(header).get("num_buffers", 0)
    except (ValueError, AttributeError, RecursionError):
        return None
    return 3 + 2 * int(buffers) if buffers in range(MAX_MESSAGE_BUFFERS + 1) else None


class ViewerSocket(WSHandler):
    connected: ClassVar[set["ViewerSocket"]] = set()
    max_message_size = MAX_MESSAGE_BYTES
    # Bokeh's own pings never look for an answer; Tornado's do.
    ping_interval = ping_timeout = PING_SECONDS
    _parts_left: int | None = 0
    """Of the message that is arriving. None once the socket is refused."""
    _size = 0

    async def prepare(self) -> None:
        token = self.request.headers.get("Sec-WebSocket-Protocol", "").rpartition(",")[2].strip()
        if token and not token_fits(token, MAX_TOKEN_BYTES):
            raise HTTPError(400)
        await super().prepare()

    def check_origin(self, origin: str) -> bool:
        web: Any = self.application
        listed = bokeh_settings.allowed_ws_origin() or web.websocket_origins
        if is_allowed(origin, self.request.host, listed):
            return True
        log.warning(
            "Refused a page from %r. If that is this server's address, give it to --allow-origin "
            "or, under panel serve, to --allow-websocket-origin",
            origin,
        )
        return False

    def open(self, *args: Any, **kwargs: Any) -> Any:
        # Bokeh writes a message in three parts, and Nagle's rule would hold back the last two.
        self.set_nodelay(True)
        self.connected.add(self)
        return super().open(*args, **kwargs)

    async def on_message(self, part: str | bytes) -> None:
        if self._parts_left is None:
            return
        self._size = len(part) + (self._size if self._parts_left else 0)
        if self._size > MAX_MESSAGE_BYTES or (isinstance(part, str) and _has_too_many_values(part)):
            self._parts_left = None
        elif self._parts_left == 0:
            self._parts_left = _count_parts(part)
        if self._parts_left is None:
            log.warning("Closed a socket whose message was malformed or past the limits")
            return self.close(_TOO_BIG, "message malformed or too big")
        self._parts_left -= 1
        await super().on_message(part)
        if self._parts_left == 0:
            # Tornado reads on without a pause for as long as this client has more to say.
            await asyncio.sleep(0)

    async def send_message(self, message: Any) -> None:
        # Bokeh confirms each request with three more writes, which the page never waits for.
        if message.msgtype != "OK":
            await super().send_message(message)

    def on_close(self) -> None:
        self.connected.discard(self)
        if self.connection is not None:
            # The page never returns to a session: it starts another.
            self.connection.session.request_expiration()
        super().on_close()
