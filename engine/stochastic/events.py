"""The single events of a Gillespie run, for a view that shows orders one by one."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats

ARRIVAL, CANCELLATION, TRADE = 0, 1, 2
BOTH = 2
"""A side, beside ASK and BID: that of a trade which removes both its orders."""
NO_BIN = -1
MAX_KEPT_EVENTS = 4096
"""A power of two, the size of the ring in which a kernel writes them."""

EVENT = np.dtype([("time", "f8"), ("kind", "i1"), ("side", "i1"), ("leaf", "i4", 2)], align=True)


class Events(NamedTuple):
    """The last events of a stretch of time, oldest first. Each array has the shape (kept,).

    An arrival adds one order to `side`. A cancellation or a trade takes one from `side`, or from
    each side if that is BOTH. With exponential sizes a trade removes only the smaller order. In
    the order book, an order that trades at once is an arrival and a trade at the same time.
    """

    total: int
    """How many events the stretch had. If more than were kept, these are its end."""
    time: Floats
    kind: NDArray[np.int8]
    """ARRIVAL, CANCELLATION or TRADE."""
    side: NDArray[np.int8]
    """ASK, BID or BOTH."""
    ask_bin: NDArray[np.int32]
    """NO_BIN if the event has no ask. A trade has both bins, whichever order it removes."""
    bid_bin: NDArray[np.int32]


def last_events(ring: NDArray[Any], total: int, limit: int, first_leaf: int) -> Events:
    """The last `limit` of the `total` events that were written to `ring`."""
    kept = ring[np.arange(total - min(total, limit), total) % ring.size]
    # A side that an event lacks is written as the node 0, which is no leaf.
    ask_bin, bid_bin = np.maximum(kept["leaf"] - first_leaf, NO_BIN).T.copy()
    time, kind, side = (kept[name].copy() for name in ("time", "kind", "side"))
    return Events(total, time, kind, side, ask_bin, bid_bin)
