"""The equations written out densely, pair by pair. They share no code with the kernels."""

import numpy as np
from scipy.integrate import quad_vec, solve_ivp

from engine.market import centred_prices, sides


def gas_trades(market, asks, bids):
    """trades[i, j]: the rate at which asks in bin i trade with bids in bin j."""
    prices = centred_prices(market)
    weights = np.triu(np.exp(market.psi * (prices[None, :] - prices[:, None])))
    return market.kappa * weights * np.outer(asks, bids)


def best_price_choice(orders, psi_per_bin):
    """chance[i, j] that an order arriving at rank j takes a resting one at rank i."""
    size = max(orders.sum(), 1)
    none_before = np.maximum(1 - np.append(0, np.cumsum(orders)) / size, 0) ** size
    return np.triu(np.outer(-np.diff(none_before), np.ones(orders.size)))


def poisson_choice(orders, psi_per_bin):
    """The same for instant matching, by adaptive quadrature."""
    log_weights = -psi_per_bin * np.arange(orders.size)

    def integrand(log_tau):
        exposure = np.exp(log_weights + log_tau)
        survival = np.exp(np.cumsum(orders * np.expm1(-exposure)))
        return np.triu(np.outer(orders * exposure * np.exp(-exposure), survival))

    return quad_vec(integrand, -45, 5 - log_weights[-1], epsabs=1e-12, epsrel=1e-12)[0]


def trades_on_arrival(market, asks, bids, model):
    """trades[i, j] made by arriving bids, and those made by arriving asks."""
    ask, bid = sides(market)
    choice = best_price_choice if model == "order-book" else poisson_choice
    psi_per_bin = market.psi * market.bin_width
    by_bids = choice(asks, psi_per_bin) * bid.inflow[None, :]
    by_asks = choice(bids[::-1], psi_per_bin)[::-1, ::-1].T * ask.inflow[:, None]
    return by_bids, by_asks


def trades(market, asks, bids, model):
    if model == "gas":
        return gas_trades(market, asks, bids)
    return sum(trades_on_arrival(market, asks, bids, model))


def slope(market, asks, bids, model):
    """d(asks, bids)/dt. In every model, what arrives is cancelled, traded or added."""
    ask, bid = sides(market)
    pairs = trades(market, asks, bids, model)
    return np.array(
        [
            ask.inflow - ask.delta * asks - ask.removal * pairs.sum(axis=1),
            bid.inflow - bid.delta * bids - bid.removal * pairs.sum(axis=0),
        ]
    )


def trajectory(market, times, model, start):
    """books[time, side, bin]"""
    run = solve_ivp(
        lambda _, book: slope(market, *book.reshape(2, -1), model).ravel(),
        (0, times[-1]),
        np.ravel(start),
        method="LSODA",
        t_eval=times,
        rtol=1e-10,
        atol=1e-12,
    )
    assert run.success
    return run.y.T.reshape(len(times), 2, -1)


def functional(market, asks, bids):
    total = gas_trades(market, asks, bids).sum()
    for side, orders in zip(sides(market), (asks, bids), strict=True):
        total += (side.delta * orders - side.inflow * np.log(orders)).sum() / side.removal
    return total
