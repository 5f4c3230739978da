"""The agent-based models of the paper's Algorithm 1, in continuous time.

Orders have continuous prices and, with exponential sizes, real sizes that are filled in part.
Nothing here assumes the factor 1 − γ, or that resting sizes stay exponential. The lattice only
bounds the prices and bins the result, so Gillespie agrees with these models as its bins narrow.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine import checks
from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.market import Market, sides
from engine.results import Trajectory
from engine.stochastic.draws import Seed, child_seed, generator
from engine.stochastic.inputs import check_model, whole_orders
from engine.stochastic.matching import NEW, NOBODY, TRADE, History, match
from engine.stochastic.orders import ASK, BID, Orders, draw_orders

MAX_ORDERS = 3e6
"""Every order of a run is kept in memory: about 1 GB at this limit."""
MAX_WORK = 5e10
"""Orders × depth. An order looks through the resting ones, and the run cannot be interrupted."""

_EVENT_NAMES = np.array(["new", "cancel", "trade"])
_SIDE_NAMES = np.array(["ask", "bid", ""])


def simulate_agents(
    market: Market,
    times: ArrayLike,
    model: str = "gas",
    start: ArrayLike | None = None,
    rng: Seed = 1,
) -> Trajectory:
    """Like `simulate`, order by order. Orders of `start` are spread evenly within their bins."""
    check_model(market, model)
    times = checks.rising_times(times, market.bins)
    orders, history = _run(market, times[-1], model, start, rng)
    asks, bids = _binned(market, times, orders, history)
    return Trajectory(times, market.prices, asks, bids)


def resting_sizes(
    market: Market, time: float, model: str = "gas", start: ArrayLike | None = None, rng: Seed = 1
) -> tuple[Floats, Floats]:
    """What is left of each resting ask, and of each resting bid, at `time`."""
    check_model(market, model)
    time = checks.number("time", time, 0, checks.MAX_TIME)
    orders, history = _run(market, time, model, start, rng)
    resting = history.remaining > 0
    sizes, side = history.remaining[resting], orders.side[resting]
    return sizes[side == ASK], sizes[side == BID]


def agent_log(
    market: Market, duration: float, model: str = "gas", rng: Seed = 1
) -> dict[str, NDArray[Any]]:
    """The columns of an event log from an empty book, in the order in which things happened.

    Every row has a `time`, an `event` and an `order`. "new" adds `side`, `price` and `size`.
    "trade" adds the `counterparty` (the earlier order of the two), the `size` traded and the mean
    of the two prices. "cancel" adds nothing. What does not apply is "", NaN or −1.
    """
    check_model(market, model)
    duration = checks.number("duration", duration, 0, checks.MAX_TIME)
    orders, history = _run(market, duration, model, None, rng)
    new, trade = history.event == NEW, history.event == TRADE
    price = orders.price[history.order]
    price = np.where(trade, (price + orders.price[history.counterparty]) / 2, price)
    return {
        "time": history.time,
        "event": _EVENT_NAMES.take(history.event),
        "order": history.order,
        "side": _SIDE_NAMES.take(np.where(new, orders.side[history.order], -1)),
        "price": np.where(new | trade, market.reference + price, np.nan),
        "size": np.where(new | trade, history.size, np.nan),
        "counterparty": history.counterparty,
    }


def _run(
    market: Market, duration: float, model: str, start: ArrayLike | None, rng: Seed
) -> tuple[Orders, History]:
    book = whole_orders(start, market.bins)
    _check_size(market, duration, int(book.sum()))
    rng = generator(rng)
    meetings = generator(child_seed(rng))
    orders = draw_orders(market, duration, book, rng)
    priority = model == "order-book"
    return orders, match(orders, duration, priority, market.kappa, market.psi, meetings)


def _check_size(market: Market, duration: float, starting: int) -> None:
    orders = depth = float(starting)
    for side in sides(market):
        orders += side.phi * duration
        depth += side.phi * duration / max(side.delta * duration, 1)
    if orders > MAX_ORDERS:
        raise InputError(
            "expected orders must be at most {limit:.0e} for agents; got {orders:.3g}. "
            "Lower phi, the duration or the start, or use simulate",
            limit=MAX_ORDERS,
            orders=orders,
        )
    if orders * depth > MAX_WORK:
        raise InputError(
            "expected orders × depth must be at most {limit:.0e} for agents; "
            "got {orders:.3g} × {depth:.3g}. Lower phi, the duration or the start, or use simulate",
            limit=MAX_WORK,
            orders=orders,
            depth=depth,
        )


def _binned(market: Market, times: Floats, orders: Orders, history: History) -> Counts:
    """`books[side, time, bin]`: an order counts from its arrival to the event that ends it."""
    last_event = np.zeros(orders.time.size)
    traded = history.counterparty != NOBODY
    np.maximum.at(last_event, history.order, history.time)
    np.maximum.at(last_event, history.counterparty[traded], history.time[traded])
    departure = np.where(history.remaining > 0, np.inf, last_event)

    bins = np.floor(orders.price / market.bin_width + market.bins / 2).astype(np.int64)
    bins = bins.clip(0, market.bins - 1)
    changes = np.zeros((2, times.size + 1, market.bins), dtype=np.int64)
    for moment, tie, change in ((orders.time, "left", 1), (departure, "right", -1)):
        rows = np.searchsorted(times, moment, side=tie)  # type: ignore[call-overload]
        np.add.at(
            changes.ravel(), (orders.side * (times.size + 1) + rows) * market.bins + bins, change
        )
    return np.cumsum(changes, axis=1, out=changes)[:, :-1]
