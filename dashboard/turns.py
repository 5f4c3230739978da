"""How the pages' slow updates share the event loop with the live streams."""

import asyncio
import time
from collections.abc import Callable

from dashboard.session import Session

REST_WHILE_PLAYING, REST_OTHERWISE = 3.0, 0.25
"""The wait after a slow update, in units of the time that it took."""

playing: set[object] = set()
"""The live streams that are sending frames."""
_next_turn = 0.0


async def change(session: Session, update: Callable[[], object]) -> None:
    """`session.change`, once the rest that follows any viewer's last such update is over."""

    def timed() -> None:
        global _next_turn
        began = time.monotonic()
        update()
        ended = time.monotonic()
        _next_turn = ended + (ended - began) * (REST_WHILE_PLAYING if playing else REST_OTHERWISE)

    # No lock: one held during a write would let a stalled client stop everyone.
    while (wait := _next_turn - time.monotonic()) > 0:
        await asyncio.sleep(wait)
    await session.change(timed)
