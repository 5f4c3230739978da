"""A frame: the samples since the last one, with the curves and readouts at their end."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.ui.stage.regime import regime
from dashboard.ui.stage.run import Run, Samples, pace
from engine import Market
from engine.meanfield import trade_flow
from engine.observables import Tally, crossed_pairs, mean_sizes, spread, trading
from engine.stochastic.layout import RECENT_TRADES

LEVELS = 2**16 - 1
SAMPLES_A_SECOND, BINS_A_SECOND = 24, 16_000


def lattice(market: Market) -> dict[str, float]:
    width = market.bin_width
    return {"low": market.reference - width * market.bins / 2, "width": width, "bins": market.bins}


def identity(market: Market) -> str:
    """Lets the browser pair what is solved apart from the stream with the market it belongs to."""
    return hashlib.sha256(repr(market).encode()).hexdigest()[:16]


def samples_a_second(market: Market) -> float:
    return min(SAMPLES_A_SECOND, BINS_A_SECOND / market.bins)


def packed(market: Market, books: ArrayLike) -> dict[str, Any]:
    """Rows of orders per bin, as densities in 16 bits: finer than a screen, and half the bytes."""
    rows = np.asarray(books, dtype=np.float64)
    peak = float(rows.max())
    levels = (rows / (peak or 1.0) * LEVELS + 0.5).astype(np.uint16)
    return {"unit": peak / LEVELS / market.bin_width, "levels": levels}


def frame(run: Run, samples: Samples, since: float, most_trades: int) -> dict[str, Any]:
    averaged, crossed, tally = run.averages()
    trades = np.transpose(run.simulation.recent_trades(RECENT_TRADES))
    trades = trades[trades[:, 0] > since]
    return {
        "pace": pace(run.scenario),
        "times": samples.times,
        "totals": samples.totals,
        # Exact, since the last one is what a new connection carries on from.
        "books": samples.books.astype(np.min_scalar_type(samples.books.max())),
        "curves": packed(run.market, (*averaged, *run.predicted)),
        "trades": trades[:: len(trades) // max(most_trades, 1) + 1],
        "readouts": _readouts(run, samples.totals[-1].tolist(), crossed, tally),
    }


def stationary(run: Run) -> dict[str, Any] | None:
    book = run.stationary
    if book is None:
        return None
    return {
        "market": identity(run.market),
        "totals": [book.total_asks, book.total_bids],
        "curves": packed(run.market, (book.asks, book.bids)),
    }


def _readouts(run: Run, totals: list[float], crossed: float, tally: Tally) -> dict[str, Any]:
    market, (asks, bids, equation_asks, equation_bids) = run.market, totals
    observed = trading(market, tally)
    expected = trading(market, trade_flow(market, *run.predicted))
    ask_size, bid_size = mean_sizes(market)
    simulated = observed._asdict() | {
        "asks": asks,
        "bids": bids,
        "crossed_pairs": crossed,
        "spread": spread(market, *run.simulated),
        "ask_volume": asks * ask_size,
        "bid_volume": bids * bid_size,
        "window": tally.duration,
    }
    predicted = expected._asdict() | {
        "asks": equation_asks,
        "bids": equation_bids,
        "crossed_pairs": float(crossed_pairs(*run.predicted)),
    }
    # A short window may hold no trade by chance; the equation's rate then stands in.
    fill_rate = float(np.fmax(observed.fill_rate, expected.fill_rate))
    verdict = run.agreement.verdict()
    return {
        "simulation": _rounded(simulated),
        "equation": _rounded(predicted),
        "regime": regime(market, crossed, fill_rate) if run.time else "ready",
        "verdict": verdict.kind,
        **_rounded({"excess": verdict.excess, "margin": verdict.margin}),
    }


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {name: float(f"{value:.7g}") for name, value in values.items()}
