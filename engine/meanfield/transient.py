"""The mean-field equations in time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats
from engine.market import Market, same_lattice
from engine.meanfield import gas, order_book, stepper
from engine.meanfield.models import checked_model
from engine.results import Trajectory

DEFAULT_TOLERANCE = 1e-5
TOLERANCE_RANGE = (1e-10, 0.1)
MAX_STEPS = 1_000_000
"""In one call without a budget. The hardest markets within the limits take some thousands."""

_RATES: dict[str, Callable[[Market], stepper.Rates]] = {
    "gas": gas.rates_of,
    "order-book": order_book.rates_of,
}


class Integrator:
    """A mean-field book that is advanced piecewise and can be given new parameters on the way.

    `tolerance` bounds the error of one step, summed over the bins, as a share of a side's total.
    One integrator serves one thread at a time.
    """

    def __init__(
        self,
        market: Market,
        model: str = "gas",
        start: ArrayLike | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        if model == "instant":
            raise ValueError(
                "model must be 'gas' or 'order-book' to integrate in time; got 'instant', "
                "which is solved for its stationary state only"
            )
        self._model = checked_model(market, model, _RATES)
        self._tolerance = checks.number("tolerance", tolerance, *TOLERANCE_RANGE)
        self._market, self._rates = market, _RATES[model](market)
        asks, bids = checks.starting_book(start, market.bins)
        self._books, self._clock, self._work = stepper.allocate(asks, bids, self._rates)
        self._time = self._tuned_at = 0.0

    @property
    def time(self) -> float:
        return self._time

    @property
    def market(self) -> Market:
        return self._market

    @property
    def asks(self) -> Floats:
        """A copy of the asks per bin at `time`."""
        return self._books[int(self._clock[stepper.NEWEST]), 0].copy()

    @property
    def bids(self) -> Floats:
        """A copy of the bids per bin at `time`."""
        return self._books[int(self._clock[stepper.NEWEST]), 1].copy()

    @property
    def steps(self) -> int:
        """Steps tried so far, rejected ones included."""
        return int(self._clock[stepper.STEPS])

    def advance(self, until: float, max_steps: int | None = None) -> float:
        """Move on to the time `until`, and return the time reached.

        That is less than `until` only if `max_steps` ran out; the next call carries on. Just
        after a jump to a formal market, many steps may pass before the clock visibly moves.
        """
        if not (type(until) is float and self._time <= until <= checks.MAX_TIME):
            until = checks.number("until", until, self._time, checks.MAX_TIME)
        if not (max_steps is None or (type(max_steps) is int and 1 <= max_steps <= MAX_STEPS)):
            max_steps = checks.whole_number("max_steps", max_steps, 1, MAX_STEPS)
        return self._run(until, until, max_steps)

    def retune(self, market: Market) -> None:
        """Use the parameters of `market` from `time` on, keeping the book."""
        checked_model(market, self._model)
        if not same_lattice(market, self._market):
            raise ValueError(
                "market must keep the lattice of the running book (bins, reference, sigma) = "
                f"{(self._market.bins, self._market.reference, self._market.sigma)}; "
                f"got {(market.bins, market.reference, market.sigma)}"
            )
        self._market, self._rates = market, _RATES[self._model](market)
        self._tuned_at = self._time
        stepper.restart(self._clock)

    def _record(self, times: Floats) -> Floats:
        """Run a new integrator through `times`, and return its books as [side, time, bin]."""
        record = np.empty((2, times.size, self._market.bins))
        done = int(np.searchsorted(times, 0.0, side="right"))
        record[0, :done], record[1, :done] = self.asks, self.bids
        while done < times.size:
            self._run(times.item(-1), times.item(done), None)
            done = stepper.interpolate(self._books, self._clock, times, done, record)
        return record

    def _run(self, until: float, pause: float, max_steps: int | None) -> float:
        end, stop, budget = until - self._tuned_at, pause - self._tuned_at, max_steps or MAX_STEPS
        healthy = stepper.advance(
            self._rates, self._books, self._clock, self._work, end, stop, budget, self._tolerance
        )
        elapsed = self._clock.item(stepper.ELAPSED)
        reached = min(max(self._tuned_at + elapsed, self._time), until)
        self._time = until if elapsed >= end else reached
        if not (healthy and (elapsed >= stop or max_steps)):
            raise ArithmeticError(
                f"the {self._model} equation could not be integrated past time {self._time:g} "
                f"at tolerance {self._tolerance:g} for {self._market}"
            )
        return self._time


def integrate(
    market: Market,
    times: ArrayLike,
    model: str = "gas",
    start: ArrayLike | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Trajectory:
    """Integrate a mean-field equation, and return the expected orders per bin at `times`.

    model: "gas" or "order-book".
    start: (asks, bids) at time 0, each of shape (bins,); an empty book by default.
    tolerance: the error allowed in one step, as a share of a side's total.

    The steps follow the solution, not `times`, at which the books are interpolated.
    """
    integrator = Integrator(market, model, start, tolerance)
    times = checks.rising_times(times, market.bins)
    asks, bids = integrator._record(times)
    return Trajectory(times, market.prices, asks, bids)
