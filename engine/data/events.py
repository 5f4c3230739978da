"""What every format is turned into: a log of events, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats

Flags = NDArray[np.bool_]

ASK, BID = 0, 1
NEW, CANCEL, TRADE, AMEND = 0, 1, 2, 3
UNKNOWN, IGNORED = -1, -2
"""Of a side or an event."""
NO_ORDER = -(2**63)
_MIXER = np.int64(0x1E3779B97F4A7C15)
_ABSENT: dict[str, tuple[Any, Any]] = {
    "row": (0, np.int32),
    "market": (0, np.int32),
    "time": (np.nan, float),
    "event": (NEW, np.int8),
    "side": (UNKNOWN, np.int8),
    "price": (np.nan, float),
    "size": (np.nan, float),
    "order": (NO_ORDER, np.int64),
    "counterparty": (NO_ORDER, np.int64),
    "inferred": (False, bool),
}


@dataclass
class Events:
    """Each array has one entry an event. Adverts are a log of NEW events with no `order`.

    The `size` of a cancellation is what it removes, and that of an amendment is what remains.
    NaN stands for a price or size that is not given.
    """

    row: NDArray[np.int32]
    market: NDArray[np.int32]
    time: Floats
    event: NDArray[np.int8]
    side: NDArray[np.int8]
    price: Floats
    size: Floats
    order: Counts
    counterparty: Counts
    inferred: Flags
    """New orders that have no row, and are known only from what they took."""
    market_names: list[str] = field(default_factory=lambda: [""])

    @classmethod
    def of(cls, row: NDArray[np.int32], **given: Any) -> "Events":
        """Events in these rows. A value may be one for all; what is not given is absent."""
        given["row"] = row
        arrays: dict[str, Any] = {}
        for name, (absent, kind) in _ABSENT.items():
            value = given.get(name, absent)
            arrays[name] = (
                np.asarray(value, kind) if np.ndim(value) else np.full(row.size, value, kind)
            )
        return cls(**arrays)

    def __len__(self) -> int:
        return self.row.size

    def __getitem__(self, which: Any) -> "Events":
        return replace(self, **{name: getattr(self, name)[which] for name in _ABSENT})

    def keep(self, which: NDArray[Any]) -> None:
        """Select or reorder in place, an array at a time, which a large log needs."""
        if which.dtype != bool or not which.all():
            for name in _ABSENT:
                setattr(self, name, getattr(self, name)[which])

    def insert(self, before: Counts, others: "Events") -> None:
        for name in _ABSENT:
            setattr(self, name, np.insert(getattr(self, name), before, getattr(others, name)))

    def at(self, kind: int) -> Counts:
        return np.flatnonzero(self.event == kind)


def chained(parts: Sequence[Events]) -> Events:
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _ABSENT
    }
    return replace(parts[0], **arrays)


def ticks(market: NDArray[np.int32], time: Floats) -> NDArray[np.int32]:
    """Number the clock readings of rows that are sorted by market and time."""
    changes = (np.diff(market, prepend=-1) != 0) | (np.diff(time, prepend=time[:1]) != 0)
    return np.cumsum(changes, dtype=np.int32)


def mixed(*parts: NDArray[Any]) -> Counts:
    """One key for each combination of values. It wraps around, as a hash should."""
    key = np.zeros(parts[0].size, np.int64)
    for part in reversed(parts):
        key *= _MIXER
        if part.dtype == float:
            bits = np.nan_to_num(part, nan=-1.5).view(np.int64)
            part = bits ^ (bits >> 32)
        key += part
    return key


def last_where(given: Flags) -> Counts:
    """For each place, the latest at or before it where `given` holds; 0 if there is none."""
    return np.maximum.accumulate(np.where(given, np.arange(given.size), 0))


class OrderIndex:
    """Finds the order that a row means: the latest before it with that name in that market."""

    def __init__(self, market: NDArray[np.int32], names: Counts, enter: Counts) -> None:
        self.market, self.span = market, market.size
        keys = mixed(names[enter], market[enter])
        self.by_name = np.argsort(keys, kind="stable")
        """The orders, with those of one name together."""
        self.keys = keys[self.by_name]
        self.first_of_name = np.append(True, self.keys[1:] != self.keys[:-1])[: keys.size]
        self.places = last_where(self.first_of_name) * self.span + enter[self.by_name]

    def earlier(self) -> Counts:
        """For each order, the one before it of the same name; −1 where there is none."""
        found = np.empty_like(self.by_name)
        found[self.by_name] = np.where(self.first_of_name, -1, np.roll(self.by_name, 1))
        return found

    def find(self, names: Counts, at: Counts) -> Counts:
        """For the rows `at`, an index into `enter`; −1 where there is no such order."""
        if not self.keys.size:
            return np.full(at.size, -1)
        keys = mixed(names[at], self.market[at])
        place = np.searchsorted(self.places, np.searchsorted(self.keys, keys) * self.span + at) - 1
        return np.where((place >= 0) & (self.keys[place] == keys), self.by_name[place], -1)
