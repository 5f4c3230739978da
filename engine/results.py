"""What the solvers return."""

from dataclasses import dataclass
from typing import Any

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
