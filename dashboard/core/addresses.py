"""The addresses at which other devices, such as a class's phones, can reach this server."""

import ipaddress
import os
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

import psutil

_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "vmware", "tun", "utun")
_CONTAINER_FILES = (Path("/.dockerenv"), Path("/run/.containerenv"))
_CONTAINER_VARIABLES = ("container", "KUBERNETES_SERVICE_HOST")


class Listening(NamedTuple):
    hosts: tuple[str, ...] = ()
    """The IP addresses that the server is bound to."""
    port: int = 0
    path: str = "/"
    scheme: str = "http"

    def url(self, host: str) -> str:
        return f"{self.scheme}://{f'[{host}]' if ':' in host else host}:{self.port}{self.path}"


class Reach(NamedTuple):
    urls: tuple[str, ...] = ()
    """The dashboard's addresses, the likeliest first."""
    obstacle: Literal["loopback", "container", "no-network"] | None = None


listening = Listening()
"""Set by whichever server runs this process."""


def class_addresses() -> Reach:
    """Where phones can open the dashboard, and the code of what stands in their way.

    "loopback": the server listens to this machine alone. "no-network": no interface is up.
    "container": the addresses are the container's, and work only if it shares the host's network.
    A firewall is not seen.

    For example, `Reach(urls=("http://192.168.1.20:5006/",), obstacle=None)`.
    """
    bound = [ipaddress.ip_address(host) for host in listening.hosts]
    outward = [address for address in bound if not address.is_loopback]
    if not outward:
        return Reach(obstacle="loopback")
    everywhere = any(address.is_unspecified for address in outward)
    hosts: Iterable[object] = _interface_addresses() if everywhere else outward
    urls = tuple(listening.url(str(host)) for host in hosts)
    if any(map(Path.exists, _CONTAINER_FILES)) or any(map(os.getenv, _CONTAINER_VARIABLES)):
        return Reach(urls, "container")
    return Reach(urls, None if urls else "no-network")


def _interface_addresses() -> list[ipaddress.IPv4Address]:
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
    return [address for _, address in found if not address.is_loopback]
