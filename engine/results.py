"""What the solvers return."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]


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

    def to_frame(self) -> "DataFrame":
        """One row a bin: its `price`, and its `asks` and `bids` in orders. Shape (bins, 3).

        >>> from engine import Market, stationary
        >>> stationary(Market(phi=(2, 1), delta=0.1, kappa=0, bins=2)).to_frame().round(1)
           price  asks  bids
        0   97.5  10.0   5.0
        1  102.5  10.0   5.0
        """
        return _frame(price=self.prices, asks=self.asks, bids=self.bids)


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

    def to_frame(self) -> "DataFrame":
        """One row a time and bin: `time`, `price`, and `asks` and `bids` in orders.

        The shape is (times × bins, 4). Sum over the prices for the totals:

        >>> from engine import Market, integrate
        >>> run = integrate(Market(phi=5, delta=0.1, kappa=0, bins=50), times=[0, 10])
        >>> run.to_frame().groupby("time").asks.sum().round(1).to_dict()
        {0.0: 0.0, 10.0: 31.6}
        """
        return _frame(
            time=np.repeat(self.times, self.prices.size),
            price=np.tile(self.prices, self.times.size),
            asks=self.asks.ravel(),
            bids=self.bids.ravel(),
        )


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
    _book: Book = field(repr=False)
    """The stationary book, around which a plot draws the band."""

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

    def to_frame(self) -> "DataFrame":
        """One row a bin: its `price`, and `asks_sd` and `bids_sd` in orders. Shape (bins, 3).

        With no trading, each count is Poisson, here with a mean of 9 asks and 4 bids:

        >>> from engine import Market, fluctuations
        >>> fluctuations(Market(phi=(18, 8), delta=1, kappa=0, bins=2)).to_frame().round(1)
           price  asks_sd  bids_sd
        0   97.5      3.0      2.0
        1  102.5      3.0      2.0
        """
        return _frame(price=self.prices, asks_sd=self.asks_sd, bids_sd=self.bids_sd)

    def _block(self, one: int, other: int) -> Floats:
        bins = self.prices.size
        return self.covariance[one * bins : (one + 1) * bins, other * bins : (other + 1) * bins]


def _frame(**columns: NDArray[Any]) -> "DataFrame":
    from pandas import DataFrame  # Slow to load, and most programs never ask for a frame.

    return DataFrame(columns, copy=True)
