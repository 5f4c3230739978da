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
FAINTEST = 1e-30
"""A smaller chance counts as none, since subnormal numbers are slow."""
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


def allocate_work(ages: Ages) -> Floats:
    """A row for each cell and two more, each with room for `_correlate` to read past its end."""
    cells, bins = ages.meeting.shape
    return np.zeros((cells + 2, bins + 3))


@kernel
def fill_lives(
    widths: Floats, hazards: Floats, work: Floats, lives: Floats, delays: Floats
) -> None:
    """`lives`: the mean time that an order spends in each cell, ∫ S dτ. `delays`: how far into
    the cell that time lies, on average."""
    cells, bins = widths.size, hazards.shape[1]
    alive, gone, kept = work[0], work[1], work[2]
    for i in range(bins):
        alive[i] = 1.0
    for cell in range(cells):
        hazard, life, delay, width = hazards[cell], lives[cell], delays[cell], widths[cell]
        for i in range(bins):
            gone[i], kept[i] = _decay(max(hazard[i] * width, FAINTEST))
        for i in range(bins):
            exposure = max(hazard[i] * width, FAINTEST)
            per_exposure = 1 / exposure
            life[i] = alive[i] * (gone[i] * per_exposure) * width
            share = (
                0.5 - exposure * (1 / 12) if exposure < 0.01 else per_exposure - kept[i] / gone[i]
            )
            delay[i] = width * share
        for i in range(bins):
            left = alive[i] * kept[i]
            alive[i] = left if left > FAINTEST else 0.0
    for i in range(bins):
        delays[cells, i] = 1 / hazards[cells, i]
        lives[cells, i] = alive[i] * delays[cells, i]


@kernel
def fill_life_changes(
    widths: Floats, lives: Floats, delays: Floats, hazards: Floats, work: Floats, changes: Floats
) -> None:
    """The change of `lives` that a small change `hazards` makes."""
    exposed, bins = work[0], lives.shape[1]
    for i in range(bins):
        exposed[i] = 0.0
    for cell in range(widths.size + 1):
        width = widths[cell] if cell < widths.size else 0.0
        life, delay, hazard, change = lives[cell], delays[cell], hazards[cell], changes[cell]
        for i in range(bins):
            change[i] = -life[i] * (exposed[i] + delay[i] * hazard[i])
            exposed[i] += width * hazard[i]


@summing_kernel
def fill_trade_rates(
    ages: Ages, inflow: Floats, lives: Floats, work: Floats, rates: Floats
) -> None:
    """The rate at which an order of each age and rank trades, if its partners arrive at `inflow`
    and have these `lives`. It is linear in both."""
    cells, bins = ages.meeting.shape
    # Partners are laid out by the rank that their bin has on the order's own side.
    older, here = work[cells], work[cells + 1]
    for j in range(bins):
        older[bins - 1 - j] = inflow[j] * lives[cells, j]
        rates[cells, j] = 0.0
    # Partners that outlast the cell count in it alone. The others count in all later cells too,
    # so the backward pass leaves their share in `work` for the forward pass to add up.
    for cell in range(cells - 1, -1, -1):
        life, meeting = lives[cell], ages.meeting[cell]
        for j in range(bins):
            here[bins - 1 - j] = inflow[j] * life[j]
        _correlate(meeting, ages.nearest[cell], ages.farthest[cell], older, rates[cell])
        _correlate(meeting, ages.nearest[cell], ages.farthest[cell], here, work[cell])
        for j in range(bins):
            older[j] += here[j]
    so_far = rates[cells]
    for cell in range(cells):
        rate, shorter = rates[cell], work[cell]
        for i in range(bins):
            so_far[i] += shorter[i]
        for i in range(bins):
            rate[i] += so_far[i]


@inner
def _correlate(weights: Floats, first: int, last: int, values: Floats, sums: Floats) -> None:
    """sums_i = Σ weights_d values_{i+d}, for first ≤ d < last. Four terms at once spare memory."""
    for i in range(weights.size):
        sums[i] = 0.0
    for d in range(first, last, 4):
        w0 = weights[d]
        w1 = weights[d + 1] if d + 1 < last else 0.0
        w2 = weights[d + 2] if d + 2 < last else 0.0
        w3 = weights[d + 3] if d + 3 < last else 0.0
        v0, v1, v2, v3 = values[d:], values[d + 1 :], values[d + 2 :], values[d + 3 :]
        for i in range(weights.size - d):
            sums[i] += w0 * v0[i] + w1 * v1[i] + w2 * v2[i] + w3 * v3[i]


@kernel
def _decay(exposure: float) -> tuple[float, float]:
    """1 − e^{−x} and e^{−x}, each with its own digits, and summing to 1. They come from doubling
    a short exposure, which unlike the library's functions runs on vector units."""
    short = min(exposure, 80.0) * (1 / 256)
    series = 1.0
    for power in range(12, 1, -1):
        series = 1 - series * (short * (1 / power))
    gone = short * series
    kept = 1 - gone
    for _ in range(8):
        gone, kept = gone * (2 - gone), kept * kept
    return (gone if gone < 0.5 else 1 - kept), (1 - gone if gone < 0.5 else kept)
