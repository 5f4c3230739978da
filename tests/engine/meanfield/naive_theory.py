"""Slow, literal twins of the survival equation and of the linear-noise approximation."""

from fractions import Fraction

import numpy as np
from scipy.integrate import cumulative_trapezoid

from engine import stationary
from engine.market import sides


def survival(market, step=0.1):
    """(asks, bids), extrapolated from two trapezoid rules in ln t."""
    return (4 * _survival(market, step) - _survival(market, 2 * step)) / 3


def _survival(market, step):
    ask, bid = sides(market)
    rates = market.kappa * np.exp(market.psi * (market.prices - market.prices[0]))
    fastest = max(rates[-1], ask.delta, bid.delta) * max(ask.phi / ask.delta, bid.phi / bid.delta)
    t = np.exp(np.arange(np.log(1e-6 / fastest), np.log(40 / min(ask.delta, bid.delta)), step))
    meeting = rates[:, None] * np.exp(-np.minimum(rates[:, None] * t, 300))

    def so_far(values):
        return cumulative_trapezoid(values * t, dx=step, initial=0)

    def remaining(alive):
        return cumulative_trapezoid((alive * t)[:, ::-1], dx=step, initial=0)[:, ::-1]

    def asks_alive(own, inflow, alive):
        waiting, later = np.zeros((2, *alive.shape))
        resting, arriving = inflow[:, None] * remaining(alive), inflow[:, None] * alive
        for gap in range(market.bins):
            waiting[: market.bins - gap] += meeting[gap] * resting[gap:]
            later[: market.bins - gap] += meeting[gap] * arriving[gap:]
        trades = so_far(waiting) + t * so_far(later) - so_far(t * later)
        return np.exp(-np.minimum(own.delta * t + own.removal * trades, 300))

    bids, book = np.tile(np.exp(-bid.delta * t), (market.bins, 1)), 0
    for _ in range(5000):
        asks = asks_alive(ask, bid.inflow, bids)
        bids = asks_alive(bid, ask.inflow[::-1], asks[::-1])[::-1]
        earlier = book
        book = np.array([ask.inflow * remaining(asks)[:, 0], bid.inflow * remaining(bids)[:, 0]])
        if np.abs(book - earlier).sum() < 1e-6 * book.sum():
            return book
    raise ArithmeticError("the naive survival equation did not converge")


def drift_and_noise(market):
    """J and B as exact fractions, reaction by reaction, about the stationary gas."""
    book, bins = stationary(market), market.bins
    orders = [Fraction(count) for count in (*book.asks, *book.bids)]
    drift, noise = np.zeros((2, 2 * bins, 2 * bins), dtype=object)

    def react(constant, reactants, moved):
        rate = Fraction(constant) * np.prod([orders[one] for one in reactants] or [Fraction(1)])
        for one in moved:
            noise[one, moved] += rate
            for reactant in reactants:
                drift[one, reactant] += rate / orders[reactant]

    ask, bid = sides(market)
    for first, side in ((0, ask), (bins, bid)):
        for i in range(bins):
            react(side.inflow[i], [], [first + i])
            react(side.delta, [first + i], [first + i])
    for i, j in zip(*np.triu_indices(bins), strict=True):
        rate = Fraction(market.kappa * np.exp(market.psi * (j - i) * market.bin_width))
        both = [i, bins + j]
        if market.sizes == "unit":
            react(rate, both, both)
        else:
            react(rate * Fraction(ask.removal), both, [i])
            react(rate * Fraction(bid.removal), both, [bins + j])
    return drift, noise


def covariance(market):
    """J C + C Jᵀ = B by elimination without rounding, so at any spread of rates. For few bins."""
    drift, noise = drift_and_noise(market)
    same = np.eye(len(drift), dtype=int).astype(object)
    rows = np.column_stack((np.kron(drift, same) + np.kron(same, drift), noise.ravel()))
    for k in range(len(rows)):
        rows[k] = rows[k] / Fraction(rows[k, k])
        for other in np.flatnonzero(rows[:, k] != 0):
            if other != k:
                rows[other] = rows[other] - rows[other, k] * rows[k]
    return rows[:, -1].astype(float).reshape(noise.shape)
