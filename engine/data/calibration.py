"""What arrivals alone say: φ, λ and the arrival laws around a moving reference price."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from engine.arrays import Counts, Floats
from engine.data.events import ASK, BID, Events, Flags, ticks

PRICE_FENCE = 10.0
"""Prices more than this many robust standard deviations from the reference are set aside."""
SIZE_FENCE = 100.0
"""Likewise sizes above this many medians, which an exponential law never reaches."""
PRICE_TAIL, SIZE_TAIL = 3.0, 5.0
"""Tails begin at this many standard deviations, and at this many mean sizes."""
GAUSSIAN_TAIL, EXPONENTIAL_TAIL = float(2 * special.ndtr(-PRICE_TAIL)), math.exp(-SIZE_TAIL)
FULL_READING = 30
"""A clock reading with this many orders, such as a day of adverts, has a median of its own."""
REACH = 10
"""Histograms cover this many σ on each side."""
SURVIVAL_POINTS = 150
_TOKEN = re.compile(r"0\.0[01]|(10*|1+|9+|123\d*)\.(00|99)")


@dataclass(frozen=True)
class Prices:
    """One side's distances from the reference price. NaN stands for what cannot be measured."""

    offset: float
    sigma: float
    set_aside: int
    kept: int
    tail_share: float
    counts: Counts
    """Orders in each bar of `Calibration.edges`."""


@dataclass(frozen=True)
class Sizes:
    """One side's sizes."""

    mean: float
    median: float
    missing: int
    set_aside: int
    kept: int
    tail_share: float
    survival: tuple[Floats, Floats]
    """Sizes, and the share of orders that are at least that large."""


@dataclass(frozen=True)
class Arrivals:
    orders: int
    phi: float
    prices: Prices
    sizes: Sizes


@dataclass(frozen=True)
class Calibration:
    sides: tuple[Arrivals, Arrivals]
    markets: int
    duration: float
    """Summed over the markets."""
    opening: int
    """Orders of an opening snapshot, which are no arrivals."""
    reference: float
    path: tuple[Floats, Floats]
    """Times and reference prices. The markets' times follow one another."""
    tokens: int
    """Orders with a price such as 0 or 99999, which stands for none."""
    sigma: float
    fence: float
    edges: Floats
    tick: float
    """The step of prices; 0 if they have none."""
    round_share: float
    """Of prices on multiples of five steps."""
    equal_sizes: bool


class Orders(NamedTuple):
    """The orders that a file places, each once."""

    at: Counts
    """Positions in the events."""
    side: NDArray[np.int8]
    price: Floats
    size: Floats


def calibrate(events: Events, orders: Orders, is_log: bool) -> tuple[Calibration, Flags]:
    """Measure the arrivals. Also returns which of the orders have a price beyond the fence."""
    new, side, price, size = orders
    market = events.market[new]
    clock, duration, markets = _joined_clock(events)
    clock, reading = clock[new], ticks(market, events.time[new])
    arrived = ~_opening(market, reading) if is_log else np.ones(price.size, bool)

    token = arrived & _tokens(price)
    priced = arrived & ~token
    distance = np.zeros(price.size)
    starts = _windows(market[priced], reading[priced])
    # The lower median is a real price, so distances stay on the grid of prices.
    medians = np.array([_lower_median(part) for part in np.split(price[priced], starts[1:])])
    references = np.repeat(medians, np.diff(starts, append=priced.sum()))
    distance[priced] = price[priced] - references
    tick = _tick(price[priced])
    fence = _fence(distance[priced], tick)
    mistyped = token | (np.abs(distance) > fence)

    usual = arrived & ~mistyped
    kept = [distance[usual & (side == s)] for s in (ASK, BID)]
    squares = sum(float(np.square(part - part.mean()).sum()) for part in kept if part.size)
    sigma = math.sqrt(squares / usual.sum()) or math.nan
    edges = _edges(sigma if sigma > 0 else 1.0, tick)
    ask, bid = (
        Arrivals(
            orders=int(own.sum()),
            phi=float(own.sum() / duration) if duration else math.nan,
            prices=_prices(part, int((own & mistyped).sum()), edges),
            sizes=_sizes(size[own]),
        )
        for part, own in zip(kept, (arrived & (side == s) for s in (ASK, BID)), strict=True)
    )
    given = size[size > 0]
    calibration = Calibration(
        sides=(ask, bid),
        markets=markets,
        duration=duration,
        opening=int((~arrived).sum()),
        reference=_lower_median(references),
        path=(clock[priced][starts], medians),
        tokens=int(token.sum()),
        sigma=sigma,
        fence=fence,
        edges=edges,
        tick=tick,
        round_share=_share_on(price[usual], 5 * tick) if tick else math.nan,
        equal_sizes=bool((given == given[:1]).all()),
    )
    return calibration, mistyped


def _tokens(price: Floats) -> Flags:
    """Prices that stand for "any" or "ask me", where too many have them for the fence to hold."""
    sample = price[:: price.size // 20_000 + 1]
    values, counts = np.unique(sample, return_counts=True)
    shaped = [bool(_TOKEN.fullmatch(f"{abs(v):.2f}")) for v in values[counts > 0.03 * sample.size]]
    common = values[counts > 0.03 * sample.size][shaped]
    rest = sample[~np.isin(sample, common)]
    if np.unique(rest).size < 5:
        return np.zeros(price.size, bool)
    low, high = np.quantile(rest, (0.05, 0.95))
    return np.isin(price, common[np.maximum(low - common, common - high) > 1.5 * (high - low)])


def _joined_clock(events: Events) -> tuple[Floats, float, int]:
    """Time with the markets laid end to end, its total, and the number of markets."""
    steps = np.diff(events.time, prepend=events.time[0])
    opens = np.diff(events.market, prepend=events.market[0]) != 0
    within = steps[(steps > 0) & ~opens]
    # The last reading lasts one step of the clock too: 1 to 31 January is 31 days.
    step = float(within.min()) if within.size else 0.0
    steps[opens] = step
    clock = np.cumsum(steps)
    return clock, float(clock[-1] + step), int(opens.sum()) + 1


def _opening(market: NDArray[np.int32], reading: NDArray[np.int32]) -> Flags:
    """A market's first clock reading is a snapshot if it holds far more orders than others do."""
    counts = np.bincount(reading)
    first = np.zeros(counts.size, bool)
    first[reading[np.diff(market, prepend=-1) != 0]] = True
    others = counts[~first & (counts > 0)]
    if not others.size:
        return np.zeros(reading.size, bool)
    return (first & (counts >= max(10, 5 * np.quantile(others, 0.99))))[reading]


def _windows(market: NDArray[np.int32], reading: NDArray[np.int32]) -> Counts:
    """Where each window of whole clock readings starts. No window spans two markets."""
    bounds = np.append(np.flatnonzero(np.diff(reading, prepend=-1)), reading.size)
    full = np.median(np.diff(bounds)) >= FULL_READING
    least = FULL_READING if full else max(50, round(2 * math.sqrt(reading.size)))
    starts, at = [], 0
    for end in np.append(np.flatnonzero(np.diff(market)) + 1, market.size):
        starts.append(at)
        while (
            at + least < end and (at := bounds[np.searchsorted(bounds, at + least)]) <= end - least
        ):
            starts.append(at)
        at = end
    return np.array(starts)


def _lower_median(values: Floats) -> float:
    middle = (values.size - 1) // 2
    return float(np.partition(values, middle)[middle])


def _fence(distance: Floats, tick: float) -> float:
    # The median distance is 0 where most people quote one round price, so go further out.
    scale = float(np.quantile(np.abs(distance), 0.9, method="lower") / special.ndtri(0.95))
    return PRICE_FENCE * max(scale, tick) or math.inf


def _share_on(prices: Floats, step: float) -> float:
    multiples = prices / step
    return float(np.mean(np.abs(multiples - np.round(multiples)) < 1e-6))


def _tick(prices: Floats) -> float:
    """The largest round step of which nearly all prices are multiples."""
    sample = np.random.default_rng(0).choice(prices, min(prices.size, 5000), replace=False)
    level = float(np.median(np.abs(sample)))
    if level < 1e-200:
        return 0.0
    top = math.floor(math.log10(level))
    steps = (f * 10.0**power for power in range(top - 1, top - 8, -1) for f in (5, 2.5, 2, 1))
    return next((step for step in steps if _share_on(sample, step) >= 0.95), 0.0)


def _edges(sigma: float, tick: float) -> Floats:
    """Bars about σ/4 wide, each holding the same number of price steps."""
    steps = max(1, round(sigma / 4 / tick)) if tick else 1
    width = steps * tick or sigma / 4
    half = math.ceil(REACH * sigma / width)
    return (np.arange(-half, half + 2) - 0.5) * width + (0 if steps % 2 else tick / 2)


def _prices(distance: Floats, set_aside: int, edges: Floats) -> Prices:
    counts = np.histogram(distance, edges)[0]
    if not distance.size:
        return Prices(math.nan, math.nan, set_aside, 0, math.nan, counts)
    offset, sigma = float(distance.mean()), float(distance.std())
    tail = float(np.mean(np.abs(distance - offset) > PRICE_TAIL * sigma))
    return Prices(offset, sigma, set_aside, distance.size, tail, counts)


def _sizes(size: Floats) -> Sizes:
    given = np.sort(size[size > 0])
    missing = size.size - given.size
    if not given.size:
        return Sizes(math.nan, math.nan, missing, 0, 0, math.nan, (given, given))
    median = float(np.median(given))
    kept = given[given <= SIZE_FENCE * median]
    mean = float(kept.mean())
    ranks = np.geomspace(1, kept.size, SURVIVAL_POINTS).round().astype(int)
    points = np.unique(kept[kept.size - ranks])
    survival = (points, 1 - np.searchsorted(kept, points) / kept.size)
    tail = float(np.mean(kept > SIZE_TAIL * mean))
    return Sizes(mean, median, missing, given.size - kept.size, kept.size, tail, survival)
