"""A map over ψ and κ, and a cut along the formality dial, as short tasks of bounded work.

Every task is seeded, so its result does not depend on when or where it runs.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.market import Market, pair
from engine.presets import with_formality
from engine.studies import measure
from engine.studies.measure import QUANTITIES, Measurement

SIDE = 25
PSI_SIGMAS = np.linspace(0, 24, SIDE)
LOG_KAPPAS = np.linspace(-4, 12, SIDE).round(12)
"""Both axes pass through the ends of the dial."""

BURN_IN, LIFETIMES_RANGE = 5.0, (20.0, 1000.0)
MAP_EVENTS, MAX_MAP_EVENTS = 1.15e8, 3e8
"""A map aims at the first. Where its shortest runs would pass the second, it skips cells."""
STRIDES = (1, 2, 4)
LATTICES = (12, 4, 2, 1)
"""A slow map is filled at these strides in turn. Each lattice holds those before it."""
CUT_EVENTS_PER_RUN, MAX_EVENTS_PER_RUN = 1.5e6, 6e6
MAX_SIMULATED_SIZE = MAX_EVENTS_PER_RUN / (4 * (BURN_IN + LIFETIMES_RANGE[0]))
"""φ/Δ, with the mean φ of the sides and the smaller Δ."""
STANDARD_ERRORS = 4.0
"""Errors come from ten batches, so by Student's t noise passes this in about 1 cell of 300."""
SOLVED_FORMALITIES, SIMULATED_FORMALITIES = np.arange(41) / 40, np.arange(11) / 10

Cell = tuple[int, int]
"""(row, column): the places in LOG_KAPPAS and PSI_SIGMAS."""


class Patch(NamedTuple):
    """Some cells of a map; the arrays are by [cell, quantity]."""

    cells: tuple[Cell, ...]
    values: Floats
    errors: Floats


class Effort(NamedTuple):
    stride: int
    """Every `stride`-th cell each way is simulated."""
    lifetimes: float


class Layer:
    """One method's map, filled patch by patch. Cells are NaN until they are known."""

    def __init__(self) -> None:
        self._numbers = np.full((2, SIDE, SIDE, len(QUANTITIES)), np.nan)
        self.done = np.zeros((SIDE, SIDE), dtype=bool)

    def add(self, patches: Iterable[Patch]) -> None:
        for patch in patches:
            rows, columns = zip(*patch.cells, strict=True)
            self._numbers[:, rows, columns] = patch.values, patch.errors
            self.done[rows, columns] = True

    def values(self, name: str) -> Floats:
        return self._numbers[0, :, :, QUANTITIES.index(name)]

    def errors(self, name: str) -> Floats:
        return self._numbers[1, :, :, QUANTITIES.index(name)]


def stand_ins(done: NDArray[np.bool_]) -> Counts:
    """For each cell, the flat index of the done cell that is drawn in its place, or -1.

    That is its nearest cell on the finest lattice where that one is done.
    """
    found = np.full((SIDE, SIDE), -1)
    for stride in LATTICES:
        line = (np.arange(SIDE) + stride // 2) // stride * stride
        nearest = SIDE * line[:, None] + line
        found = np.where(done.ravel()[nearest], nearest, found)
    return found


class Gap(NamedTuple):
    share: Floats
    """Equation over simulation, minus 1. Infinite where the simulation saw none."""
    error: Floats
    beyond_noise: Floats
    """`share` where it passes STANDARD_ERRORS, and 0 where it does not."""


def gap(equation: Layer, simulated: Layer, name: str) -> Gap:
    """Compare the two maps at the cells that both have computed."""
    values, errors = simulated.values(name), simulated.errors(name)
    excess = equation.values(name) - values
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        share, error = np.where(excess == 0, 0, excess / values), errors / values
    # A few trades that happen to be alike give an error of 0, which proves nothing.
    proven = (np.abs(excess) > STANDARD_ERRORS * errors) & (errors > 0)
    return Gap(share, error, np.where(proven | np.isnan(excess), share, 0.0))


def background(market: Market) -> Market:
    """All of a market but ψ and κ. Markets with one background have one continuum."""
    return replace(market, psi=0.0, kappa=0.0)


def market_at(market: Market, cell: Cell) -> Market:
    psi, log_kappa = float(PSI_SIGMAS[cell[1]]) / market.sigma, float(LOG_KAPPAS[cell[0]])
    return replace(market, psi=psi, kappa=10**log_kappa)


def place(market: Market) -> tuple[float, float]:
    """(ψσ, log₁₀ κ), which may lie off the map."""
    return market.psi * market.sigma, math.log10(market.kappa) if market.kappa else -math.inf


def nearest_place(market: Market) -> tuple[float, float]:
    """`place`, moved to the map's edge if it lies beyond."""
    psi_sigma, log_kappa = place(market)
    return min(psi_sigma, float(PSI_SIGMAS[-1])), max(log_kappa, float(LOG_KAPPAS[0]))


def nearest_cell(psi_sigma: float, log_kappa: float) -> Cell:
    row, column = (
        int(np.abs(axis - np.clip(value, axis[0], axis[-1])).argmin())
        for axis, value in ((LOG_KAPPAS, log_kappa), (PSI_SIGMAS, psi_sigma))
    )
    return row, column


def system_size(market: Market) -> float:
    """φ/Δ, with the mean φ of the sides and the smaller Δ; infinite if a side never cancels."""
    return measure.events_per_lifetime(market) / 4


def can_simulate(market: Market) -> bool:
    """Whether a simulation settles within MAX_EVENTS_PER_RUN."""
    return system_size(market) <= MAX_SIMULATED_SIZE and min(pair(market.delta)) >= 1e-200


def map_effort(market: Market) -> Effort:
    """The finest simulated map within the budget, for a market that `can_simulate`."""
    shortest = (BURN_IN + LIFETIMES_RANGE[0]) * measure.events_per_lifetime(market)
    runs = {stride: len(range(0, SIDE, stride)) ** 2 for stride in STRIDES}
    stride = next((one for one in STRIDES if runs[one] * shortest <= MAX_MAP_EVENTS), STRIDES[-1])
    return Effort(stride, _lifetimes(market, MAP_EVENTS / runs[stride]))


def solved_map_tasks(market: Market) -> list[Callable[[], Patch]]:
    """They raise InputError if the market has no stationary state."""
    market = background(market)
    return [partial(_solved_row, market, row) for row in range(SIDE)]


def simulated_map_tasks(market: Market) -> dict[Cell, Callable[[], Patch]]:
    """There are none unless the market `can_simulate`."""
    if not can_simulate(market):
        return {}
    market, (stride, lifetimes) = background(market), map_effort(market)
    return {cell: partial(_simulated_cell, market, cell, lifetimes) for cell in cells(stride)}


def cells(stride: int = 1) -> list[Cell]:
    return [(row, column) for row in range(0, SIDE, stride) for column in range(0, SIDE, stride)]


def coarsest(cell: Cell) -> int:
    """The stride of the first of LATTICES that holds the cell."""
    return next(stride for stride in LATTICES if cell[0] % stride == cell[1] % stride == 0)


class Point(NamedTuple):
    """A point of the cut. The order book has no formality."""

    model: str
    simulated: bool
    formality: float | None


def cut_tasks(market: Market) -> dict[Point, Callable[[], Measurement | None]]:
    """What has a meaning here and fits the budget. A task without an answer gives None."""
    market = background(market)
    points = [Point("gas", False, one) for one in SOLVED_FORMALITIES.tolist()]
    if measure.as_order_book(market) is not None:
        points.append(Point("order-book", can_simulate(market), None))
    if can_simulate(market):
        points += [Point("gas", True, one) for one in SIMULATED_FORMALITIES.tolist()]
    if market.sizes == "unit":
        points += [Point("instant", False, one) for one in SOLVED_FORMALITIES[::2].tolist()]
    return {point: partial(_cut_point, market, point) for point in points}


def cut_lifetimes(market: Market) -> float:
    return _lifetimes(market, CUT_EVENTS_PER_RUN)


def _lifetimes(market: Market, events: float) -> float:
    # A lifetime's snapshots cost about as much as one event a bin.
    affordable = events / (measure.events_per_lifetime(market) + market.bins) - BURN_IN
    return float(np.clip(math.floor(affordable), *LIFETIMES_RANGE))


def _solved_row(market: Market, row: int) -> Patch:
    cells = tuple((row, column) for column in range(SIDE))
    return patch_of(cells, [solved(market_at(market, cell), "gas") for cell in cells])


def _simulated_cell(market: Market, cell: Cell, lifetimes: float) -> Patch:
    run = partial(measure.sample, burn_in=BURN_IN, lifetimes=lifetimes)
    return patch_of((cell,), [run(market_at(market, cell), rng=cell[0] * SIDE + cell[1])])


def _cut_point(market: Market, point: Point) -> Measurement | None:
    if point.formality is None:
        market, seed = measure.as_order_book(market) or market, 0
    else:
        market, seed = with_formality(market, point.formality), 1000 + round(100 * point.formality)
    if point.simulated:
        lifetimes = cut_lifetimes(market)
        return measure.sample(market, point.model, burn_in=BURN_IN, lifetimes=lifetimes, rng=seed)
    try:
        return solved(market, point.model)
    except InputError:
        if point.model == "gas":
            raise
        return None  # Without cancellation the gas may settle where the others do not.


def solved(market: Market, model: str) -> Measurement | None:
    """None if the solver does not converge."""
    try:
        return measure.solve(market, model)
    except ArithmeticError:
        return None


def patch_of(cells: tuple[Cell, ...], results: Iterable[Measurement | None]) -> Patch:
    numbers = np.full((2, len(cells), len(QUANTITIES)), np.nan)
    for index, result in enumerate(results):
        if result is not None:
            numbers[:, index] = [list(result.values.values()), list(result.errors.values())]
    return Patch(cells, *numbers)
