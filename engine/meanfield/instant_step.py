"""An implicit step of instant matching: Newton's method, with GMRES for its linear systems.

The Jacobian is dense, but a product with it is a few running sums. Its causal part (better
ranks act on worse ones, asks act on bids) is triangular, and serves as the preconditioner.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield.compiling import kernel, summing_kernel
from engine.meanfield.instant import Quadrature, fill_rates, fill_survival, quadrature
from engine.meanfield.on_arrival import MAX_ITERATIONS, fill_residual

KRYLOV_SIZE = 40
KRYLOV_TOLERANCE = 1e-3


class InstantRates(NamedTuple):
    """The coefficients, with each side ranked from its best price; arrays are (2, bins)."""

    inflow: Floats
    takers: Floats
    """The other side's arrivals."""
    delta: tuple[float, float]
    nodes: Quadrature


class Linearised(NamedTuple):
    """What a product with the Jacobian needs to know of the present book."""

    reach: Floats
    exposed: Floats
    """step × orders."""
    diagonal: Floats
    """Without the term of a bin's orders on each other, which `reach` gives."""
    arriving: Floats
    """step × the orders that arrive and rest."""


def rates_of(market: Market, depth: float) -> InstantRates:
    ask, bid = sides(market)
    inflow = np.array([ask.inflow, bid.inflow[::-1]])
    takers = inflow[::-1, ::-1].copy()
    return InstantRates(inflow, takers, (ask.delta, bid.delta), quadrature(market, depth))


def allocate_work(rates: InstantRates) -> Floats:
    return np.empty((3, *rates.nodes.met.shape))


@kernel
def implicit_step(
    rates: InstantRates,
    known: Floats,
    step: float,
    book: Floats,
    work: Floats,
    allowed: float,
    tolerance: float,
) -> bool:
    """Solve book = known + step × d(book)/dt, from the guess in `book`. Returns success."""
    bins = book.shape[1]
    linear = Linearised(work[:2], np.empty((2, bins)), np.empty((2, bins)), np.empty((2, bins)))
    residual, change = np.empty((2, bins)), np.empty((2, bins))
    resting, taken = np.empty(bins), np.empty(bins)
    for _ in range(MAX_ITERATIONS):
        excess = 0.0
        for side in range(2):
            orders, inflow, delta = book[side], rates.inflow[side], rates.delta[side]
            fill_survival(rates.nodes, orders, work[2])
            fill_rates(rates.nodes, work[2], rates.takers[side], work[side], taken)
            compatible = 0.0
            for i in range(bins - 1, -1, -1):
                compatible += book[1 - side, bins - 1 - i]
                resting[i] = math.exp(-compatible) if compatible < 200 else 0.0
                linear.arriving[side, i] = step * inflow[i] * resting[i]
                linear.exposed[side, i] = step * orders[i]
                linear.diagonal[side, i] = 1 + step * (delta + taken[i])
                taken[i] *= orders[i]
            excess += fill_residual(
                known[side],
                orders,
                inflow,
                delta,
                resting,
                taken,
                step,
                allowed,
                tolerance,
                residual[side],
            )
        if not 1 < excess < math.inf:
            return excess <= 1
        _gmres(rates.nodes, linear, residual, change)
        for side in range(2):
            for i in range(bins):
                book[side, i] = max(book[side, i] + change[side, i], 0.0)
    return False


@summing_kernel
def _solve_causal(nodes: Quadrature, linear: Linearised, source: Floats, change: Floats) -> None:
    """Solve the triangular part of Newton's equations by forward substitution."""
    bins, band = nodes.met.shape
    hazards, drive = np.empty(nodes.first[-1] + band), np.empty(bins)
    for side in range(2):
        compatible = 0.0
        for i in range(bins - 1, -1, -1):
            compatible += change[0, bins - 1 - i] if side else 0.0
            drive[i] = source[side, i] - linear.arriving[side, i] * compatible
        ahead, entered = 0.0, 0
        for i in range(bins):
            while entered < nodes.first[i] + band:
                hazards[entered] = ahead
                entered += 1
            hazard, reach = hazards[nodes.first[i] :], linear.reach[side, i]
            density, met, exposed = nodes.density[i], nodes.met[i], linear.exposed[side, i]
            sheltered = crowded = 0.0
            for k in range(band):
                sheltered += density[k] * reach[k] * hazard[k]
                crowded += density[k] * reach[k] * met[k]
            pivot = max(linear.diagonal[side, i] - exposed * crowded, 1.0)
            here = (drive[i] + exposed * sheltered) / pivot
            for k in range(band):
                hazard[k] += here * met[k]
            change[side, i] = here
            ahead += here


@summing_kernel
def _apply_rest(nodes: Quadrature, linear: Linearised, change: Floats, image: Floats) -> None:
    """Multiply by the rest of the Jacobian: worse ranks on better ones, and bids on asks."""
    bins, band = nodes.met.shape
    for side in range(2):
        rivals, compatible = np.zeros(nodes.first[-1] + band), 0.0
        for i in range(bins - 1, -1, -1):
            rival, reach, here = rivals[nodes.first[i] :], linear.reach[side, i], change[side, i]
            density, met = nodes.density[i], nodes.met[i]
            sheltered = 0.0
            for k in range(band):
                sheltered += density[k] * rival[k]
                rival[k] += here * met[k] * reach[k]
            compatible += 0.0 if side else change[1, bins - 1 - i]
            image[side, i] = (
                linear.arriving[side, i] * compatible - linear.exposed[side, i] * sheltered
            )


@kernel
def _gmres(nodes: Quadrature, linear: Linearised, residual: Floats, change: Floats) -> None:
    """Fill `change` with Newton's correction (Saad and Schultz's GMRES, preconditioned on the
    right). Overwrites `residual`."""
    basis = np.zeros((KRYLOV_SIZE + 1, 2, residual.shape[1]))
    triangle, target = np.zeros((KRYLOV_SIZE, KRYLOV_SIZE + 1)), np.zeros(KRYLOV_SIZE + 1)
    cosines, sines = np.empty(KRYLOV_SIZE), np.empty(KRYLOV_SIZE)
    _add(1.0, residual, basis[0])
    target[0] = start = _normalise(basis[0])
    size = 0
    while size < KRYLOV_SIZE and abs(target[size]) > KRYLOV_TOLERANCE * start:
        column, image = triangle[size], basis[size + 1]
        _solve_causal(nodes, linear, basis[size], change)
        _apply_rest(nodes, linear, change, image)
        for k in range(size + 1):
            column[k] = _dot(image, basis[k])
            _add(-column[k], basis[k], image)
        column[size] += 1
        column[size + 1] = _normalise(image)
        for k in range(size + 1):
            upper, lower = column[k], column[k + 1]
            if k == size:
                length = math.hypot(upper, lower)
                cosines[k], sines[k] = upper / length, lower / length
            column[k] = cosines[k] * upper + sines[k] * lower
            column[k + 1] = cosines[k] * lower - sines[k] * upper
        target[size + 1] = -sines[size] * target[size]
        target[size] *= cosines[size]
        size += 1
    _add(-1.0, residual, residual)
    for k in range(size - 1, -1, -1):
        share = target[k] / triangle[k, k]
        for row in range(k):
            target[row] -= share * triangle[k, row]
        _add(share, basis[k], residual)
    _solve_causal(nodes, linear, residual, change)


@summing_kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for side in range(2):
        for i in range(one.shape[1]):
            total += one[side, i] * other[side, i]
    return total


@kernel
def _add(factor: float, source: Floats, target: Floats) -> None:
    for side in range(2):
        for i in range(source.shape[1]):
            target[side, i] += factor * source[side, i]


@kernel
def _normalise(vector: Floats) -> float:
    length = math.sqrt(_dot(vector, vector))
    for side in range(2):
        for i in range(vector.shape[1]):
            vector[side, i] /= length + 1e-300
    return length
