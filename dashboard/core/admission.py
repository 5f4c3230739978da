"""How many viewers one process takes."""

import os
import time

LIMIT_VARIABLE = "MARKET_CONTINUUM_MAX_VIEWERS"
DEFAULT_LIMIT = 60
SECONDS_TO_ARRIVE = 20.0
"""A page that was fetched but never connects (a link preview, a crawler) holds a seat this long."""

_seats: dict[int, float] = {}
"""When each holder's seat lapses."""


def limit() -> int:
    text = os.environ.get(LIMIT_VARIABLE, "").strip() or str(DEFAULT_LIMIT)
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{LIMIT_VARIABLE} must be a whole number from 1 up; got {text!r}")
    return int(text)


def has_room() -> bool:
    now = time.monotonic()
    return sum(lapses > now for lapses in _seats.values()) < limit()


def reserve(holder: object) -> None:
    _seats[id(holder)] = time.monotonic() + SECONDS_TO_ARRIVE


def occupy(holder: object) -> None:
    _seats[id(holder)] = float("inf")


def release(holder: object) -> None:
    _seats.pop(id(holder), None)
