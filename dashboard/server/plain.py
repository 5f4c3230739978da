"""What `panel serve app.py` has no flag for, and `market-continuum serve` does itself."""

from functools import cache
from typing import Any

from bokeh.server.views.ws import WSHandler

from dashboard.server.sockets import hush_writes_to_closed_tabs, is_allowed


@cache
def mend_sockets() -> None:
    """Let a page at 127.0.0.1 connect as one at localhost does, and send frames without delay."""
    hush_writes_to_closed_tabs()
    listed = WSHandler.check_origin
    opened = WSHandler.open

    def check_origin(socket: WSHandler, origin: str) -> bool:
        local = socket.request.host_name in ("127.0.0.1", "[::1]")
        return (local and is_allowed(origin, socket.request.host, ())) or listed(socket, origin)

    def open_(socket: WSHandler, *args: Any, **kwargs: Any) -> Any:
        socket.set_nodelay(True)
        return opened(socket, *args, **kwargs)

    WSHandler.check_origin = check_origin  # type: ignore[assignment]
    WSHandler.open = open_  # type: ignore[method-assign]
