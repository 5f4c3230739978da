"""The listening sockets, and the greeting that says how to reach them."""

import errno
import socket

from dashboard.core import addresses
from dashboard.server.settings import Settings

BACKLOG = 1024
"""A class that arrives together opens several connections each, before any is answered."""
_OBSTACLES = {
    "loopback": "With this --address the server hears this machine alone, and not a class.",
    "container": "In a container, the class may need the host's address and port instead.",
    "no-network": "This machine is on no network, so a class cannot reach it yet.",
}


def listen(settings: Settings) -> list[socket.socket]:
    """Listen on IPv4 and, where the machine has it, on IPv6: `localhost` may mean either."""
    if settings.address:
        return [_bind(settings.address, settings.port)]
    four, six = ("0.0.0.0", "::") if settings.lan else ("127.0.0.1", "::1")
    first = _bind(four, settings.port)
    try:
        return [first, _bind(six, first.getsockname()[1])]
    except PortInUse:
        first.close()
        raise
    except OSError:
        return [first]


class PortInUse(OSError):
    pass


def _bind(address: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        listener = socket.create_server((address, port), family=family, backlog=BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise PortInUse(
                f"port {port} is in use. Stop the program that has it, or choose another "
                "with --port"
            ) from None
        raise OSError(f"cannot listen on port {port} of {address}: {error.strerror}") from None
    listener.setblocking(False)
    return listener


def welcome(settings: Settings) -> str:
    """Where to point a browser."""
    only = None if settings.address in ("0.0.0.0", "::") else settings.address
    lines = [f"Market Continuum is at {addresses.listening.url(only or 'localhost')}"]
    if settings.lan:
        urls, obstacle = addresses.class_addresses()
        if urls:
            lines.append("For the class: " + "\n           or: ".join(urls))
            lines.append("Open that address yourself too, so that Share gives links that work.")
        if obstacle:
            lines.append(_OBSTACLES[obstacle])
    return "\n".join([*lines, "Ctrl-C stops it."])
