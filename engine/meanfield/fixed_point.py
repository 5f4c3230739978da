"""Newton's step towards the fixed point of a large map, from products with its derivative.

SciPy's GMRES keeps its Krylov basis to itself. Here the basis also gives the map's slowest mode,
and a shorter step at no further cost.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.meanfield.compiling import summing_kernel

MAX_DIRECTIONS = 40
UNSOLVED = 0.02
"""The share of the residual that a step may leave."""
LONGEST_STEP = 4.0


class Step(NamedTuple):
    change: Floats
    size: float
    """The largest entry of `change`; infinite if it is less than Newton's whole step."""


def newton_step(derivative: Callable[[Floats, Floats], None], residual: Floats) -> Step:
    """Solve (1 + shift − J) change = residual, where `derivative(v, out)` writes J v.

    The shift is 0 if it can be. Otherwise the step is a backward-Euler step along the path of
    plain iteration, which is slow but always arrives.
    """
    basis = np.empty((MAX_DIRECTIONS + 1, residual.size))
    projected = np.zeros((MAX_DIRECTIONS, MAX_DIRECTIONS + 1))
    basis[0] = residual
    length = _orthonormalise(basis, 0, np.empty(1))

    def weights(count: int, shift: float) -> tuple[Floats, float]:
        matrix = (1 + shift) * np.eye(count + 1, count) - projected[:count, : count + 1].T
        target = length * np.eye(count + 1)[0]
        found = np.linalg.lstsq(matrix, target, rcond=1e-17)[0]
        return found, math.hypot(*(matrix @ found - target))

    for count in range(1, MAX_DIRECTIONS + 1):
        derivative(basis[count - 1], basis[count])
        if not _orthonormalise(basis, count, projected[count - 1]) < math.inf:
            return Step(np.zeros_like(residual), math.inf)
        if solved := weights(count, 0.0)[1] <= UNSOLVED * length:
            break
    # Far from the answer a mode may grow, and Newton's method would then run against it.
    shift = max(0.0, 2 * (np.linalg.eigvals(projected[:count, :count]).real.max() - 1))
    while True:
        found = weights(count, shift)[0]
        change = np.einsum("k,kn->n", found, basis[:count])
        size = float(np.abs(change).max())
        if size <= LONGEST_STEP:
            return Step(change, size if solved and shift == 0 else math.inf)
        shift = max(2 * shift, length / math.hypot(*found) / 2)


@summing_kernel
def _orthonormalise(basis: Floats, row: int, overlaps: Floats) -> float:
    """Gram–Schmidt on one row. Returns the length that was left, which also ends `overlaps`."""
    vector = basis[row]
    for earlier in range(row):
        other, overlap = basis[earlier], 0.0
        for n in range(vector.size):
            overlap += other[n] * vector[n]
        for n in range(vector.size):
            vector[n] -= overlap * other[n]
        overlaps[earlier] = overlap
    squares = 0.0
    for n in range(vector.size):
        squares += vector[n] * vector[n]
    overlaps[row] = length = math.sqrt(squares)
    scale = 1 / length if length > 0 else 0.0
    for n in range(vector.size):
        vector[n] *= scale
    return length
