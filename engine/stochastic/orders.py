"""The orders of an agent-based run, each with its own price, size and patience."""

import math
from typing import NamedTuple

import numpy as np

from engine import arrivals
from engine.arrays import Counts, Floats
from engine.market import HALF_WIDTH, Market, centred_prices, sides

ASK, BID = 0, 1


class Orders(NamedTuple):
    """One entry an order, in order of arrival."""

    time: Floats
    side: Counts
    price: Floats
    """Measured from the lattice's centre."""
    size: Floats
    expiry: Floats
    """When the order is cancelled, unless it has traded; infinite if Δ = 0."""


def draw_orders(market: Market, duration: float, start: Counts, rng: np.random.Generator) -> Orders:
    """The orders of `start[side, bin]` at time 0, then those that arrive before `duration`.

    A longer duration only adds orders to the end.
    """
    start_side, start_price = _starting_quotes(market, start, rng)
    start_shares = rng.random((start_side.size, 2))
    time, shares = _arrival_times(market, duration, rng)
    side, price = _arriving_quotes(market, shares[:, 0], shares[:, 1])

    time = np.concatenate((np.zeros(start_side.size), time))
    side, price = np.concatenate((start_side, side)), np.concatenate((start_price, price))
    size, life = _exponentials(np.concatenate((start_shares, shares[:, 2:]))).T
    ask, bid = sides(market)
    if market.sizes == "unit":
        size = np.ones(side.size)
    else:
        size = size / np.array([ask.lam, bid.lam])[side]
    with np.errstate(divide="ignore", over="ignore"):
        expiry = time + life / np.array([ask.delta, bid.delta])[side]
    return Orders(time, side, price, size, expiry)


def _starting_quotes(
    market: Market, start: Counts, rng: np.random.Generator
) -> tuple[Counts, Floats]:
    """Orders spread evenly within their bins.

    Asks come first, then bids from the best down, so a crossed order book clears best with best.
    """
    centres = centred_prices(market)
    asks, bids = (
        np.sort(np.repeat(centres, book) + market.bin_width * (rng.random(book.sum()) - 0.5))[::-1]
        for book in start
    )
    return np.repeat([ASK, BID], [asks.size, bids.size]), np.concatenate((asks, bids))


def _arrival_times(
    market: Market, duration: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Poisson arrivals of both sides together, with four uniform numbers for each."""
    inflow = sum(side.phi for side in sides(market))
    expected = inflow * duration
    block = int(expected + 4 * math.sqrt(expected)) + 8
    shares = rng.random((block, 5))
    while (clock := np.cumsum(_exponentials(shares[:, 0])))[-1] < expected:
        shares = np.concatenate((shares, rng.random((block, 5))))
    arrived = np.searchsorted(clock, expected)
    return clock[:arrived] / inflow, shares[:arrived, 1:]


def _arriving_quotes(
    market: Market, side_shares: Floats, price_shares: Floats
) -> tuple[Counts, Floats]:
    ask, bid = sides(market)
    side = np.where(side_shares * (ask.phi + bid.phi) < ask.phi, ASK, BID)
    price = np.empty(side.size)
    reach = HALF_WIDTH * market.sigma
    for index, one in enumerate((ask, bid)):
        own = np.flatnonzero(side == index)
        low, high = -reach - one.centre, reach - one.centre
        distance = arrivals.distances(one.law, price_shares[own], low, high, market.sigma)
        price[own] = one.centre + distance
    return side, price


def _exponentials(shares: Floats) -> Floats:
    """Of mean 1, and never 0: an order of no size or no life would not be an order."""
    return -np.log(np.maximum(shares, 2.0**-54))
