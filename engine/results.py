"""What the solvers return."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Book:
    """Orders per bin at one moment; all three arrays have the shape (bins,)."""

    prices: Floats
    asks: Floats
    bids: Floats

    @property
    def total_asks(self) -> float:
        return float(self.asks.sum())

    @property
    def total_bids(self) -> float:
        return float(self.bids.sum())


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Orders per bin over time: `asks[time, bin]`. Simulations hold whole numbers."""

    times: Floats
    prices: Floats
    asks: NDArray[Any]
    bids: NDArray[Any]

    @property
    def total_asks(self) -> NDArray[Any]:
        return self.asks.sum(axis=1)

    @property
    def total_bids(self) -> NDArray[Any]:
        return self.bids.sum(axis=1)


class Modes(NamedTuple):
    """The ways in which a disturbed book returns to rest."""

    rates: Floats
    """Per unit time, slowest first."""
    variances: Floats
    """Each mode's part in the variance of each bin, asks first, and then of the two totals."""


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """The noise of a stationary book at one moment. Standard deviations are in orders."""

    prices: Floats
    covariance: Floats
    """Of the bins' counts, asks and then bids: the shape is (2 bins, 2 bins)."""
    _modes: Modes = field(repr=False)

    @property
    def asks_sd(self) -> Floats:
        """Of each bin's count; the shape is (bins,)."""
        return np.sqrt(np.maximum(self._block(0, 0).diagonal(), 0.0))

    @property
    def bids_sd(self) -> Floats:
        return np.sqrt(np.maximum(self._block(1, 1).diagonal(), 0.0))

    @property
    def total_asks_sd(self) -> float:
        return math.sqrt(max(self._block(0, 0).sum(), 0.0))

    @property
    def total_bids_sd(self) -> float:
        return math.sqrt(max(self._block(1, 1).sum(), 0.0))

    @property
    def correlation(self) -> float:
        """Of the two totals; NaN if a side is always empty."""
        product = self.total_asks_sd * self.total_bids_sd
        if product == 0:
            return math.nan
        return float(np.clip(self._block(0, 1).sum() / product, -1.0, 1.0))

    def _block(self, one: int, other: int) -> Floats:
        bins = self.prices.size
        return self.covariance[one * bins : (one + 1) * bins, other * bins : (other + 1) * bins]
