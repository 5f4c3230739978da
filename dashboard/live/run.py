"""One live run: the equation and the simulation of a market, on one clock."""

import math
from collections import deque
from functools import lru_cache

import numpy as np

from dashboard.live.agreement import Agreement
from dashboard.live.averages import RecentSums
from dashboard.scenario import Scenario
from engine import Market
from engine.arrays import Floats
from engine.market import sides
from engine.meanfield import Integrator, stationary
from engine.observables import Tally, crossed_pairs
from engine.results import Book
from engine.stochastic import Simulation

TOLERANCE = 1e-3
EVENTS_A_FRAME = 200_000
BIN_STEPS_A_FRAME = 40_000
"""The integrator's budget, in steps × bins."""
TOTALS_KEPT = 6000
SHORTEST_WINDOW_SHARE = 0.1


class Run:
    """`aim` at a time, call both `advance` methods (at once, in any threads), then `arrive`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        market, start = scenario.market, scenario.starting_book()
        self.equation = Integrator(market, start=start, tolerance=TOLERANCE)
        self.simulation = Simulation(market, start=start, rng=scenario.seed)
        self.stationary: Book | None = None
        self.time = self._target = self._changed_at = 0.0
        self.retuned = False
        self.totals: deque[tuple[float, ...]] = deque([self._totals()], maxlen=TOTALS_KEPT)
        self.agreement = self._new_agreement()
        self._stationary_of: Market | None = None
        self._tally = Tally()
        self._recent = RecentSums(2 * market.bins + 1 + len(self._tally))

    @property
    def market(self) -> Market:
        return self.scenario.market

    def retune(self, scenario: Scenario) -> None:
        """Change the running market. Only after `arrive`, so that both change at one time."""
        previous, self.scenario = self.market, scenario
        if self.market != previous:
            self.equation.retune(self.market)
            self.simulation.retune(self.market)
            self.retuned = self.retuned or self.time > 0
            self._changed_at = self.time
            self.agreement = self._new_agreement()

    def aim(self, duration: float) -> float:
        """Aim up to `duration` ahead, as far as a frame's events allow. Returns how far."""
        ask, bid = sides(self.market)
        # Each order arrives once and leaves at most once.
        events_a_time = 2 * (ask.phi + bid.phi)
        if duration * events_a_time > EVENTS_A_FRAME:
            duration = EVENTS_A_FRAME / events_a_time
        self._target = self.time + duration
        return duration

    def advance_equation(self) -> None:
        if self._stationary_of != self.market:
            self.stationary, self._stationary_of = _stationary(self.market), self.market
        self.equation.advance(self._target, max_steps=BIN_STEPS_A_FRAME // self.market.bins)

    def advance_simulation(self) -> None:
        self.simulation.advance(self._target, max_events=2 * EVENTS_A_FRAME)

    def arrive(self) -> bool:
        """Record the moment, if both have reached it. If not, advance them again."""
        if min(self.equation.time, self.simulation.time) < self._target:
            return False
        duration, self.time = self._target - self.time, self._target
        if duration > 0:
            self._record(duration)
        return True

    def averages(self) -> tuple[Floats, float, Tally]:
        """The simulation's recent (asks, bids), its crossed pairs, and its trades."""
        duration, sums = self._recent.over(self._window())
        cells = 2 * self.market.bins
        levels = sums[: cells + 1] / duration if duration > 0 else self._levels()
        return (
            levels[:cells].reshape(2, -1),
            float(levels[cells]),
            Tally(*sums[cells + 1 :].tolist()),
        )

    def _window(self) -> float:
        """Short after a change and then growing, so that the average does not trail behind."""
        window = self.scenario.window
        return min(window, max((self.time - self._changed_at) / 2, SHORTEST_WINDOW_SHARE * window))

    def _record(self, duration: float) -> None:
        tally = self.simulation.tally
        accrued = np.concatenate((self._levels() * duration, tally.since(self._tally)))
        self._tally = tally
        self._recent.add(self.time, accrued, self._window())
        self.totals.append(self._totals())
        self.agreement.add(duration, *self._depths())

    def _levels(self) -> Floats:
        asks, bids = self.simulation.asks, self.simulation.bids
        return np.concatenate((asks, bids, [crossed_pairs(asks, bids)]))

    def _totals(self) -> tuple[float, ...]:
        books = (self.simulation.asks, self.simulation.bids, self.equation.asks, self.equation.bids)
        totals = [float(book.sum()) for book in books]
        if not math.isfinite(sum(totals)):
            raise ArithmeticError("the equation's solution is no longer finite")
        return (self.time, *totals)

    def _depths(self) -> tuple[float, float]:
        _, asks, bids, equation_asks, equation_bids = self.totals[-1]
        return asks + bids, equation_asks + equation_bids

    def _new_agreement(self) -> Agreement:
        return Agreement(self.market, *self._depths())


@lru_cache(maxsize=64)
def _stationary(market: Market) -> Book | None:
    try:
        return stationary(market)
    except ValueError:  # Without cancellation a market may never settle.
        return None
