"""A viewer's websocket: who may open one, and what happens when it closes."""

import ipaddress
import logging
from collections.abc import Collection
from typing import Any, ClassVar
from urllib.parse import urlsplit

from bokeh.server.tornado import BokehTornado
from bokeh.server.util import check_allowlist
from panel.io.server import WSHandler
from tornado.websocket import WebSocketClosedError

log = logging.getLogger(__name__)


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


def hush_writes_to_closed_tabs() -> None:
    """Panel leaves some writes unawaited, and asyncio logs a traceback if their tab has closed."""
    logging.getLogger("asyncio").addFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


class ViewerSocket(WSHandler):
    application: BokehTornado
    connected: ClassVar[set["ViewerSocket"]] = set()

    def check_origin(self, origin: str) -> bool:
        if is_allowed(origin, self.request.host, self.application.websocket_origins):
            return True
        log.warning(
            "Refused a page from %r. If that is this server's address, give it to --allow-origin",
            origin,
        )
        return False

    def open(self, *args: Any, **kwargs: Any) -> Any:
        # Bokeh writes a message in three parts, and Nagle's rule would hold back the last two.
        self.set_nodelay(True)
        self.connected.add(self)
        return super().open(*args, **kwargs)

    def on_close(self) -> None:
        self.connected.discard(self)
        if self.connection is not None:
            # The page never returns to a session: it reloads.
            self.connection.session.request_expiration()
        super().on_close()
