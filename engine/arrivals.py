"""Arrival laws: how the prices of new orders spread around their centre.

Every law works with distances from its centre, in units of price.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine import checks
from engine.arrays import Floats

DEGREES_RANGE = (0.5, 1000.0)
MAX_HISTOGRAM_BARS = 2000


@dataclass(frozen=True)
class Gaussian:
    """The paper's law, with the market's σ as its standard deviation."""

    def _cdf(self, distance: Floats, sigma: float) -> Floats:
        return special.ndtr(distance / sigma)

    def _tail(self, distance: Floats, sigma: float) -> Floats:
        return self._cdf(-distance, sigma)

    def _quantile(self, share: Floats, sigma: float) -> Floats:
        return sigma * special.ndtri(share)


@dataclass(frozen=True)
class StudentT:
    """A heavy-tailed law, with the market's σ as its scale. Fewer `degrees`, heavier tails."""

    degrees: float = 3.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "degrees", checks.number("degrees", self.degrees, *DEGREES_RANGE))

    def _cdf(self, distance: Floats, sigma: float) -> Floats:
        return special.stdtr(self.degrees, distance / sigma)

    def _tail(self, distance: Floats, sigma: float) -> Floats:
        return self._cdf(-distance, sigma)

    def _quantile(self, share: Floats, sigma: float) -> Floats:
        return sigma * special.stdtrit(self.degrees, share)


@dataclass(frozen=True)
class Histogram:
    """A measured law: `weights[k]` spread evenly from `edges[k]` to `edges[k + 1]`.

    Edges are distances from the reference price, in units of price.
    """

    edges: tuple[float, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        edges, weights = checks.floats("edges", self.edges), checks.floats("weights", self.weights)
        if weights.ndim != 1 or not 1 <= weights.size <= MAX_HISTOGRAM_BARS:
            raise ValueError(
                f"weights must list 1 to {MAX_HISTOGRAM_BARS} numbers; got shape {weights.shape}"
            )
        if edges.shape != (weights.size + 1,):
            raise ValueError(
                f"edges must list one number more than the {weights.size} weights; got {edges.size}"
            )
        if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
            raise ValueError(f"edges must be finite and rise; got {checks.brief(self.edges)}")
        if not ((weights >= 0).all() and 0 < weights.sum() < np.inf):
            raise ValueError(
                "weights must be finite, 0 or more, and not all 0; "
                f"got {checks.brief(self.weights)}"
            )
        object.__setattr__(self, "edges", tuple(edges.tolist()))
        object.__setattr__(self, "weights", tuple(weights.tolist()))

    def _cumulative(self) -> Floats:
        running = np.concatenate(([0.0], np.cumsum(self.weights)))
        return running / running[-1]

    def _cdf(self, distance: Floats, sigma: float) -> Floats:
        return np.interp(distance, self.edges, self._cumulative())

    def _tail(self, distance: Floats, sigma: float) -> Floats:
        return 1 - self._cdf(distance, sigma)

    def _quantile(self, share: Floats, sigma: float) -> Floats:
        return np.interp(share, self._cumulative(), self.edges)


ArrivalLaw = Gaussian | StudentT | Histogram


def probabilities(law: ArrivalLaw, edges: Floats, sigma: float) -> Floats:
    """The law's probability between each two neighbouring `edges` (distances from its centre)."""
    # Differences of a cdf near 1 lose their digits, so the upper half comes from the tail.
    lower, upper = np.diff(law._cdf(edges, sigma)), -np.diff(law._tail(edges, sigma))
    return np.maximum(np.where(edges[:-1] >= 0, upper, lower), 0.0)


def distances(law: ArrivalLaw, shares: Floats, low: float, high: float, sigma: float) -> Floats:
    """Quantiles of the law cut to [low, high]: uniform `shares` give draws from it."""
    first, last = law._cdf(np.array([low, high]), sigma)
    return np.clip(law._quantile(first + shares * (last - first), sigma), low, high)
