"""The survival equation and the size of the noise over the continuum, as short tasks.

They fill layers like those of `continuum`, so one simulated layer judges both equations:
`gap(gas, simulated, "depth")` and `gap(survival, simulated, "depth")`.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from engine.arrays import Floats
from engine.market import Market
from engine.presets import with_formality
from engine.studies import continuum, measure
from engine.studies.continuum import KEPT_MARKETS, SIDE, STRIDES, Cell, Layer, Patch, Point
from engine.studies.measure import Measurement

MOST_BINS = (120, 300)
"""For each stride but the last. Either map then costs about as much as the simulated one."""


def stride(market: Market) -> int:
    """Every `stride`-th cell each way is solved, in both maps."""
    return STRIDES[sum(market.bins > most for most in MOST_BINS)]


def survival_map_tasks(market: Market) -> list[Callable[[], Patch]]:
    """They raise InputError if the market has too many bins or no stationary state."""
    return _tasks(market, _survival)


def noise_map_tasks(market: Market) -> list[Callable[[], Patch]]:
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
    coarser = max(deviations, depths, key=lambda layer: layer.stride)
    with np.errstate(divide="ignore", invalid="ignore"):
        return coarser.spread_out(deviations.values("depth_sd") / depths.values("depth"))


def _tasks(
    market: Market, solve: Callable[[Market], Measurement | None]
) -> list[Callable[[], Patch]]:
    market = continuum.background(market)
    return [partial(_cells, market, chunk, solve) for chunk in continuum.chunks(stride(market))]


@lru_cache(maxsize=2 * KEPT_MARKETS * SIDE * SIDE // 4)
def _cells(
    market: Market, cells: tuple[Cell, ...], solve: Callable[[Market], Measurement | None]
) -> Patch:
    return continuum.patch_of(cells, [solve(continuum.market_at(market, cell)) for cell in cells])


@lru_cache(maxsize=KEPT_MARKETS * 21)
def _cut_point(market: Market, formality: float) -> Measurement | None:
    return _survival(with_formality(market, formality))


def _survival(market: Market) -> Measurement | None:
    return continuum.solved(market, "survival")


def _noise(market: Market) -> Measurement | None:
    try:
        return measure.solve_with_noise(market)
    except ArithmeticError:
        return None
