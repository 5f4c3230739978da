"""The listening sockets, and the addresses that lead to them."""

import errno
import ipaddress
import socket

import psutil

from dashboard.server.settings import Settings

BACKLOG = 1024
"""A class that arrives together opens several connections each, before any is answered."""
_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "vmware", "tun", "utun")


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


def lan_addresses() -> list[str]:
    """This machine's IPv4 addresses, read from its interfaces, the likeliest for a class first."""
    running = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name, ipaddress.IPv4Address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in running and entry.family == socket.AF_INET
    ]
    found.sort(
        key=lambda pair: (pair[0].lower().startswith(_VIRTUAL_INTERFACES), pair[1].is_link_local)
    )
    return [str(address) for _, address in found if not address.is_loopback]


def welcome(settings: Settings, port: int) -> str:
    """Where to point a browser."""

    def url(host: str) -> str:
        return f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.prefix}/"

    only = None if settings.address in ("0.0.0.0", "::") else settings.address
    lines = [f"Market Continuum is at {url(only or 'localhost')}"]
    if settings.lan:
        if addresses := [only] if only else lan_addresses():
            lines.append(f"For the class: {url(addresses[0])}")
            lines += [f"           or: {url(address)}" for address in addresses[1:]]
            lines.append("Open that address yourself too, so that Share gives links that work.")
        else:
            lines.append("This machine is on no network, so a class cannot reach it yet.")
    return "\n".join([*lines, "Ctrl-C stops it."])
