"""The survival equation on a grid of ages.

An ask of age τ in bin i leaves at the rate

    h_i(τ) = Δ_a + c_a Σ_{j≥i} I_b,j ∫ dσ k_ij e^{−k_ij min(τ, σ)} S_j(σ),    S_i′ = −h_i S_i.

Ages are cut into cells that grow geometrically, and h is constant in each. The kernel stays
symmetric and each cell's decay is exact, so on any grid every order leaves once and both sides
count the same trades. That matters: a small leak would move N_a − N_b by its share of φ/Δ.

Arrays are by [cell, rank]. Each side is ranked from its best price, which makes the two alike:
rank i of one side is the same bin as rank bins − 1 − i of the other.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Counts, Floats
from engine.market import Market, sides
from engine.meanfield.compiling import inner, kernel, summing_kernel

FIRST_EXPOSURE = 0.05
"""k τ of the fastest pair at the end of the first cell."""
LAST_EXPOSURE = 30.0
"""κ τ or Δ τ at which the last cell begins: by then each pair has met, or one of it has left."""
NEGLECTED = 1e-7
"""The chance of a trade that is left out with the pairs far too slow for a cell."""
LEAST_RATE = 1e-200
"""Stands in for a Δ of 0."""


class Ages(NamedTuple):
    """The cells of age, and how fast pairs meet in each. The last cell has no end."""

    widths: Floats
    """Of all cells but the last."""
    meeting: Floats
    """By [cell, j − i]: the cell's mean of k e^{−kτ}."""
    nearest: Counts
    farthest: Counts
    """In each cell, only the pairs with nearest ≤ j − i < farthest count."""


def pair_rates(market: Market) -> Floats:
    """k, by j − i."""
    return market.kappa * np.exp(market.psi * market.bin_width * np.arange(market.bins))


def age_grid(market: Market, step: float, parts: int, depth: float) -> Ages:
    """Cells of `step` in ln τ, each cut into `parts`, for books of up to `depth` orders."""
    rates = pair_rates(market)
    slowest = max(market.kappa, *(side.delta for side in sides(market)), LEAST_RATE)
    span = math.log(LAST_EXPOSURE / FIRST_EXPOSURE) + math.log(max(rates[-1] / slowest, 1.0))
    powers = np.arange(-math.ceil(span / step) * parts, 1) * (step / parts)
    ends = LAST_EXPOSURE / slowest * np.exp(powers)
    starts = np.concatenate(([0.0], ends[:-1]))
    widths = ends - starts
    # No pair is faster than this in any cell that counts, and the products below stay finite.
    exposures = np.minimum(rates, 1e3 / ends[:, None]) * ends[:, None]
    begun = (starts / ends)[:, None] * exposures
    meeting = np.exp(-np.minimum(begun, 100.0)) * -np.expm1(begun - exposures) / widths[:, None]
    least = NEGLECTED / max(depth, 1.0) * min(exposures[-1, -1], 1.0)
    nearest = (exposures < least).sum(axis=1)
    farthest = (begun < LAST_EXPOSURE).sum(axis=1)
    return Ages(widths, meeting, nearest, farthest)


@kernel
def fill_lives(widths: Floats, hazards: Floats, lives: Floats, delays: Floats) -> None:
    """`lives`: the mean time that an order spends in each cell, ∫ S dτ. `delays`: how far into
    the cell that time lies, on average."""
    cells, bins = widths.size, hazards.shape[1]
    alive = np.ones(bins)
    for cell in range(cells):
        hazard, life, delay, width = hazards[cell], lives[cell], delays[cell], widths[cell]
        for i in range(bins):
            exposure = hazard[i] * width
            small = exposure < 0.01
            left = _decay(exposure)
            tiny = min(exposure, 0.01)
            series = 1 - tiny * (1 / 2 - tiny * (1 / 6 - tiny * (1 / 24 - tiny * (1 / 120))))
            stayed = series if small else (1 - left) / exposure
            life[i] = alive[i] * stayed * width
            delay[i] = width * (0.5 - tiny / 12 if small else (1 - left / stayed) / exposure)
            # Subnormal numbers are slow.
            alive[i] = alive[i] * left if alive[i] * left > 1e-30 else 0.0
    for i in range(bins):
        delays[cells, i] = 1 / hazards[cells, i]
        lives[cells, i] = alive[i] * delays[cells, i]


@kernel
def fill_life_changes(
    widths: Floats, lives: Floats, delays: Floats, hazard_changes: Floats, changes: Floats
) -> None:
    """The derivative of `fill_lives`."""
    exposed = np.zeros(lives.shape[1])
    for cell in range(widths.size + 1):
        width = widths[cell] if cell < widths.size else 0.0
        life, delay, hazard, change = lives[cell], delays[cell], hazard_changes[cell], changes[cell]
        for i in range(exposed.size):
            change[i] = -life[i] * (exposed[i] + delay[i] * hazard[i])
            exposed[i] += width * hazard[i]


@summing_kernel
def fill_trade_rates(ages: Ages, inflow: Floats, lives: Floats, rates: Floats) -> None:
    """The rate at which an order of each age and rank trades, if its partners arrive at `inflow`
    and have these `lives`. It is linear in both."""
    cells, bins = ages.meeting.shape
    # By the rank that a partner's bin has on the order's own side, with room to read past it.
    older, here = np.zeros(bins + 4), np.zeros(bins + 4)
    for j in range(bins):
        older[bins - 1 - j] = inflow[j] * lives[cells, j]
        rates[cells, j] = 0.0
    # Partners that outlast the cell count in it alone. The others count in all later cells too,
    # so the backward pass leaves their share in `shorter` for the forward pass to add up.
    shorter = np.empty((cells, bins))
    for cell in range(cells - 1, -1, -1):
        life = lives[cell]
        for j in range(bins):
            here[bins - 1 - j] = inflow[j] * life[j]
        band = ages.nearest[cell], ages.farthest[cell]
        _correlate(ages.meeting[cell], band[0], band[1], older, rates[cell])
        _correlate(ages.meeting[cell], band[0], band[1], here, shorter[cell])
        for j in range(bins):
            older[j] += here[j]
    so_far = rates[cells]
    for cell in range(cells):
        rate, short = rates[cell], shorter[cell]
        for i in range(bins):
            so_far[i] += short[i]
        for i in range(bins):
            rate[i] += so_far[i]


@inner
def _correlate(weights: Floats, first: int, last: int, values: Floats, sums: Floats) -> None:
    """sums_i = Σ weights_d values_{i+d}, for first ≤ d < last. Four terms at once spare memory."""
    for i in range(sums.size):
        sums[i] = 0.0
    for d in range(first, last, 4):
        w0 = weights[d]
        w1 = weights[d + 1] if d + 1 < last else 0.0
        w2 = weights[d + 2] if d + 2 < last else 0.0
        w3 = weights[d + 3] if d + 3 < last else 0.0
        v0, v1, v2, v3 = values[d:], values[d + 1 :], values[d + 2 :], values[d + 3 :]
        for i in range(sums.size - d):
            sums[i] += w0 * v0[i] + w1 * v1[i] + w2 * v2[i] + w3 * v3[i]


@inner
def _decay(x: float) -> float:
    """e^{−x} for x ≥ 0, cut off at e^{−200}. Unlike the library's, it runs on vector units."""
    x = min(x, 200.0)
    halvings = np.int64(x * (1 / math.log(2)) + 0.5)
    rest = halvings * math.log(2) - x
    series = 1.0
    for power in range(13, 0, -1):
        series = 1 + series * (rest * (1 / power))
    return series * np.int64((1023 - halvings) << 52).view(np.float64)
