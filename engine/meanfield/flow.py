"""The trades that a mean-field book is expected to make."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield import instant, order_book
from engine.meanfield.compiling import kernel
from engine.meanfield.models import checked_book, checked_model
from engine.observables import Tally


def trade_flow(market: Market, asks: ArrayLike, bids: ArrayLike, model: str = "gas") -> Tally:
    """The expected tally per unit time of the book (`asks`, `bids`), each of shape (bins,)."""
    checked_model(market, model)
    asks, bids = checked_book(market, asks, bids)
    ask, bid = sides(market)
    trades, gain, price, squared = _MOMENTS[model](market, asks, bids)
    width = market.bin_width
    return Tally(1.0, ask.phi + bid.phi, trades, gain * width, price * width, squared * width**2)


def _gas_moments(market: Market, asks: Floats, bids: Floats) -> tuple[float, ...]:
    return _pair_sums(asks, market.kappa * bids, math.exp(market.psi * market.bin_width))


def _order_book_moments(market: Market, asks: Floats, bids: Floats) -> tuple[float, ...]:
    ask, bid = sides(market)
    work = np.empty((order_book.WORK_ROWS, market.bins))
    order_book.best_quotes(np.array([asks, bids]), work)
    asks_taken = _pair_sums(work[order_book.BEST], bid.inflow, 1.0)
    bids_taken = _pair_sums(ask.inflow, work[order_book.BEST + 1], 1.0)
    return tuple(one + other for one, other in zip(asks_taken, bids_taken, strict=True))


_MOMENTS: dict[str, Callable[[Market, Floats, Floats], tuple[float, ...]]] = {
    "gas": _gas_moments,
    "order-book": _order_book_moments,
    "instant": instant.trade_moments,
}


@kernel
def _pair_sums(lower: Floats, upper: Floats, ratio: float) -> tuple[float, float, float, float]:
    """Sums of lower_i upper_j ratio^{j−i} over i ≤ j, times 1, j − i, the pair's middle and its
    square. The middle is counted in bins from the lattice's centre."""
    weight = distance = first = second = 0.0
    trades = gain = price = squared = 0.0
    for j in range(lower.size):
        x = j - (lower.size - 1) / 2
        distance = ratio * (distance + weight)
        weight = ratio * weight + lower[j]
        first = ratio * first + lower[j] * x
        second = ratio * second + lower[j] * x * x
        trades += upper[j] * weight
        gain += upper[j] * distance
        price += upper[j] * (first + x * weight) / 2
        squared += upper[j] * (second + 2 * x * first + x * x * weight) / 4
    return trades, gain, price, squared
