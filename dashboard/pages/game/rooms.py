"""This process's way to the stored rooms, and the addresses at which a class reaches them."""

import asyncio
import ipaddress
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar
from urllib.parse import urlsplit

from dashboard.core.addresses import Reach, class_addresses
from dashboard.core.jobs import Shared
from engine.game import Games, Refusal, Seat

log = logging.getLogger(__name__)

Result = TypeVar("Result")

REST_SECONDS = (0.03, 0.06)
"""Between two sweeps of the screens: as long as the last one took, within these bounds."""
SCREENS_AT_ONCE = 6
"""A tap needs a dozen turns of the event loop, so each turn must be short."""

GAMES = Shared(Games, 1)
"""Opened by the first who needs it, and so after any fork."""
# Not the pool of jobs, where a tap could wait behind somebody's map.
_POOL = ThreadPoolExecutor(4, thread_name_prefix="game")


async def stored(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call something that may wait for the disk."""
    return await asyncio.get_running_loop().run_in_executor(_POOL, function, *arguments)


class Screen(Protocol):
    def refresh(self) -> None: ...


class Sweep:
    """Drives each room that has a screen here, and refreshes the screens of those that changed.

    One loop serves them all. In a crowded process it comes round less often, and taps do not wait.
    """

    def __init__(self) -> None:
        self._seats: dict[Screen, Seat] = {}
        self._task: asyncio.Task[None] | None = None

    def add(self, games: Games, screen: Screen, seat: Seat) -> None:
        self._seats[screen] = seat
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._run(games))

    def discard(self, screen: Screen) -> None:
        self._seats.pop(screen, None)

    async def _run(self, games: Games) -> None:
        shown: dict[str, int | None] = {}
        while self._seats:
            began = time.monotonic()
            latest = await stored(_advance, games, {one.room: one for one in self._seats.values()})
            changed = {room for room, new in latest.items() if not new or new != shown.get(room)}
            behind = [screen for screen, seat in self._seats.items() if seat.room in changed]
            for count, screen in enumerate(behind, 1):
                if screen in self._seats:
                    screen.refresh()
                if count % SCREENS_AT_ONCE == 0:
                    await asyncio.sleep(0)
            shown = latest
            await asyncio.sleep(
                min(max(time.monotonic() - began, REST_SECONDS[0]), REST_SECONDS[1])
            )


SWEEP = Sweep()


def _advance(games: Games, seats: dict[str, Seat]) -> dict[str, int | None]:
    """Each room's revision. None after a refusal, which its screens then meet themselves."""
    revisions: dict[str, int | None] = dict.fromkeys(seats)
    for room, seat in seats.items():
        try:
            revisions[room] = games.advance(seat)
        except Refusal:
            continue
        except Exception:
            log.exception("A game's room could not be driven")
    return revisions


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
