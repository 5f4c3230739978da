"""Fluctuations of the stationary gas, in the linear-noise approximation.

The covariance C of the bins' counts solves J C + C Jᵀ = B, where J restores the book and B is the
noise of its events. Scaled by s = √(c x), J is symmetric, so its modes solve the equation.
"""

from typing import NamedTuple

import numpy as np

from engine import checks
from engine.arrays import Floats
from engine.errors import InputError
from engine.market import Market, sides
from engine.meanfield import gas
from engine.meanfield.models import checked_market
from engine.meanfield.steady import stationary
from engine.meanfield.unsolved import UnsolvedError
from engine.results import Fluctuations, Modes

MAX_BINS = 1000
FASTEST, ADDED_ORDERS = 1e8, 1e-5
"""No eigensolver spans the hundred decades of a formal market's rates. So a bin that empties over
FASTEST times as fast as orders cancel is given enough orders to slow it to that, provided that a
side gains at most the share ADDED_ORDERS."""
RESOLVED = 1e-13
"""The slowest mode over the fastest, below which rounding would show in the result."""


class Deviations(NamedTuple):
    """Standard deviations, in orders. The arrays have the shape (bins,)."""

    asks_sd: Floats
    bids_sd: Floats
    total_asks_sd: float
    total_bids_sd: float


def fluctuations(market: Market) -> Fluctuations:
    """How far the simulated gas strays from its stationary book, at any one moment.

    This is the linear-noise approximation around `stationary(market)`, so it is as good as the gas
    equation is for that market. It takes up to 1,000 bins, at a cost that grows as their cube.

    >>> noise = fluctuations(Market(phi=20, delta=0.01, kappa=0.01, bins=100))
    >>> round(noise.total_asks_sd, 1), round(noise.correlation, 2)
    (28.9, -0.39)

    Raises ValueError if there are too many bins or no stationary state, and ArithmeticError if the
    market's time scales lie too far apart to be resolved.
    """
    if checked_market(market).bins > MAX_BINS:
        raise InputError(
            "bins must be at most {limit:,} for the fluctuations; got {bins:,}",
            limit=MAX_BINS,
            bins=market.bins,
        )
    orders, restoring, noise = _linearised(market)
    # Bins that no order reaches have no noise, and no mode.
    used = np.flatnonzero(orders > 0)
    among = np.ix_(used, used)
    rates, vectors = np.linalg.eigh(restoring[among])
    if used.size and not rates[0] > RESOLVED * rates[-1]:
        raise UnsolvedError(
            "the time scales of this market lie too far apart to resolve its fluctuations. "
            "Raise the smaller delta, or lower phi, kappa or psi"
        )
    of_modes = vectors.T @ noise[among] @ vectors / np.add.outer(rates, rates)
    shapes = np.zeros((orders.size, used.size))
    removals = np.repeat([side.removal for side in sides(market)], market.bins)
    shapes[used] = np.sqrt(removals * orders)[used, None] * vectors
    with_modes = shapes @ of_modes
    covariance = with_modes @ shapes.T
    summed = [part.reshape(2, market.bins, used.size).sum(axis=1) for part in (shapes, with_modes)]
    modes = Modes(rates, np.vstack((shapes * with_modes, summed[0] * summed[1])))
    return Fluctuations(market.prices, (covariance + covariance.T) / 2, modes, stationary(market))


def averaged_deviations(noise: Fluctuations, window: float, spacing: float = 0.0) -> Deviations:
    """The standard deviations of the counts' means over a stretch of time `window`.

    The mean is of snapshots that lie `spacing` apart, or of every moment if that is 0. A window no
    longer than the spacing holds one snapshot. The cost is one product of a matrix and a vector.
    """
    window = checks.number("window", window, 0, checks.MAX_TIME)
    spacing = min(checks.number("spacing", spacing, 0, checks.MAX_TIME), window)
    kept = _kept_variance(noise._modes.rates, window, spacing)
    deviations = np.sqrt(np.maximum(np.einsum("nm,m->n", noise._modes.variances, kept), 0.0))
    asks, bids = deviations[:-2].reshape(2, -1)
    return Deviations(asks, bids, float(deviations[-2]), float(deviations[-1]))


def _kept_variance(rates: Floats, window: float, spacing: float) -> Floats:
    """The mean of e^{−rate |t − t′|} over all pairs of moments, or of snapshots, in the window."""
    spans = rates * window
    long = np.maximum(spans, 1e-4)
    of_moments = np.where(spans < 1e-4, 1 - spans / 3, 2 * (1 + np.expm1(-long) / long) / long)
    if spacing == 0:
        return of_moments
    half = np.clip(rates * spacing / 2, 1e-100, 100.0)
    blur = (half / np.sinh(half)) ** 2
    own = np.where(half < 1e-3, 2 * half / 3, 1 / np.tanh(half) - blur / half)
    return blur * of_moments + own * spacing / window


def _linearised(market: Market) -> tuple[Floats, Floats, Floats]:
    """The orders x of each bin, asks first, and J and B, both scaled by s."""
    book, bins = stationary(market), market.bins
    flows = np.zeros((2 * bins, 2 * bins))
    flows[:bins, bins:] = _pair_flows(market, book.asks, book.bids)
    flows[bins:, :bins] = flows[:bins, bins:].T
    ask, bid = sides(market)
    removals = np.repeat([ask.removal, bid.removal], bins)
    deltas = np.repeat([ask.delta, bid.delta], bins)
    traded = removals * flows.sum(axis=1)
    fastest = [
        max(FASTEST * min(ask.delta, bid.delta), side.phi / (ADDED_ORDERS * max(total, 1)), 1e-200)
        for side, total in ((ask, book.total_asks), (bid, book.total_bids))
    ]
    orders = np.maximum(np.concatenate((book.asks, book.bids)), traded / np.repeat(fastest, bins))
    per_root = np.divide(1, np.sqrt(orders), out=np.zeros(2 * bins), where=orders > 0)
    rates = deltas + traded * per_root * per_root
    weights = np.sqrt(removals) * per_root
    coupling = weights[:, None] * flows * weights
    # With unit sizes c = 1 and a trade moves two bins at once. Otherwise it moves only one.
    noise = np.diag(2 * rates / removals) + (coupling if market.sizes == "unit" else 0.0)
    return orders, np.diag(rates) + coupling, noise


def _pair_flows(market: Market, asks: Floats, bids: Floats) -> Floats:
    """f_ij = k_ij a_i b_j for j ≥ i, from logarithms: a_i may underflow where f_ij is large."""
    rates = gas.rates_of(market)
    bid_weights, ask_weights = np.empty((2, market.bins))
    gas.weigh_bids(bids, rates.ratio, bid_weights)
    gas.weigh_asks(asks, rates.ratio, ask_weights)
    leaving_a = np.maximum(rates.delta_a + rates.kappa_a * bid_weights, 1e-300)
    leaving_b = np.maximum(rates.delta_b + rates.kappa_b * ask_weights, 1e-300)
    gaps = np.arange(market.bins) - np.arange(market.bins)[:, None]
    with np.errstate(divide="ignore"):
        log_asks = np.log(rates.inflow_a) - np.log(leaving_a)
        log_bids = np.log(rates.inflow_b) - np.log(leaving_b)
        logs = np.log(market.kappa) + market.psi * market.bin_width * gaps
    logs += log_asks[:, None] + log_bids
    return np.exp(np.where(gaps >= 0, logs, -np.inf))
