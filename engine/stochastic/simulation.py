"""Exact simulation on the price lattice, in one call or piece by piece."""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Counts, Floats
from engine.market import Market, centred_prices, same_lattice, sides
from engine.observables import Tally
from engine.results import Trajectory
from engine.stochastic import layout as at
from engine.stochastic.draws import Seed, fill_alias_table, new_stream
from engine.stochastic.gas import fill_weights, run_gas
from engine.stochastic.inputs import check_model, whole_orders
from engine.stochastic.order_book import run_order_book

MAX_EXPECTED_EVENTS = 1e10
"""For one call with no event budget: some minutes of work."""
EVENTS_PER_CALL = 2_000_000
"""A kernel cannot be interrupted, so long runs come back to Python this often."""


def simulate(
    market: Market,
    times: ArrayLike,
    model: str = "gas",
    start: ArrayLike | None = None,
    rng: Seed = 1,
) -> Trajectory:
    """Simulate the market exactly, by Gillespie's method, and record its book at `times`.

    model: "gas", or "order-book" (unit sizes only; a crossed start clears right after time 0).
    start: (asks, bids) at time 0, in whole orders per bin; by default an empty book.
    rng: a seed or a numpy Generator. One seed gives one trajectory, whatever the `times`.

    A run that may take more than 1e10 events is refused.
    """
    simulation = Simulation(market, model, start, rng)
    times = checks.rising_times(times, market.bins)
    asks, bids = simulation.record(times)
    return Trajectory(times, market.prices, asks, bids)


class Simulation:
    """A run of `simulate` that can be advanced piecewise and given new parameters on the way.

    It belongs to one thread at a time.
    """

    def __init__(
        self, market: Market, model: str = "gas", start: ArrayLike | None = None, rng: Seed = 1
    ) -> None:
        check_model(market, model)
        self._model = model
        self._numbers = np.zeros(at.NUMBERS)
        self._counts = _count_tree(whole_orders(start, market.bins))
        leaves = self._counts.shape[1] // 2
        self._book = slice(leaves, leaves + market.bins)
        self._factors = np.empty((2, market.bins))
        self._weights = np.zeros((3, 2 * leaves))
        self._arrivals = np.zeros((2 * market.bins, 2))
        self._stream = new_stream(rng)
        self._recent = np.zeros((at.RECENT_TRADES, 2))
        self._until = np.zeros(1)
        self._no_books = np.zeros((2, 1, 0), dtype=np.int64)
        self._tune(market)

    @property
    def market(self) -> Market:
        return self._market

    @property
    def time(self) -> float:
        return self._numbers.item(at.TIME)

    @property
    def asks(self) -> Counts:
        """A copy of the asks in each bin."""
        return self._counts[at.ASK, self._book].copy()

    @property
    def bids(self) -> Counts:
        """A copy of the bids in each bin."""
        return self._counts[at.BID, self._book].copy()

    @property
    def events(self) -> int:
        """Arrivals, cancellations and trades so far. In the order book a trade is its arrival."""
        return int(self._numbers[at.EVENTS])

    @property
    def tally(self) -> Tally:
        """Sums since time 0."""
        return Tally(self.time, *self._numbers[at.ARRIVALS : at.PRICE_SQUARED + 1].tolist())

    def recent_trades(self, limit: int) -> tuple[Floats, Floats]:
        """Times and prices of the last `limit` trades, oldest first. The last 512 are kept."""
        limit = checks.whole_number("limit", limit, 0, sys.maxsize)
        trades = int(self._numbers[at.TRADES])
        slots = np.arange(trades - min(limit, trades, at.RECENT_TRADES), trades) % at.RECENT_TRADES
        return self._recent[slots, 0], self._recent[slots, 1] + self._market.reference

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
        self._run(self._until, self._no_books, budget)
        return self.time

    def record(self, times: Floats) -> Counts:
        """Run through `times`, which rise from `.time` on; return `books[side, time, bin]`."""
        self._check_events(times[-1])
        books = np.empty((2, times.size, self._market.bins), dtype=np.int64)
        self._run(times, books, sys.maxsize)
        return books

    def retune(self, market: Market) -> None:
        """Go on with the parameters of `market`, from `.time` and the present book."""
        check_model(market, self._model)
        if not same_lattice(market, self._market):
            raise ValueError(
                "a running simulation must keep its bins, reference and sigma "
                f"{_lattice(self._market)}; got {_lattice(market)}"
            )
        if market != self._market:
            self._tune(market)

    def _tune(self, market: Market) -> None:
        ask, bid = sides(market)
        prices, inflow = centred_prices(market), ask.phi + bid.phi
        numbers = self._numbers
        numbers[at.INFLOW], numbers[at.KAPPA] = inflow, market.kappa
        numbers[at.ASK_DELTA], numbers[at.BID_DELTA] = ask.delta, bid.delta
        numbers[at.ASK_REMOVAL] = at.BOTH if market.sizes == "unit" else ask.removal
        numbers[at.BIN_WIDTH], numbers[at.LOWEST_PRICE] = market.bin_width, prices[0]
        # Waiting times have no memory, so the one drawn at the old rates can be dropped.
        numbers[at.NEXT_TIME] = at.UNDRAWN
        if inflow > 0:
            shares = np.concatenate([side.mass * (side.phi / inflow) for side in (ask, bid)])
            stack = np.empty(shares.size, dtype=np.int64)
            fill_alias_table(shares * shares.size, self._arrivals, stack)
        if self._model == "gas":
            np.exp(np.multiply.outer((-market.psi, market.psi), prices), out=self._factors)
            fill_weights(self._counts, self._factors, self._weights)
        self._market = market

    def _run(self, times: Floats, books: Counts, budget: int) -> None:
        state = self._numbers, self._counts, self._arrivals, self._stream, self._recent
        row = 0
        while row < times.size and budget > 0:
            events = min(budget, EVENTS_PER_CALL)
            budget -= events
            if self._model == "gas":
                row = run_gas(*state, times, books, row, events, self._factors, self._weights)
            else:
                row = run_order_book(*state, times, books, row, events)

    def _check_events(self, until: float) -> None:
        # Every event brings an order or takes at least one away.
        resting = self._counts.item(at.ASK, 1) + self._counts.item(at.BID, 1)
        expected = 2 * self._numbers.item(at.INFLOW) * (until - self.time) + resting
        if expected > MAX_EXPECTED_EVENTS:
            raise ValueError(
                f"expected events must be at most {MAX_EXPECTED_EVENTS:.0e}; got {expected:.3g} "
                "(two for each arrival, one for each resting order). "
                "Lower phi, the last time or the start"
            )


def _count_tree(book: Counts) -> Counts:
    bins = book.shape[1]
    width = 2 ** math.ceil(math.log2(bins))
    counts = np.zeros((2, 2 * width), dtype=np.int64)
    counts[:, width : width + bins] = book
    while width > 1:
        level = counts[:, width : 2 * width]
        counts[:, width // 2 : width] = level[:, ::2] + level[:, 1::2]
        width //= 2
    return counts


def _lattice(market: Market) -> tuple[int, float, float]:
    return market.bins, market.reference, market.sigma
