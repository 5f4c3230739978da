"""Whether the equation holds: its gap from the simulation, told from noise and from transients.

The measure is the total of both sides. Trading keeps a weighted difference of the sides in both
models, so their gaps have one sign and cannot cancel, while much of their noise does.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from dashboard.ui.stage.averages import RecentSums
from engine import Market
from engine.market import sides

STANDARD_ERRORS = 3.0
CLOSE, HOLDING, FAILING = 0.03, 0.10, 0.15
"""Shares of the simulated depth. The paper's formal market is 11 % off on 100 bins."""
LIFETIMES_FOR_VARIANCE = 4.0

Kind = Literal["holds", "close", "fails", "settling", "noisy"]


class Verdict(NamedTuple):
    kind: Kind
    excess: float = 0.0
    """The equation's depth over the simulation's, minus 1."""
    margin: float = math.inf
    """What noise could explain, as a share of the simulated depth."""


class Agreement:
    """Follows one setting from the moment it was chosen."""

    def __init__(self, market: Market, simulated: float, predicted: float) -> None:
        ask, bid = sides(market)
        slowest = min(ask.delta, bid.delta)
        self._lifetime = 1 / slowest if slowest > 0 else math.inf
        # A large order removes many small ones, which multiplies the noise of its arrival.
        lopsided = max(ask.removal, bid.removal) / min(ask.removal, bid.removal)
        self._noise_rate = (ask.phi + bid.phi) * math.sqrt(lopsided)
        self._inherited_gap = abs(predicted - simulated)
        self._age = 0.0
        self._sums = RecentSums(3)

    def add(self, duration: float, simulated: float, predicted: float) -> None:
        self._age += duration
        gap = predicted - simulated
        self._sums.add(self._age, np.array([simulated, gap, gap * gap]) * duration, self._stretch)

    def verdict(self) -> Verdict:
        duration, sums = self._sums.over(self._stretch)
        if duration == 0:
            return Verdict("settling")
        depth, gap, gap_squared = (sums / duration).tolist()
        if depth == 0:
            return Verdict("holds", 0.0, 0.0) if self._noise_rate == 0 else Verdict("noisy")
        noise = STANDARD_ERRORS * self._standard_error(duration, depth, gap_squared - gap * gap)
        # What the previous setting left behind fades at least as fast as orders are cancelled.
        inherited = self._inherited_gap * math.exp(-(self._age - duration) / self._lifetime)
        proven, possible = abs(gap) - noise - inherited, abs(gap) + noise
        kind: Kind
        if proven > 0 and abs(gap) - inherited > FAILING * depth:
            kind = "fails"
        elif proven > 0 and abs(gap) > CLOSE * depth and inherited < CLOSE * depth:
            kind = "close"
        elif possible <= HOLDING * depth:
            kind = "holds"
        elif self._age < LIFETIMES_FOR_VARIANCE * self._lifetime or inherited > noise:
            kind = "settling"
        else:
            kind = "noisy"
        return Verdict(kind, gap / depth, noise / depth)

    @property
    def _stretch(self) -> float:
        """The first third of a setting's life is left out as its transient."""
        return self._age * 2 / 3

    def _standard_error(self, duration: float, depth: float, variance: float) -> float:
        memory = min(self._lifetime, self._age)
        if duration < LIFETIMES_FOR_VARIANCE * self._lifetime:
            # Too short to measure the variance: take that of arrivals that never trade.
            variance = self._noise_rate * memory
        # Counts are at least as noisy as Poisson, and stay correlated for up to a lifetime.
        return math.sqrt(max(variance, depth, 1.0) * min(1.0, 2 * memory / duration))
