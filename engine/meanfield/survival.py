"""The stationary survival equation: Newton's method on ever finer grids of age.

The unknown is the asks' hazard h, by [cell, rank]. A sweep goes from it to the asks' lives, the
bids' hazard, the bids' lives and a new h. Sweeps alone converge, but they may need φ/Δ turns.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield import ages, gas, gas_stationary
from engine.meanfield.fixed_point import newton_step

MAX_BINS = 2000
COARSE_STEP, MAX_HALVINGS = 2.0, 4
"""In ln τ."""
GRID_TOLERANCE = 2e-3
"""Two grids' estimates must agree this well. The error of the finer is several times less."""
STEP_TOLERANCE, BALANCE_TOLERANCE, ROUNDING = 1e-3, 1e-5, 1e-13
FEW_ORDERS = 0.01
"""A side that holds fewer is solved to the same absolute error as one that holds this many."""
MAX_STEPS, FIRST_SWEEPS, LATER_SWEEPS = 150, 30, 2
FAINT_EXPOSURE = 0.1
"""Newton's method works on ln(h + FAINT_EXPOSURE / τ). A hazard too faint to act at its age can
swing by many decades, and would otherwise set the length of every step."""


class Sweep(NamedTuple):
    hazards: Floats
    renewed: Floats
    lives: Floats
    """By [side, cell, rank], like `delays`."""
    delays: Floats
    residual: Floats


class Equation:
    """The survival equation of one market on one grid. Pairs of values are (asks, bids)."""

    def __init__(self, market: Market, parts: int) -> None:
        ask, bid = sides(market)
        self.market, self.parts = market, parts
        self.inflows = np.array([ask.inflow, bid.inflow[::-1]])
        self.removals = np.array([ask.removal, bid.removal])
        self.deltas = np.maximum([ask.delta, bid.delta], ages.LEAST_RATE)
        depth = min(max(ask.phi / self.deltas[0], bid.phi / self.deltas[1]), 1e15)
        self.grid = ages.age_grid(market, COARSE_STEP, parts, depth)
        self.shape = (self.grid.widths.size + 1, market.bins)
        self.work = ages.allocate_work(self.grid)
        self._threats = self.inflows * self.removals[::-1, None]
        self._faint = np.append(FAINT_EXPOSURE / self.grid.widths.cumsum(), 0.0)[:, None]

    def sweep(self, hazards: Floats) -> Sweep:
        lives, delays = np.empty((2, 2, *self.shape))
        renewed = np.empty(self.shape)
        for side, own in enumerate((hazards, renewed)):
            ages.fill_lives(self.grid.widths, own, self.work, lives[side], delays[side])
            ages.fill_trade_rates(self.grid, self._threats[side], lives[side], self.work, renewed)
            renewed += self.deltas[1 - side]
        residual = renewed + self._faint
        residual /= hazards + self._faint
        np.log(residual, out=residual)
        return Sweep(hazards, renewed, lives, delays, residual.ravel())

    def book(self, sweep: Sweep) -> Floats:
        """Orders by [side, rank]."""
        return self.inflows * sweep.lives.sum(axis=1)

    def solve(self, hazards: Floats) -> Sweep | None:
        """The fixed point, from a guess; None if the iteration fails."""
        sweep = self.sweep(hazards)
        for steps in range(MAX_STEPS):
            sweep = self._relaxed(sweep, LATER_SWEEPS if steps or self.parts > 1 else FIRST_SWEEPS)
            largest = np.abs(sweep.residual).max()
            if not largest < math.inf:
                return None
            if largest < ROUNDING / 10:
                return sweep
            scale = sweep.hazards + self._faint
            derivative = partial(self._derivative, sweep, scale, 1 / (sweep.renewed + self._faint))
            change, size = newton_step(derivative, sweep.residual)
            hazards = sweep.hazards + scale * np.expm1(change.reshape(self.shape))
            sweep = self.sweep(np.maximum(hazards, self.deltas[0]))
            if size < STEP_TOLERANCE and self._balanced(sweep):
                return sweep
        return None

    def _relaxed(self, sweep: Sweep, most: int) -> Sweep:
        """Plain sweeps, while they gain much or Newton's method is out of its depth."""
        before = np.abs(sweep.residual).max()
        for _ in range(most):
            sweep = self.sweep(sweep.renewed)
            after = np.abs(sweep.residual).max()
            if 0.75 * before <= after < 1 or after < ROUNDING / 10:
                break
            before = after
        return sweep

    def _derivative(
        self, sweep: Sweep, scale: Floats, per_renewed: Floats, direction: Floats, out: Floats
    ) -> None:
        hazards, lives = out.reshape(self.shape), np.empty(self.shape)
        np.multiply(direction.reshape(self.shape), scale, out=hazards)
        for side in range(2):
            ages.fill_life_changes(
                self.grid.widths, sweep.lives[side], sweep.delays[side], hazards, self.work, lives
            )
            ages.fill_trade_rates(self.grid, self._threats[side], lives, self.work, hazards)
        hazards *= per_renewed

    def _balanced(self, sweep: Sweep) -> bool:
        """Whether the trades that the sides disagree on are few beside either's cancellations.

        A short step does not prove it: the slowest mode can hide in what a step leaves unsolved.
        """
        disputed = (np.abs(sweep.renewed - sweep.hazards) * sweep.lives[0]).sum(axis=0)
        orders = np.maximum(self.book(sweep).sum(axis=1), FEW_ORDERS)
        allowed = BALANCE_TOLERANCE * (self.deltas * orders / self.removals).min()
        least = ROUNDING * self.inflows[0].sum()
        return bool((disputed * self.inflows[0]).sum() <= max(allowed * self.removals[0], least))


class Solution(NamedTuple):
    """The two finest grids, each with its fixed point."""

    coarse: tuple[Equation, Sweep]
    fine: tuple[Equation, Sweep]

    @property
    def book(self) -> Floats:
        """Orders by [side, bin]."""
        asks, bids = extrapolated(*(equation.book(sweep) for equation, sweep in self))
        return np.array([asks, bids[::-1]])


def extrapolated(coarse: Floats, fine: Floats) -> Floats:
    """Richardson's rule for a positive quantity whose error is of second order in the step."""
    return np.maximum(fine + (fine - coarse) / 3, fine / 2)


def solve(market: Market) -> Solution | None:
    """None if the iteration or the refinement does not converge."""
    equation = Equation(market, 1)
    sweep = equation.solve(_gas_hazards(equation))
    if sweep is None:
        return None
    estimate = Solution((equation, sweep), (equation, sweep)).book
    for _ in range(MAX_HALVINGS):
        coarse, equation = (equation, sweep), Equation(market, 2 * equation.parts)
        # The first and the last cell are the same on every grid.
        sweep = equation.solve(sweep.hazards.repeat(2, axis=0)[1:-1])
        if sweep is None:
            return None
        solution = Solution(coarse, (equation, sweep))
        earlier, estimate = estimate, solution.book
        orders = np.maximum(estimate.sum(axis=1), FEW_ORDERS)
        if (np.abs(estimate - earlier).sum(axis=1) <= GRID_TOLERANCE * orders).all():
            return solution
    return None


def _gas_hazards(equation: Equation) -> Floats:
    """The gas is a start that already has the right balance between the sides."""
    market, weights = equation.market, np.zeros(equation.market.bins)
    if (book := gas_stationary.solve(market)) is not None:
        rates = gas.rates_of(market)
        gas.weigh_bids(book[1], rates.ratio, weights)
        weights *= rates.kappa_a
    return np.tile(equation.deltas[0] + weights, (equation.shape[0], 1))
