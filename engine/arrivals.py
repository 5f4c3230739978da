"""Arrival laws: how the prices of new orders spread around their centre.

Every law works with distances from its centre, in units of price.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine import checks
from engine.arrays import Floats
from engine.errors import InputError

DEGREES_RANGE = (0.5, 1000.0)
MAX_HISTOGRAM_BARS = 2000


@dataclass(frozen=True)
class Gaussian:
    """The paper's law, with the market's σ as its standard deviation, in units of price.

    >>> from engine import Market
    >>> Market(arrival=Gaussian(), sigma=2) == Market(sigma=2)
    True
    """

    def _cdf(self, distance: Floats, sigma: float) -> Floats:
        return special.ndtr(distance / sigma)

    def _tail(self, distance: Floats, sigma: float) -> Floats:
        return self._cdf(-distance, sigma)

    def _quantile(self, share: Floats, sigma: float) -> Floats:
        return sigma * special.ndtri(share)


@dataclass(frozen=True)
class StudentT:
    """A heavy-tailed law, with the market's σ as its scale. Fewer `degrees`, heavier tails.

    degrees: of freedom, from 0.5 to 1000. The tails are cut at the ends of the lattice.

    >>> from engine import Market
    >>> Market(arrival=(StudentT(2), Gaussian())).arrival
    (StudentT(degrees=2.0), Gaussian())
    """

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

    edges: shape (bars + 1,), rising; distances from the reference price, in units of price.
    weights: shape (bars,), for up to 2000 bars; counts or shares, since only their ratios matter.

    With no trading, a side rests where it arrives. Here three orders in four are above 100:

    >>> from engine import Market, stationary
    >>> law = Histogram(edges=(-1, 0, 2), weights=(1, 3))
    >>> stationary(Market(phi=1, delta=0.01, kappa=0, bins=2, arrival=law)).asks.round().tolist()
    [25.0, 75.0]
    """

    edges: tuple[float, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        edges, weights = checks.floats("edges", self.edges), checks.floats("weights", self.weights)
        if weights.ndim != 1 or not 1 <= weights.size <= MAX_HISTOGRAM_BARS:
            raise InputError(
                "weights must list 1 to {limit} numbers; got shape {shape}",
                limit=MAX_HISTOGRAM_BARS,
                shape=str(weights.shape),
            )
        if edges.shape != (weights.size + 1,):
            raise InputError(
                "edges must list one number more than the {weights} weights; got {edges}",
                weights=weights.size,
                edges=edges.size,
            )
        if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
            raise InputError(
                "edges must be finite and rise; got {got}", got=checks.brief(self.edges)
            )
        if not ((weights >= 0).all() and 0 < weights.sum() < np.inf):
            raise InputError(
                "weights must be finite, 0 or more, and not all 0; got {got}",
                got=checks.brief(self.weights),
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
