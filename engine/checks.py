"""Input checks. Each failure is an InputError that names the value and what is allowed."""

from collections.abc import Collection
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import InputError
from engine.phrases import phrase

MAX_TIME = 1e9
MAX_START_ORDERS = 1e9
MAX_RECORDED_VALUES = 50_000_000
"""Times × bins in one trajectory: 800 MB for the two sides."""


def number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float, if it is a number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(
            "{name} must be a number from {low:g} to {high:g}; got {got}",
            name=name,
            low=low,
            high=high,
            got=brief(value),
        )
    return float(value)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not low <= value <= high  # type: ignore[operator]
        or value % 1 != 0
    ):
        raise InputError(
            "{name} must be a whole number from {low} to {high}; got {got}",
            name=name,
            low=low,
            high=high,
            got=brief(value),
        )
    return int(float(value))


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    """Return `value`, if it is one of the `allowed` words."""
    if not isinstance(value, str) or value not in allowed:
        listed = ", ".join(repr(word) for word in allowed)
        raise InputError(
            "{name} must be one of {listed}; got {got}", name=name, listed=listed, got=brief(value)
        )
    return value


def rising_times(times: ArrayLike, bins: int, earliest: float = 0.0) -> Floats:
    """Return the times at which a trajectory of `bins` bins is recorded."""
    checked = np.atleast_1d(floats("times", times))
    if checked.ndim != 1 or checked.size == 0:
        raise InputError(
            "times must be a flat list of at least one time; got {got}", got=brief(times)
        )
    if checked.size * bins > MAX_RECORDED_VALUES:
        raise InputError(
            "times × bins must be at most {limit:,} to fit in memory; "
            "got {times:,} × {bins:,}. Record fewer times or use fewer bins",
            limit=MAX_RECORDED_VALUES,
            times=checked.size,
            bins=bins,
        )
    _all_within("times", checked, MAX_TIME)
    falls = np.flatnonzero(np.diff(checked) < 0)
    if falls.size:
        raise InputError(
            "times must rise; got {later:g} after {earlier:g}",
            later=checked[falls[0] + 1],
            earlier=checked[falls[0]],
        )
    if checked[0] < earliest:
        number("the first time", checked[0], earliest, MAX_TIME)
    return checked


def starting_book(start: ArrayLike | None, bins: int) -> tuple[Floats, Floats]:
    """Return copies of the starting (asks, bids); an empty book if `start` is None."""
    if start is None:
        return np.zeros(bins), np.zeros(bins)
    book = floats("start", start)
    if book.shape != (2, bins):
        raise InputError(
            "start must be (asks, bids) of {bins} bins each; got shape {shape}",
            bins=bins,
            shape=str(book.shape),
        )
    _all_within("start", book, MAX_START_ORDERS)
    return book[0].copy(), book[1].copy()


def floats(name: str, values: object) -> Floats:
    """Return `values` as a new float array."""
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "{name} must be a regular array of numbers; got {got}", name=name, got=brief(values)
        ) from None


def brief(value: object) -> str:
    """Show a value in a message, cut to a readable length."""
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, float):
        return phrase("{number}", number=plain)
    shown = repr(plain)
    return shown if len(shown) <= 60 else shown[:57] + "..."


def _all_within(name: str, values: Floats, high: float) -> None:
    outside = ~((values >= 0) & (values <= high))
    if outside.any():
        raise InputError(
            "{name} must hold numbers from 0 to {high:g}; got {got:g}",
            name=name,
            high=high,
            got=values[outside][0],
        )
