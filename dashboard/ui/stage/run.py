"""One live run: the equation and the simulation of a market, on one clock."""

import contextlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dashboard.core.scenario import Scenario
from dashboard.ui.stage.agreement import Agreement
from dashboard.ui.stage.averages import RecentSums
from engine import Market
from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.market import sides
from engine.meanfield import Integrator, stationary
from engine.observables import Tally, crossed_pairs
from engine.results import Book
from engine.stochastic import Simulation

TOLERANCE = 1e-3
EVENTS_A_SECOND = 4_000_000
"""A market that needs more slows its own clock."""
EVENTS_A_TURN, BIN_STEPS_A_TURN = 1_000_000, 40_000
"""What the simulation and the integrator may do before they give their threads back."""
SHORTEST_WINDOW_SHARE = 0.1


class Checkpoint(NamedTuple):
    """Where a run stood when its connection dropped. The books are (asks, bids)."""

    time: float
    simulated: Any
    predicted: Any


class Samples(NamedTuple):
    times: Floats
    books: Counts
    """The simulation's orders, by [time, side, bin]."""
    totals: Floats
    """By time: the simulation's asks and bids, then the equation's."""


class Run:
    """`aim` ahead, call both `advance` methods (at once, in any threads), then `collect`."""

    def __init__(self, scenario: Scenario, checkpoint: Checkpoint | None = None) -> None:
        self.scenario = scenario
        market, start = scenario.market, scenario.starting_book()
        time, simulated, predicted = checkpoint or (0.0, start, start)
        self.equation = Integrator(market, start=predicted, tolerance=TOLERANCE, time=time)
        # The seed alone would replay the first arrivals of the run.
        rng = np.random.default_rng([scenario.seed, int(time * 1e3)]) if time else scenario.seed
        self.simulation = Simulation(market, start=simulated, rng=rng, time=time)
        self.time = self._changed_at = time
        self.retuned = time > 0
        self.simulated = np.array([self.simulation.asks, self.simulation.bids])
        self.predicted = np.array([self.equation.asks, self.equation.bids])
        self.stationary: Book | None = None
        self.agreement = self._new_agreement()
        self._stationary_of: Market | None = None
        self._tally = np.array(Tally())
        self._recent = RecentSums(2 * market.bins + 1 + self._tally.size, time)
        self.aim(0.0, 1)

    @property
    def market(self) -> Market:
        return self.scenario.market

    def retune(self, scenario: Scenario) -> None:
        """Change the running market. Only after `collect`, so that both change at one time."""
        previous, self.scenario = self.market, scenario
        if self.market != previous:
            self.equation.retune(self.market)
            self.simulation.retune(self.market)
            self.retuned = self.retuned or self.time > 0
            self._changed_at = self.time
            self.agreement = self._new_agreement()

    def aim(self, seconds: float, samples: int) -> None:
        self._times = self.time + np.arange(1, samples + 1) * (
            seconds * pace(self.scenario) / samples
        )
        self._books: list[Counts] = []
        self._tallies: list[Floats] = []
        self._predictions: list[Floats] = []

    def advance_equation(self) -> None:
        if self._stationary_of != self.market:
            self.stationary, self._stationary_of = _stationary(self.market), self.market
        if (times := self._times[len(self._predictions) :]).size:
            books = self.equation.sample(times, BIN_STEPS_A_TURN // self.market.bins)
            self._predictions.extend(books.swapaxes(0, 1))

    def advance_simulation(self) -> None:
        if (times := self._times[len(self._books) :]).size:
            books, tallies = self.simulation.sample(times, EVENTS_A_TURN)
            self._books.extend(books.swapaxes(0, 1))
            self._tallies.extend(tallies)

    def collect(self) -> Samples | None:
        """The samples aimed at, if both have reached them all. If not, advance them again."""
        if min(len(self._books), len(self._predictions)) < self._times.size:
            return None
        books, predictions = np.array(self._books), np.array(self._predictions)
        totals = np.hstack((books.sum(axis=2), predictions.sum(axis=2)))
        if not np.isfinite(totals).all():
            raise ArithmeticError("the equation's solution is no longer finite")
        self.simulated, self.predicted = books[-1], predictions[-1]
        if self._times[-1] > self.time:
            self._record(books, totals)
        return Samples(self._times, books, totals)

    def averages(self) -> tuple[Floats, float, Tally]:
        """The simulation's recent (asks, bids), its crossed pairs, and its trades."""
        duration, sums = self._recent.over(self._window())
        cells = 2 * self.market.bins
        levels = sums[: cells + 1] / duration if duration > 0 else _levels(self.simulated[None])[0]
        tally = Tally(*sums[cells + 1 :].tolist())
        return levels[:cells].reshape(2, -1), float(levels[cells]), tally

    def _window(self) -> float:
        """Short after a change and then growing, so that the average does not trail behind."""
        window = self.scenario.window
        return min(window, max((self.time - self._changed_at) / 2, SHORTEST_WINDOW_SHARE * window))

    def _record(self, books: Counts, totals: Floats) -> None:
        spacing = float(self._times[-1] - self.time) / self._times.size
        tallies = np.array([self._tally, *self._tallies])
        accrued = np.hstack((_levels(books) * spacing, tallies[1:] - tallies[:-1]))
        self._tally = tallies[-1]
        for time, amount, row in zip(self._times.tolist(), accrued, totals.tolist(), strict=True):
            self.time = time
            self._recent.add(time, amount, self._window())
            self.agreement.add(spacing, row[0] + row[1], row[2] + row[3])

    def _new_agreement(self) -> Agreement:
        return Agreement(self.market, float(self.simulated.sum()), float(self.predicted.sum()))


def pace(scenario: Scenario) -> float:
    """Units of time a second: the chosen speed, or what the budget of events allows."""
    # Each order arrives once and leaves at most once.
    events_a_time = 2 * sum(side.phi for side in sides(scenario.market))
    return min(scenario.speed, EVENTS_A_SECOND / max(events_a_time, 1.0))


def _levels(books: Counts) -> Floats:
    """For each book, its bins and then its crossed pairs."""
    crossed = crossed_pairs(books[:, 0], books[:, 1])
    return np.hstack((books.reshape(len(books), -1), crossed[:, None]))


@lru_cache(maxsize=64)
def _stationary(market: Market) -> Book | None:
    # Without cancellation a market may never settle.
    with contextlib.suppress(InputError):
        return stationary(market)
    return None
