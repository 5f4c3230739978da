"""Exact simulation on the price lattice, in one call or piece by piece."""

import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.market import Market, centred_prices, lattice, same_lattice, sides
from engine.observables import Tally
from engine.results import Trajectory
from engine.stochastic.draws import (
    ALIAS_COLUMN,
    STREAM_WORDS,
    Seed,
    fill_alias_table,
    random_words,
)
from engine.stochastic.events import MAX_KEPT_EVENTS, Events, last_events
from engine.stochastic.gas import run_gas
from engine.stochastic.inputs import check_model, whole_orders
from engine.stochastic.layout import ASK, BID, RECENT_TRADES, RUN, UNDRAWN, fill_counts
from engine.stochastic.order_book import run_order_book
from engine.stochastic.pairs import fill_weights

MAX_EXPECTED_EVENTS = 1e10
"""For one call with no event budget: some minutes of work."""
EVENTS_PER_CALL = 2_000_000
"""A kernel cannot be interrupted, so long runs come back to Python this often."""
_NO_SUMS = np.zeros((0, len(Tally._fields)))


def simulate(
    market: Market,
    times: ArrayLike,
    model: str = "gas",
    start: ArrayLike | None = None,
    rng: Seed = 1,
) -> Trajectory:
    """Simulate the market exactly, by Gillespie's method, and record its book at `times`.

    times: shape (times,), rising from 0 up, in the unit of time of the market's rates.
    model: "gas", or "order-book" (unit sizes only; a crossed start clears right after time 0).
    start: (asks, bids) at time 0, each of shape (bins,), in whole orders; by default empty.
    rng: a seed or a numpy Generator. One seed gives one trajectory, whatever the `times`.

    The result's `asks` and `bids` have the shape (times, bins) and count whole orders. Its
    `total_asks` and `total_bids` have the shape (times,). A run that may take more than 1e10
    events is refused.

    >>> run = simulate(Market(phi=5, bins=50), times=[0, 10, 100], rng=7)
    >>> run.asks.shape
    (3, 50)
    >>> run.total_asks.tolist()
    [0, 29, 84]
    """
    simulation = Simulation(market, model, start, rng)
    times = checks.rising_times(times, market.bins)
    asks, bids = simulation.record(times)
    return Trajectory(times, market.prices, asks, bids)


class Samples(NamedTuple):
    """A simulation at each of the times that it reached."""

    books: Counts
    """Orders, by [side, time, bin]."""
    tallies: Floats
    """By [time, field]: `Tally(*tallies[k])` is what `Simulation.tally` was at the k-th time."""


class Simulation:
    """A run of `simulate` that can be advanced piecewise and given new parameters on the way.

    `start` is the book at `time`. A simulation belongs to one thread at a time.
    """

    def __init__(
        self,
        market: Market,
        model: str = "gas",
        start: ArrayLike | None = None,
        rng: Seed = 1,
        time: float = 0.0,
    ) -> None:
        check_model(market, model)
        self._model = model
        book = whole_orders(start, market.bins)
        leaves = 1 << (market.bins - 1).bit_length()
        self._bins = slice(leaves, leaves + market.bins)
        self._counts = np.zeros((2, 2 * leaves), dtype=np.int64)
        self._counts[:, self._bins] = book
        self._weights = np.zeros((3, 2 * leaves))
        self._arrivals = np.zeros(2 * leaves, dtype=ALIAS_COLUMN)
        self._runs = np.zeros(1, dtype=RUN)
        self._run = run = self._runs[0]  # a view
        run["stream"], run["resting"] = random_words(rng, STREAM_WORDS), book.sum(axis=1)
        run["bin_width"], run["centre"] = market.bin_width, leaves + (market.bins - 1) / 2
        run["time"] = self._started = checks.number("time", time, 0, checks.MAX_TIME)
        self._kept_events = 0
        self._until = np.zeros(1)
        self._no_books = np.zeros((2, 1, 0), dtype=np.int64)
        self._tune(market)

    @property
    def market(self) -> Market:
        return self._market

    @property
    def time(self) -> float:
        return float(self._run["time"])

    @property
    def asks(self) -> Counts:
        """A copy of the asks in each bin."""
        return self._counts[ASK, self._bins].copy()

    @property
    def bids(self) -> Counts:
        """A copy of the bids in each bin."""
        return self._counts[BID, self._bins].copy()

    @property
    def events(self) -> int:
        """Arrivals, cancellations and trades so far. In the order book a trade is its arrival."""
        return int(self._run["events"])

    @property
    def tally(self) -> Tally:
        """Sums since the start."""
        sums = (float(self._run[name]) for name in Tally._fields[1:])
        return Tally(self.time - self._started, *sums)

    def recent_trades(self, limit: int) -> tuple[Floats, Floats]:
        """Times and prices of the last `limit` trades, oldest first. The last 512 are kept."""
        limit = checks.whole_number("limit", limit, 0, sys.maxsize)
        trades = int(self._run["trades"])
        slots = np.arange(trades - min(limit, trades, RECENT_TRADES), trades) % RECENT_TRADES
        times, prices = self._run["recent"].T
        return times[slots], prices[slots] + self._market.reference

    def keep_events(self, limit: int) -> None:
        """From now on, keep the last `limit` single events for `take_events`; 0 keeps none.

        The trajectory is the same either way.
        """
        self._kept_events = checks.whole_number("limit", limit, 0, MAX_KEPT_EVENTS)
        self._run["logging"], self._run["logged"] = self._kept_events > 0, 0

    def take_events(self) -> Events:
        """The events since the last call of this or of `keep_events`, up to `.time`."""
        total, self._run["logged"] = int(self._run["logged"]), 0
        return last_events(self._run["log"], total, self._kept_events, self._bins.start)

    def advance(self, until: float, max_events: int | None = None) -> float:
        """Run to the time `until`, and return the time reached.

        That is less than `until` only if `max_events` ran out. The next call then carries on with
        the same trajectory.
        """
        self._until[0] = until = checks.number("until", until, self.time, checks.MAX_TIME)
        if max_events is None:
            self._check_events(until)
            budget = sys.maxsize
        else:
            budget = checks.whole_number("max_events", max_events, 0, sys.maxsize)
        self._drive(self._until, self._no_books, _NO_SUMS, budget)
        return self.time

    def sample(self, times: ArrayLike, max_events: int) -> Samples:
        """Run through `times`, which rise from `.time` on, and return those that were reached.

        If `max_events` runs out, `.time` stops short of the next time, and a call with the rest
        of them carries on with the same trajectory.
        """
        times = checks.rising_times(times, self._market.bins, earliest=self.time)
        budget = checks.whole_number("max_events", max_events, 0, sys.maxsize)
        books = np.empty((2, times.size, self._market.bins), dtype=np.int64)
        tallies = np.empty((times.size, len(Tally._fields)))
        tallies[:, 0] = times - self._started
        reached = self._drive(times, books, tallies, budget)
        return Samples(books[:, :reached], tallies[:reached])

    def record(self, times: Floats) -> Counts:
        """Run through `times`, which rise from `.time` on; return `books[side, time, bin]`."""
        checks.number("the first time", times[0], self.time, checks.MAX_TIME)
        self._check_events(times[-1])
        books = np.empty((2, times.size, self._market.bins), dtype=np.int64)
        self._drive(times, books, _NO_SUMS, sys.maxsize)
        return books

    def retune(self, market: Market) -> None:
        """Go on with the parameters of `market`, from `.time` and the present book."""
        check_model(market, self._model)
        if not same_lattice(market, self._market):
            raise InputError(
                "a running simulation must keep its bins, reference and sigma {kept}; got {got}",
                kept=str(lattice(self._market)),
                got=str(lattice(market)),
            )
        if market != self._market:
            self._tune(market)

    def _tune(self, market: Market) -> None:
        ask, bid = sides(market)
        run, inflow = self._run, ask.phi + bid.phi
        run["inflow"], run["delta"], run["kappa"] = inflow, (ask.delta, bid.delta), market.kappa
        run["unit_sizes"], run["ask_removal"] = market.sizes == "unit", ask.removal
        # Waiting times have no memory, so the one drawn at the old rates can be dropped. Its random
        # word goes with it, since it is known to have given a long wait.
        run["next_time"] = run["next_order"] = UNDRAWN
        run["cursor"] += 1
        if inflow > 0:
            columns = self._arrivals.size
            shares = np.zeros(columns)
            for index, side in ((ASK, ask), (BID, bid)):
                shares[index : 2 * market.bins : 2] = side.mass * (side.phi / inflow * columns)
            fill_alias_table(shares, self._arrivals, np.empty(columns, dtype=np.int64))
        run["newcomer_reach"] = 0  # the rebuilt trees hold every order
        fill_counts(self._counts)
        if self._model == "gas":
            exponents = np.multiply.outer(centred_prices(market), (-market.psi, market.psi))
            self._factors = np.exp(exponents).ravel()
            fill_weights(self._counts, self._factors, self._weights)
        self._market = market

    def _drive(self, times: Floats, books: Counts, sums: Floats, budget: int) -> int:
        state = self._runs, self._counts, self._arrivals, times, books, sums
        row = 0
        while row < times.size and budget > 0:
            events = min(budget, EVENTS_PER_CALL)
            budget -= events
            if self._model == "gas":
                row = run_gas(*state, row, events, self._factors, self._weights)
            else:
                row = run_order_book(*state, row, events)
        return row

    def _check_events(self, until: float) -> None:
        # Every event brings an order or takes at least one away.
        resting = sum(self._run["resting"].tolist())
        expected = 2 * float(self._run["inflow"]) * (until - self.time) + resting
        if expected > MAX_EXPECTED_EVENTS:
            raise InputError(
                "expected events must be at most {limit:.0e}; got {expected:.3g} "
                "(two for each arrival, one for each resting order). "
                "Lower phi, the last time or the start",
                limit=MAX_EXPECTED_EVENTS,
                expected=expected,
            )
