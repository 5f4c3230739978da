"""The stationary informal market (ψ = 0) in closed form, for continuous prices.

With k = κc, put u = Δ_a + k_a ∫_p n_b and v = Δ_b + k_b ∫^p n_a, so that n_a = φ_a P_a / u and
n_b = φ_b P_b / v. Then uv = K + k_b φ_a G_a − k_a φ_b G_b, with G the arrival laws' distribution
functions, and (ln v)′ = k_b φ_a P_a / uv. The constant K makes u end at Δ_a. For equal sides this
is n_b = (φP/Δ) e^{−W G}, with W = LambertW(kφ/Δ²).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from engine import checks
from engine.arrays import Floats
from engine.market import RANGES, Market, sides
from engine.results import Book

CELLS = 8000
"""G_a is taken as linear in G_b within each of this many cells: exact if the two laws are equal."""
LEAST_DELTA = 1e-100
"""With continuous prices, orders that never cancel pile up at the end of the price range."""


class Constants(NamedTuple):
    """The paper's integration constants: the densities where the price range begins."""

    c: float
    """C = C_a C_b."""
    c_a: float
    c_b: float


def informal_solution(market: Market) -> Book:
    """The closed form, integrated over each bin of the lattice. `market.psi` is ignored."""
    for side in sides(market):
        checks.number("delta, for the closed form,", side.delta, LEAST_DELTA, RANGES["delta"][1])
    cells_per_bin = math.ceil(CELLS / market.bins)
    ask, bid = sides(replace(market, bins=market.bins * cells_per_bin))
    rise = market.kappa * bid.removal * ask.inflow
    fall = market.kappa * ask.removal * bid.inflow
    height = _height_above_lowest(rise - fall)

    def mismatch(log_lowest: float) -> float:
        product = math.exp(log_lowest) + height
        log_u = math.log(product[-1] / bid.delta) - (rise / _logarithmic_means(product)).sum()
        return log_u - math.log(ask.delta)

    least = ask.delta * bid.delta
    most = least + rise.sum() + fall.sum()
    log_lowest = optimize.brentq(mismatch, math.log(least) - 1, math.log(most) + 1, xtol=1e-14)
    product = _logarithmic_means(math.exp(log_lowest) + height)
    asks = bid.delta * ask.inflow / product * _mean_growth(rise / product)
    bids = ask.delta * bid.inflow / product * _mean_growth((fall / product)[::-1])[::-1]
    shape = (market.bins, cells_per_bin)
    return Book(market.prices, asks.reshape(shape).sum(axis=1), bids.reshape(shape).sum(axis=1))


def paper_constants(market: Market) -> Constants:
    """C, C_a and C_b, read in the first bin as the paper does. Its figures are for 1000 bins."""
    book = informal_solution(market)
    c_a, c_b = float(book.asks[0]) / market.bin_width, float(book.bids[0]) / market.bin_width
    return Constants(c_a * c_b, c_a, c_b)


def _height_above_lowest(changes: Floats) -> Floats:
    """uv at each cell edge, less its least value, which may be far below the sum's rounding."""
    lowest = int(np.concatenate(([0.0], np.cumsum(changes))).argmin())
    before, after = -np.cumsum(changes[:lowest][::-1])[::-1], np.cumsum(changes[lowest:])
    height = np.concatenate((before, [0.0], after))
    return height - height.min()


def _logarithmic_means(edges: Floats) -> Floats:
    """One over the mean of 1/x in each cell, for x linear between its values at the edges."""
    return edges[:-1] * special.exprel(np.log(edges[1:] / edges[:-1]))


def _mean_growth(log_steps: Floats) -> Floats:
    """The mean in each cell of a factor whose logarithm starts at 0 and takes these steps."""
    before = np.concatenate(([0.0], np.cumsum(log_steps[:-1])))
    return np.exp(before) * special.exprel(log_steps)
