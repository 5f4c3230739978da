"""This process's way to the stored rooms, and the addresses at which a class reaches them."""

import asyncio
import ipaddress
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar
from urllib.parse import urlsplit

from dashboard.core.addresses import Reach, class_addresses
from dashboard.core.jobs import Shared
from engine.game import Games

Result = TypeVar("Result")

GAMES = Shared(Games, 1)
"""Opened by the first who needs it, and so after any fork."""
# Not the pool of jobs, where a tap could wait behind somebody's map.
_POOL = ThreadPoolExecutor(4, thread_name_prefix="game")


async def stored(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call something that may wait for the disk."""
    return await asyncio.get_running_loop().run_in_executor(_POOL, function, *arguments)


def reach(address: str) -> Reach:
    """Where phones find the page that the host has open at `address`.

    A host who came over a network, perhaps through a proxy, knows a better address than we do.
    """
    try:
        name = urlsplit(address).hostname or "localhost"
    except ValueError:
        name = "localhost"
    try:
        local = ipaddress.ip_address(name).is_loopback or ipaddress.ip_address(name).is_unspecified
    except ValueError:
        local = name == "localhost" or name.endswith(".localhost")
    found = class_addresses() if local else Reach()
    return found if found.urls and not found.obstacle else Reach((address,), found.obstacle)
