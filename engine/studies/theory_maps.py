"""The survival equation and the size of the noise over the continuum, as short tasks.

They fill layers like those of `continuum`, so one simulated layer judges both equations:
`gap(gas, simulated, "depth")` and `gap(survival, simulated, "depth")`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.market import Market
from engine.presets import with_formality
from engine.studies import continuum, measure
from engine.studies.continuum import STRIDES, Cell, Layer, Patch, Point
from engine.studies.measure import Measurement

MOST_BINS = (120, 300)
"""For each stride but the last. Either map then costs about as much as the simulated one."""
NOISE_BINS = 100
"""The noise costs the cube of the bins, and that of a side's total hardly depends on them."""


class Errors(NamedTuple):
    """Of |equation / simulation − 1|."""

    median: float
    worst: float


class Score(NamedTuple):
    gas: Errors
    survival: Errors
    noise: float
    """The simulation's median standard error, as a share of its value."""
    points: int


def score(gas: Layer, survival: Layer, simulated: Layer, name: str) -> Score | None:
    """Both equations' errors over the same cells: those that all three layers hold, and where the
    simulation can tell its value from 0. None if there is no such cell."""
    gaps = [continuum.gap(layer, simulated, name) for layer in (gas, survival)]
    sizes, noise = np.abs([gap.share for gap in gaps]), np.abs(gaps[0].error)
    judged = np.isfinite(sizes).all(axis=0) & (noise < 1 / continuum.STANDARD_ERRORS)
    if not judged.any():
        return None
    first, second = (Errors(float(np.median(one)), float(one.max())) for one in sizes[:, judged])
    return Score(first, second, float(np.median(noise[judged])), int(judged.sum()))


def stride(market: Market) -> int:
    """Every `stride`-th cell each way is solved, in both maps."""
    return STRIDES[sum(market.bins > most for most in MOST_BINS)]


def survival_map_tasks(market: Market) -> dict[Cell, Callable[[], Patch]]:
    """They raise InputError if the market has too many bins or no stationary state."""
    return _tasks(market, _survival)


def noise_map_tasks(market: Market) -> dict[Cell, Callable[[], Patch]]:
    """The gas equation's layer with "depth_sd" filled in. They raise as the survival map's do."""
    return _tasks(market, _noise)


def survival_cut_tasks(market: Market) -> dict[Point, Callable[[], Measurement | None]]:
    """Points to add to `continuum.cut_tasks`. They raise as the survival map's do."""
    market = continuum.background(market)
    return {
        Point("survival", False, formality): partial(_cut_point, market, formality)
        for formality in continuum.SOLVED_FORMALITIES[::2].tolist()
    }


def relative_noise(deviations: Layer, depths: Layer) -> Floats:
    """The standard deviation of a side's total over its mean, by [row, column].

    For the simulation, give its layer twice. For theory, give the noise map and the survival map:
    where the gas equation's depth is far off, its standard deviation is still close.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return deviations.values("depth_sd") / depths.values("depth")


def _tasks(
    market: Market, solve: Callable[[Market], Measurement | None]
) -> dict[Cell, Callable[[], Patch]]:
    market = continuum.background(market)
    return {cell: partial(_cell, market, cell, solve) for cell in continuum.cells(stride(market))}


def _cell(market: Market, cell: Cell, solve: Callable[[Market], Measurement | None]) -> Patch:
    return continuum.patch_of((cell,), [solve(continuum.market_at(market, cell))])


def _cut_point(market: Market, formality: float) -> Measurement | None:
    return _survival(with_formality(market, formality))


def _survival(market: Market) -> Measurement | None:
    return continuum.solved(market, "survival")


def _noise(market: Market) -> Measurement | None:
    try:
        return measure.solve_with_noise(replace(market, bins=min(market.bins, NOISE_BINS)))
    except ArithmeticError:
        return None
