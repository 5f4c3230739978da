"""The mean-field equations in time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats
from engine.errors import InputError
from engine.market import Market, lattice, same_lattice
from engine.meanfield import gas, order_book, stepper
from engine.meanfield.models import checked_model
from engine.meanfield.unsolved import UnsolvedError
from engine.results import Trajectory

DEFAULT_TOLERANCE = 1e-5
TOLERANCE_RANGE = (1e-10, 0.1)
MAX_STEPS = 1_000_000
"""In one call without a budget. The hardest markets within the limits take some thousands."""
_NO_RECORD = np.zeros((0, 1, 0))

_RATES: dict[str, Callable[[Market], stepper.Rates]] = {
    "gas": gas.rates_of,
    "order-book": order_book.rates_of,
}


class Integrator:
    """A mean-field book that is advanced piecewise and can be given new parameters on the way.

    `start` is the book at `time`. `tolerance` bounds the error of one step, summed over the bins,
    as a share of a side's total. One integrator serves one thread at a time.
    """

    def __init__(
        self,
        market: Market,
        model: str = "gas",
        start: ArrayLike | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        time: float = 0.0,
    ) -> None:
        if model == "instant":
            raise InputError(
                "model must be 'gas' or 'order-book' to integrate in time; got 'instant', "
                "which is solved for its stationary state only"
            )
        self._model = checked_model(market, model, _RATES)
        self._tolerance = checks.number("tolerance", tolerance, *TOLERANCE_RANGE)
        self._market, self._rates = market, _RATES[model](market)
        asks, bids = checks.starting_book(start, market.bins)
        self._books, self._clock, self._work = stepper.allocate(asks, bids, self._rates)
        self._time = self._tuned_at = checks.number("time", time, 0, checks.MAX_TIME)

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
        self._run(np.array([until]), _NO_RECORD, max_steps)
        return self._time

    def sample(self, times: ArrayLike, max_steps: int | None = None) -> Floats:
        """Move through `times`, which rise from `time` on; return `books[side, time, bin]`.

        The books are interpolated, so more times cost no more steps. If `max_steps` runs out,
        only the times reached are returned, and a call with the rest of them carries on.
        """
        times = checks.rising_times(times, self._market.bins, earliest=self._time)
        if max_steps is not None:
            max_steps = checks.whole_number("max_steps", max_steps, 1, MAX_STEPS)
        record = np.empty((2, times.size, self._market.bins))
        return record[:, : self._run(times, record, max_steps)]

    def retune(self, market: Market) -> None:
        """Use the parameters of `market` from `time` on, keeping the book."""
        checked_model(market, self._model)
        if not same_lattice(market, self._market):
            raise InputError(
                "market must keep the lattice of the running book (bins, reference, sigma) = "
                "{kept}; got {got}",
                kept=str(lattice(self._market)),
                got=str(lattice(market)),
            )
        self._market, self._rates = market, _RATES[self._model](market)
        self._tuned_at = self._time
        stepper.restart(self._clock)

    def _run(self, times: Floats, record: Floats, max_steps: int | None) -> int:
        """Return how many of `times` were reached."""
        state = self._rates, self._books, self._clock, self._work
        budget = max_steps or MAX_STEPS
        done = stepper.advance(*state, times - self._tuned_at, record, budget, self._tolerance)
        if done == times.size:
            self._time = times.item(-1)
            return done
        # The sum is rounded, and must still lie between the times reached and the others.
        earliest = times.item(done - 1) if done > 0 else self._time
        latest = times.item(-1 if done == stepper.STUCK else done)
        self._time = min(max(self._tuned_at + self._clock.item(stepper.ELAPSED), earliest), latest)
        if done == stepper.STUCK or max_steps is None:
            raise UnsolvedError(
                "the {model} equation could not be integrated past time {time:g} at tolerance "
                "{tolerance:g}. This market is too extreme for the solver. Lower kappa, psi or "
                "phi, raise delta or the tolerance, or use a simulation",
                model=self._model,
                time=self._time,
                tolerance=self._tolerance,
            )
        return done


def integrate(
    market: Market,
    times: ArrayLike,
    model: str = "gas",
    start: ArrayLike | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Trajectory:
    """Integrate a mean-field equation, and return the expected orders per bin at `times`.

    times: shape (times,), rising from 0 up, in the unit of time of the market's rates.
    model: "gas" or "order-book".
    start: (asks, bids) at time 0, each of shape (bins,); an empty book by default.
    tolerance: the error allowed in one step, as a share of a side's total.

    The result's `asks` and `bids` have the shape (times, bins), and its `total_asks` and
    `total_bids` the shape (times,). The steps follow the solution, not `times`, at which the books
    are interpolated. A market that cannot be integrated raises ArithmeticError.

    With no trading, a side fills as (φ/Δ)(1 − e^{−Δt}):

    >>> run = integrate(Market(phi=5, delta=0.1, kappa=0, bins=50), times=[0, 10, 100])
    >>> run.asks.shape
    (3, 50)
    >>> run.total_asks.round(1).tolist()
    [0.0, 31.6, 50.0]
    """
    integrator = Integrator(market, model, start, tolerance)
    times = checks.rising_times(times, market.bins)
    asks, bids = integrator.sample(times)
    return Trajectory(times, market.prices, asks, bids)
