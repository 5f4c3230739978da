"""The observables of one settled market: from its equation, or simulated, with standard errors."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine import checks
from engine.arrays import Counts, Floats
from engine.errors import InputError
from engine.market import Market, pair
from engine.meanfield import fluctuations, stationary, survival_flow, trade_flow
from engine.meanfield.steady import survival_solution
from engine.observables import Tally, Trading, crossed_pairs, trading
from engine.stochastic import Simulation
from engine.stochastic.draws import Seed
from engine.stochastic.simulation import MAX_EXPECTED_EVENTS

OBSERVABLES = ("asks", "bids", "depth", "crossed_pairs", "spread", *Trading._fields, "distance")
"""These are the columns of a sweep's file."""
QUANTITIES = (*OBSERVABLES, "depth_sd")
BATCHES = 10
BURN_IN_RANGE, LIFETIMES_RANGE = (0.0, 1e6), (20.0, 1e6)
"""In lifetimes. A batch must outlast the book's memory, which is up to one lifetime."""
SNAPSHOTS_PER_LIFETIME = 4
SNAPSHOTS_PER_BATCH_RANGE = (8, 2000)
MAX_VALUES_PER_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class Measurement:
    """`values` and `errors` are by the names in QUANTITIES; NaN where there is no meaning.

    depth: orders a side, the mean of `asks` and `bids`.
    distance: the largest gap between a side's cumulative depth and that of the order-book
        equation, summed over the sides, as a share of the order book's orders.
    depth_sd: the standard deviation of a side's total over time, as the root mean square of the
        two sides'. Of the equations, only `solve_with_noise` gives it.
    """

    values: dict[str, float]
    errors: dict[str, float]
    """Standard errors; NaN for an equation."""
    book: Floats
    """Mean orders by [side, bin]."""


def solve(market: Market, model: str = "gas") -> Measurement:
    """Measure the stationary state of an equation."""
    if model == "survival":
        solution = survival_solution(market)
        book, tally = solution.book, survival_flow.trade_flow(solution)
        crossed = survival_flow.crossed_pairs(solution)
    else:
        settled = stationary(market, model)
        book = np.array([settled.asks, settled.bids])
        # Where orders match on arrival no book is crossed, although the mean profiles overlap.
        crossed = float(crossed_pairs(*book)) if model == "gas" else 0.0
        tally = trade_flow(market, book[0], book[1], model)
    values = _observables(market, book, crossed, math.nan, tally, _order_book(market))
    return Measurement(_named(values, math.nan), dict.fromkeys(QUANTITIES, math.nan), book)


def solve_with_noise(market: Market) -> Measurement:
    """Measure the stationary gas, and its noise in the linear-noise approximation."""
    noise, gas = fluctuations(market), solve(market)
    depth_sd = math.hypot(noise.total_asks_sd, noise.total_bids_sd) / math.sqrt(2)
    return replace(gas, values=gas.values | {"depth_sd": depth_sd})


def sample(
    market: Market, model: str = "gas", *, burn_in: float, lifetimes: float, rng: Seed
) -> Measurement:
    """Simulate from an empty book, drop `burn_in` lifetimes and average over `lifetimes` more.

    A lifetime is 1/Δ of the side that cancels more slowly. The errors are those of a jackknife
    over BATCHES equal stretches.
    """
    burn_in = checks.number("burn_in", burn_in, *BURN_IN_RANGE)
    lifetimes = checks.number("lifetimes", lifetimes, *LIFETIMES_RANGE)
    simulation = Simulation(market, model, rng=rng)
    _check_settles(market, burn_in + lifetimes)
    lifetime, stretch = 1 / min(pair(market.delta)), lifetimes / BATCHES
    snapshots = int(np.clip(SNAPSHOTS_PER_LIFETIME * stretch, *SNAPSHOTS_PER_BATCH_RANGE))
    snapshots = min(snapshots, MAX_VALUES_PER_BATCH // market.bins)
    moments = np.arange(1, snapshots + 1) / snapshots
    simulation.record(np.array([burn_in * lifetime]))
    sums, tallies, books, totals = [], [simulation.tally], [], []
    for batch in range(BATCHES):
        recorded = simulation.record((burn_in + (batch + moments) * stretch) * lifetime)
        books.append(recorded.mean(axis=1))
        totals.append(recorded.sum(axis=2))
        sums.append((crossed_pairs(*recorded).mean(), *_spread_sums(recorded)))
        tallies.append(simulation.tally)
    trades = np.diff(np.array(tallies), axis=0)
    values, scatter = _jackknife(market, np.array(books), np.array(sums), trades)
    memory = _memory_factor(stretch)
    depth_sd, depth_sd_error = _depth_sd(np.array(totals), memory)
    errors = _named(scatter * memory, depth_sd_error)
    # What was never seen is not known to be 0: one more sighting is always possible.
    arrivals = tallies[-1].since(tallies[0]).arrivals
    for name in ("asks", "bids", "depth", "crossed_pairs"):
        errors[name] = max(errors[name], 1 / (BATCHES * snapshots))
    errors["fill_rate"] = max(errors["fill_rate"], 2 / max(arrivals, 1))
    return Measurement(_named(values, depth_sd), errors, np.mean(books, axis=0))


def events_per_lifetime(market: Market) -> float:
    """An upper bound on the mean: each order arrives once and leaves once. Infinite if Δ = 0."""
    slowest = min(pair(market.delta))
    return 2 * sum(pair(market.phi)) / slowest if slowest > 0 else math.inf


def as_order_book(market: Market) -> Market | None:
    """The order book to compare a market with, or None if its sides differ in size.

    The order book has unit sizes. It stands in for exponential sizes of one mean, which bring
    the same proportion of volume to the two sides.
    """
    if market.sizes != "unit" and isinstance(market.lam, tuple):
        return None
    return replace(market, sizes="unit", lam=1.0, psi=0.0, kappa=0.0)


def _check_settles(market: Market, lifetimes: float) -> None:
    if min(pair(market.delta)) < 1e-200:
        raise InputError(
            "delta must be above 0 on both sides for a simulation to settle in a known time; "
            "got {delta}",
            delta=str(market.delta),
        )
    events = lifetimes * events_per_lifetime(market)
    if events > MAX_EXPECTED_EVENTS:
        raise InputError(
            "expected events must be at most {limit:.0e}; got {events:.3g} for {lifetimes:g} "
            "lifetimes. Lower phi / delta or the lifetimes",
            limit=MAX_EXPECTED_EVENTS,
            events=events,
            lifetimes=lifetimes,
        )


def _spread_sums(recorded: Counts) -> tuple[float, float]:
    """The summed spread, in bins, of the snapshots that hold both sides, and their number."""
    asks, bids = recorded > 0
    quoted = asks.any(axis=1) & bids.any(axis=1)
    spreads = asks.argmax(axis=1) + bids[:, ::-1].argmax(axis=1) - (asks.shape[1] - 1)
    return spreads[quoted].sum(), quoted.sum()


def _jackknife(market: Market, *batches: Floats) -> tuple[Floats, Floats]:
    order_book = _order_book(market)

    def estimate(book: Floats, sums: Floats, tally: Floats) -> Floats:
        crossed, spreads, quoted = sums.tolist()
        spread = spreads / quoted * market.bin_width if quoted else math.nan
        return _observables(market, book, crossed, spread, Tally(*tally.tolist()), order_book)

    all_but_one = [(part.sum(axis=0) - part) / (BATCHES - 1) for part in batches]
    partial = np.array([estimate(*parts) for parts in zip(*all_but_one, strict=True)])
    whole = estimate(*(part.mean(axis=0) for part in batches))
    return whole, np.sqrt((BATCHES - 1) * partial.var(axis=0))


def _depth_sd(totals: Counts, memory: float) -> tuple[float, float]:
    """From totals by [batch, side, snapshot]; with its standard error."""
    swings = totals - totals.mean(axis=(0, 2), keepdims=True)
    # The run's own mean has strayed too, and hides that much of the variance.
    hidden = memory**2 * swings.mean(axis=2) ** 2 / (BATCHES - 1)
    variances = ((swings**2).mean(axis=2) + hidden).mean(axis=1)
    deviation = math.sqrt(variances.mean())
    error = memory * variances.std(ddof=1) / math.sqrt(BATCHES)
    return deviation, float(error / (2 * deviation)) if deviation else 0.0


def _memory_factor(stretch: float) -> float:
    """Neighbouring batches are alike, so their scatter understates the error. This makes up for
    it exactly if the correlation is e^{−t/lifetime}, and errs high if it fades faster."""

    def variance_of_mean(length: float) -> float:
        return (1 + math.expm1(-length) / length) / length

    whole = variance_of_mean(BATCHES * stretch)
    return math.sqrt(whole * (BATCHES - 1) / (variance_of_mean(stretch) - whole))


def _observables(
    market: Market,
    book: Floats,
    crossed: float,
    spread: float,
    tally: Tally,
    order_book: Floats | None,
) -> Floats:
    asks, bids = book.sum(axis=1).tolist()
    distance = math.nan
    if order_book is not None:
        excess = book - order_book
        gaps = np.abs(excess[0].cumsum()).max() + np.abs(excess[1, ::-1].cumsum()).max()
        distance = gaps / order_book.sum()
    trades = trading(market, tally)
    return np.array([asks, bids, (asks + bids) / 2, crossed, spread, *trades, distance])


def _order_book(market: Market) -> Floats | None:
    reference = as_order_book(market)
    return None if reference is None else _settled_order_book(reference)


@lru_cache(maxsize=32)
def _settled_order_book(market: Market) -> Floats | None:
    try:
        settled = stationary(market, "order-book")
    except (InputError, ArithmeticError):
        return None  # The other observables stand without it.
    book = np.array([settled.asks, settled.bids])
    return book if book.sum() > 0 else None


def _named(observables: Floats, depth_sd: float) -> dict[str, float]:
    return dict(zip(QUANTITIES, [*observables.tolist(), depth_sd], strict=True))
