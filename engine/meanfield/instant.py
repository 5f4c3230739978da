"""Instant matching: an arriving order takes one of the Poisson many that it is compatible with.

An arriving bid in bin j takes an ask from bin i ≤ j with the chance

    π(i|j) = ∫ dτ a_i w_i e^{−w_i τ} S_j(τ),    S_j(τ) = exp(−Σ_{k≤j} a_k (1 − e^{−w_k τ})),

where w_i = e^{−ψ p_i}. The integral is a trapezoid rule in ln τ. A bin matters only in the band
of nodes where w_i τ is neither tiny nor large, so the work is O(bins × band) at any ψ.

Inside this module each side is ranked from its best price, which makes the two sides alike:
rank i of one side is the same bin as rank bins − 1 − i of the other.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Counts, Floats
from engine.market import Market, sides
from engine.meanfield.compiling import kernel, summing_kernel

NODE_SPACING = 0.5
"""In ln τ. The rule's error falls as e^{−π²/spacing}: about 1e-8."""
LARGEST_EXPOSURE = 25.0
"""w τ beyond which an order has surely been met."""
NEGLECTED = 1e-10
"""The chance of a trade that the band leaves out at its lower end."""


class Quadrature(NamedTuple):
    """The band of nodes of each rank; the tables have the shape (bins, band)."""

    first: Counts
    """The first node of each band. It never falls with the rank."""
    density: Floats
    """Node weight × w τ e^{−w τ}."""
    met: Floats
    """1 − e^{−w τ}."""


def quadrature(market: Market, depth: float) -> Quadrature:
    """Nodes that are accurate for books of up to `depth` orders a side."""
    lowest = math.log(NEGLECTED / max(depth, 1.0))
    band = math.ceil((math.log(LARGEST_EXPOSURE) - lowest) / NODE_SPACING) + 2
    shift = market.psi * market.bin_width * np.arange(market.bins) / NODE_SPACING
    first = shift.astype(np.int64)
    exposure = np.outer(
        np.exp(NODE_SPACING * (first - shift)), np.exp(lowest + NODE_SPACING * np.arange(band))
    )
    return Quadrature(first, NODE_SPACING * exposure * np.exp(-exposure), -np.expm1(-exposure))


def trade_moments(market: Market, asks: Floats, bids: Floats) -> tuple[float, float, float, float]:
    """Trades per unit time, and their sums of gain, middle price and its square, in bins."""
    nodes = quadrature(market, max(asks.sum(), bids.sum()))
    ask, bid = sides(market)
    x = np.arange(market.bins) - (market.bins - 1) / 2
    survival, reach = np.empty_like(nodes.met), np.empty_like(nodes.met)
    trades = gain = price = squared = 0.0
    for orders, takers, sign in ((asks, bid.inflow, 1), (bids[::-1].copy(), ask.inflow[::-1], -1)):
        fill_survival(nodes, orders, survival)
        rate = np.empty((3, market.bins))
        for power in range(3):
            fill_rates(nodes, survival, takers * x**power, reach, rate[power])
        trades += float(orders @ rate[0])
        gain += float(orders @ (rate[1] - x * rate[0]))
        price += sign * float(orders @ (rate[1] + x * rate[0])) / 2
        squared += float(orders @ (rate[2] + 2 * x * rate[1] + x * x * rate[0])) / 4
    return trades, max(gain, 0.0), price, max(squared, 0.0)


@kernel
def fill_survival(nodes: Quadrature, orders: Floats, survival: Floats) -> None:
    """S_j at the nodes of each rank's band."""
    bins, band = survival.shape
    hazards = np.empty(nodes.first[-1] + band)
    ahead, entered = 0.0, 0
    for i in range(bins):
        # At a node above the bands of all better ranks, each of their orders has been met.
        while entered < nodes.first[i] + band:
            hazards[entered] = ahead
            entered += 1
        hazard, met, row, here = hazards[nodes.first[i] :], nodes.met[i], survival[i], orders[i]
        for k in range(band):
            hazard[k] += here * met[k]
        for k in range(band):
            row[k] = _decay(hazard[k])
        ahead += here


@summing_kernel
def fill_rates(
    nodes: Quadrature, survival: Floats, takers: Floats, reach: Floats, rates: Floats
) -> None:
    """The rate at which one order of each rank is taken, and reach_i = Σ_{j≥i} takers_j S_j."""
    bins, band = survival.shape
    behind = 0.0
    for i in range(bins - 1, -1, -1):
        row, alive, density, here = reach[i], survival[i], nodes.density[i], takers[i]
        # Below the band of the next rank, worse orders have no chance and S stays as it is.
        unshared = min(nodes.first[i + 1] - nodes.first[i], band) if i < bins - 1 else band
        behind += here
        for k in range(unshared):
            row[k] = behind * alive[k]
        if unshared < band:
            shared, alive, later = row[unshared:], alive[unshared:], reach[i + 1]
            for k in range(shared.size):
                shared[k] = later[k] + here * alive[k]
        rate = 0.0
        for k in range(band):
            rate += density[k] * row[k]
        rates[i] = rate


@kernel
def _decay(x: float) -> float:
    """e^{−x} for x ≥ 0, cut off at e^{−200}. Unlike the library's, it runs on vector units."""
    x = min(x, 200.0)
    halvings = np.int64(x * (1 / math.log(2)) + 0.5)
    rest = halvings * math.log(2) - x
    series = 1.0
    for power in range(13, 0, -1):
        series = 1 + series * (rest * (1 / power))
    return series * np.int64((1023 - halvings) << 52).view(np.float64)
