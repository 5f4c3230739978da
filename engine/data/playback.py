"""A measured log's real book over time, on the lattice of the market fitted to it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import checks
from engine.arrays import Counts, Floats
from engine.data.events import Events
from engine.data.ledger import OPEN, Ledger
from engine.data.measurement import Measurement, locate, measure_with_orders
from engine.data.options import Options, quoted
from engine.data.reading.files import Source
from engine.data.simulation import simulation
from engine.errors import InputError
from engine.market import Market

MAX_SAMPLES = 2000
MAX_TRADES = 20_000
_ON_LATTICE = 0.9
"""Real prices are shown as they are while this share of the arrivals falls on the lattice."""


@dataclass(frozen=True)
class Replay:
    """One market of a log, at evenly spaced times. Ghost orders are left out.

    market: the fitted market. `market.prices` are the centres of the bins.
    name, names: this market of the file, and all of them.
    times: (samples,) from the market's first event, in `time_unit`.
    time_step: the fitted market's unit of time, in `time_unit`.
    asks, bids: (samples, bins) resting orders.
    best_ask, best_bid: (samples,) NaN while a side is empty. They may lie off the lattice.
    shift: (samples,) what to add to any price here to get the real one. It is 0 unless the
        market lies at another level than the lattice, or drifts off it.
    trade_times, trade_prices, trade_asks, trade_bids: (trades,) each trade, at the price of its
        older order, and the limits of its two orders. At most 20,000, evenly chosen.
    trade_counts: (samples,) all trades so far.
    """

    market: Market
    name: str
    names: tuple[str, ...]
    time_unit: str
    time_step: float
    times: Floats
    asks: NDArray[np.int32]
    bids: NDArray[np.int32]
    best_ask: Floats
    best_bid: Floats
    shift: Floats
    trade_times: Floats
    trade_prices: Floats
    trade_asks: Floats
    trade_bids: Floats
    trade_counts: Counts


def replay(
    source: Source,
    trades: Source | None = None,
    *,
    market: str | None = None,
    samples: int = 600,
    **options: Any,
) -> Replay:
    """The book of an event log over time. It reads the file as `fit` does, with the same options.

    market: one of `Fit.reading.market_names`; by default the one with the most events.
    samples: how many times, from 2 to 2,000.

        film = replay("log.csv", samples=100)
        film.asks[-1].sum()  # the asks that rest on the lattice at the end
    """
    checks.whole_number("samples", samples, 2, MAX_SAMPLES)
    sources = [source] if trades is None else [source, trades]
    measured, events, ledger = measure_with_orders(locate(sources, Options(**options)))
    if ledger is None:
        raise InputError(
            "Adverts do not say when orders leave, so only an event log can be replayed"
        )
    return film(measured, events, ledger, market, int(samples))


def film(
    measured: Measurement, events: Events, ledger: Ledger, name: str | None, samples: int
) -> Replay:
    """`replay`, from what `measure_with_orders` returns."""
    names = measured.reading.market_names
    if name is not None and name not in names:
        raise InputError(
            "No market is named {name}. The markets are {names}",
            name=checks.brief(name),
            names=quoted(names),
        )
    code = (
        int(np.bincount(events.market).argmax())
        if name is None
        else events.market_names.index(name)
    )
    fitted = simulation(measured)
    lattice = fitted.market
    start, end = np.searchsorted(events.market, (code, code + 1))
    clock = events.time[start:end]
    times = np.linspace(clock[0], clock[-1], samples)
    positions = start + np.searchsorted(clock, times, side="right") - 1

    until = np.where(ledger.fate == OPEN, end, ledger.until)
    if measured.trading:
        ghosts = measured.trading.ghost_orders
        until[ghosts] = ledger.last_seen[ghosts]
    own = np.flatnonzero((ledger.enter >= start) & (ledger.enter < end))
    arrivals = own[ledger.is_arrival[own]]
    shift = _shift(lattice, events.time[ledger.enter[arrivals]], ledger.price[arrivals], times)
    first, last = (
        np.searchsorted(positions, ledger.enter[own]),
        np.searchsorted(positions, until[own]),
    )
    own, first, last = (part[first < last] for part in (own, first, last))

    books = np.zeros((2, samples, lattice.bins), np.int32)
    best = np.full((2, samples), np.nan)
    resting, bounds = own[:0], np.searchsorted(first, np.arange(samples + 1))
    for sample in range(samples):
        resting = np.append(
            resting[last[resting] > sample], np.arange(*bounds[sample : sample + 2])
        )
        prices, is_bid = ledger.price[own[resting]] - shift[sample], ledger.is_bid[own[resting]]
        for side, part in enumerate((prices[~is_bid], prices[is_bid])):
            if part.size:
                best[side, sample] = part.max() if side else part.min()
                bins = np.floor((part - lattice.prices[0]) / lattice.bin_width + 0.5)
                bins = bins[(bins >= 0) & (bins < lattice.bins)].astype(int)
                books[side, sample] = np.bincount(bins, minlength=lattice.bins)

    made = np.flatnonzero((ledger.trade_at >= start) & (ledger.trade_at < end))
    counts = np.searchsorted(ledger.trade_at[made], positions, side="right")
    made = made[:: made.size // (MAX_TRADES + 1) + 1]
    ask, bid, when = (
        ledger.trade_ask[made],
        ledger.trade_bid[made],
        events.time[ledger.trade_at[made]],
    )
    older, ask_price, bid_price = (
        ledger.price[orders] - np.interp(when, times, shift)
        for orders in (np.minimum(ask, bid), ask, bid)
    )
    return Replay(
        lattice, events.market_names[code], names, measured.reading.time_unit, fitted.time_step,
        times - clock[0], books[0], books[1], best[0], best[1], shift,
        when - clock[0], older, ask_price, bid_price, counts,
    )  # fmt: skip


def _shift(lattice: Market, time: Floats, price: Floats, times: Floats) -> Floats:
    """The least movement that keeps the market on the lattice: none, a constant, or its drift."""
    if not price.size:
        return np.zeros(times.size)
    distance, reach = price - lattice.reference, 0.4 * lattice.bins * lattice.bin_width
    parts = min(max(price.size // 100, 1), 100)
    moments, medians = (
        np.array([*map(np.median, np.array_split(a, parts))]) for a in (time, distance)
    )
    attainable = (np.abs(distance - np.interp(time, moments, medians)) < reach).mean()
    for constant in (0.0, float(np.median(distance))):
        if (np.abs(distance - constant) < reach).mean() >= _ON_LATTICE * attainable:
            return np.full(times.size, constant)
    return np.interp(times, moments, medians)
