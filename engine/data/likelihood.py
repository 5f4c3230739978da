"""The likelihood of ψ: each trade picks its pair with odds proportional to e^{ψ (bid − ask)}.

Where prices were rounded, an ask and a bid that look equal may not have been compatible. So pairs
at equal prices get a weight θ ≤ 1, which is fitted at each ψ. The result is concave in ψ.
"""

import math
from functools import cached_property

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats
from engine.data.choices import Choices
from engine.data.events import Flags
from engine.data.pairs import pairs_of

DROP = 1.920729410347062
"""Half the 95 % point of χ² with one degree of freedom."""
LEAST_EQUAL_WEIGHT = 0.25


class Likelihood:
    """The log-likelihood of the choices, counting only the entries that are `present`."""

    def __init__(self, choices: Choices, present: Flags) -> None:
        self.choices, self.present = choices, present
        self._gain = choices.bid_price - choices.ask_price
        self._pairs = pairs = pairs_of(choices, present)
        log_pairs, equal, narrowest = pairs.log_totals(0.0), pairs.equal, pairs.narrowest
        self._has_equal = equal > 0
        self._log_equal = np.log(equal[self._has_equal])
        self.took_equal = int((self._gain == 0).sum())

        first, is_bid = choices.starts[:-1], choices.is_bid
        asks = np.where(present & ~is_bid, choices.price, np.inf)
        bids = np.where(present & is_bid, choices.price, -np.inf)
        lowest, highest = np.minimum.reduceat(asks, first), np.maximum.reduceat(bids, first)
        self._best_pairs = np.add.reduceat(asks == choices.spread(lowest), first) * np.add.reduceat(
            bids == choices.spread(highest), first
        )
        self._range = highest - lowest - narrowest
        self._took_worst = self._gain <= narrowest
        self.had_choice = self._range > 0
        self.took_best = (choices.ask_price == lowest) & (choices.bid_price == highest)
        self.chance_of_best = self._best_pairs / (np.round(np.exp(log_pairs)) + equal)

    def __call__(self, psi: float) -> float:
        log_totals, log_theta = self._log_totals(psi)
        return float((psi * self._gain - log_totals).sum() + self.took_equal * log_theta)

    def equal_weight(self, psi: float) -> float:
        """θ at this ψ."""
        return math.exp(self._log_totals(psi)[1])

    @cached_property
    def peak(self) -> tuple[float, float]:
        """(ψ, log-likelihood) at the maximum.

        ψ is ∞ if every trade took the best price, −∞ if the worst, NaN if none had a choice.
        """
        if not self.had_choice.any():
            return math.nan, self(0.0)
        if self.took_best.all():
            return math.inf, -float(np.log(self._best_pairs).sum())
        if self._took_worst.all():
            return -math.inf, math.nan
        found = optimize.minimize_scalar(
            lambda x: -self(x * self._scale), bracket=(0, 1), options={"xtol": 1e-5}
        )
        return float(found.x * self._scale), -float(found.fun)

    def crossing(self, direction: int, drop: float = DROP) -> float:
        """The ψ below (-1) or above (+1) the peak at which the curve has fallen by `drop`."""
        psi, top = self.peak
        inside, step = psi, self._scale / math.sqrt(self.had_choice.sum())
        if psi == math.inf:
            inside = self._scale
            while self(inside) < top - drop / 2 and inside < 1e15 * self._scale:
                inside *= 4
            step = inside / 4
        for _ in range(60):
            outside = inside + direction * step
            if self(outside) < top - drop:
                return float(
                    optimize.brentq(
                        lambda x: self(x) - top + drop, inside, outside, xtol=1e-5 * step
                    )
                )
            inside, step = outside, 3 * step
        return direction * math.inf

    def surprise(self, psi: float) -> Floats:
        """For each absent entry, how far the log-likelihood would fall if it alone were present."""
        log_totals = self.choices.spread(self._log_totals(psi)[0])[~self.present]
        return np.logaddexp(0, self._pairs.log_partners(psi) - log_totals)

    @cached_property
    def _scale(self) -> float:
        """A ψ at which a typical choice begins to matter."""
        return 1 / float(np.median(self._range[self.had_choice]))

    def _log_totals(self, psi: float) -> tuple[Floats, float]:
        """The log of each trade's total pair weight, and log θ."""
        log_totals = self._pairs.log_totals(psi)
        unequal = log_totals[self._has_equal]
        odds = self._log_equal - unequal

        def slope(log_theta: float) -> float:
            return float(self.took_equal - special.expit(log_theta + odds).sum())

        least = math.log(LEAST_EQUAL_WEIGHT)
        if slope(0.0) >= 0:
            log_theta = 0.0
        else:
            log_theta = least if slope(least) <= 0 else optimize.brentq(slope, least, 0, xtol=1e-8)
        log_totals[self._has_equal] = np.logaddexp(unequal, self._log_equal + log_theta)
        return log_totals, log_theta
