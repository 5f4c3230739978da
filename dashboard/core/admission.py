"""How many tabs one process takes. Those on the game's page have seats of their own."""

import os
import time

LIMIT_VARIABLE = "MARKET_CONTINUUM_MAX_VIEWERS"
DEFAULT_LIMIT = 60
GAME_SEATS = 450
"""Two full rooms, with their hosts and those who are reconnecting. A player has no stream."""
SECONDS_TO_ARRIVE = 20.0
"""A page that was fetched but never connects (a link preview, a crawler) holds a seat this long."""

_viewers: dict[int, float] = {}
"""When each holder's seat lapses."""
_players: dict[int, float] = {}


def limit() -> int:
    text = os.environ.get(LIMIT_VARIABLE, "").strip() or str(DEFAULT_LIMIT)
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{LIMIT_VARIABLE} must be a whole number from 1 up; got {text!r}")
    return int(text)


def has_room(page: str = "live") -> bool:
    now, most = time.monotonic(), GAME_SEATS if page == "game" else limit()
    return sum(lapses > now for lapses in _seats(page).values()) < most


def reserve(holder: object, page: str = "live") -> None:
    _seats(page)[id(holder)] = time.monotonic() + SECONDS_TO_ARRIVE


def occupy(holder: object, page: str = "live") -> bool:
    """Seat the holder for this page, if there is room. If not, it keeps the seat that it had."""
    if id(holder) not in _seats(page) and not has_room(page):
        return False
    release(holder)
    _seats(page)[id(holder)] = float("inf")
    return True


def release(holder: object) -> None:
    _viewers.pop(id(holder), None)
    _players.pop(id(holder), None)


def _seats(page: str) -> dict[int, float]:
    return _players if page == "game" else _viewers
