"""The trades and the crossed pairs of the survival equation.

They cannot be read from its book, since an old order has already failed with most of its partners.
"""

import numpy as np

from engine.arrays import Floats
from engine.market import centred_prices, sides
from engine.meanfield import ages
from engine.meanfield.survival import Equation, Solution, Sweep, extrapolated
from engine.observables import Tally


def trade_flow(solution: Solution) -> Tally:
    """The expected tally per unit time."""
    coarse, fine = (_moments(*level) for level in solution)
    trades, gain, price, squared = (fine + (fine - coarse) / 3).tolist()
    arrivals = sum(side.phi for side in sides(solution.fine[0].market))
    return Tally(1.0, arrivals, trades, max(gain, 0.0), price, max(squared, 0.0))


def crossed_pairs(solution: Solution) -> float:
    """The mean number of compatible pairs that wait: Σ f_ij / k_ij, since each trades at k_ij."""
    if solution.fine[0].market.kappa == 0:
        asks, bids = solution.book
        return float((asks.cumsum() * bids).sum())
    return float(extrapolated(*(_waiting_pairs(*level) for level in solution)))


def _moments(equation: Equation, sweep: Sweep) -> Floats:
    """Trades per unit time, and their sums of gain, middle price and its square."""
    x = centred_prices(equation.market)
    flows = [_flows(equation, sweep, equation.grid, x**power) for power in range(3)]
    gain, price = flows[1] - x * flows[0], (flows[1] + x * flows[0]) / 2
    squared = (flows[2] + 2 * x * flows[1] + x * x * flows[0]) / 4
    return np.sum([flows[0], gain, price, squared], axis=1)


def _waiting_pairs(equation: Equation, sweep: Sweep) -> Floats:
    grid, market = equation.grid, equation.market
    # A pair too slow to trade in a cell still waits there.
    unmet = grid._replace(
        meeting=grid.meeting / ages.pair_rates(market), nearest=np.zeros_like(grid.nearest)
    )
    return np.array(_flows(equation, sweep, unmet, np.ones(market.bins)).sum())


def _flows(equation: Equation, sweep: Sweep, grid: ages.Ages, by_bid_bin: Floats) -> Floats:
    """Σ_j f_ij by_bid_bin_j, for each bin i of the asks."""
    rates = np.empty(equation.shape)
    bids = equation.inflows[1] * by_bid_bin[::-1]
    ages.fill_trade_rates(grid, bids, sweep.lives[1], equation.work, rates)
    return equation.inflows[0] * (rates * sweep.lives[0]).sum(axis=0)
