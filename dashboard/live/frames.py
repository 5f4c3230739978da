"""A frame: all that the page needs to draw one moment, in one small message."""

import base64
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.live import sentence
from dashboard.live.run import Run
from engine import Market
from engine.meanfield import trade_flow
from engine.observables import Tally, crossed_pairs, mean_sizes, spread, trading

LEVELS = 2**16 - 1


def lattice(market: Market) -> dict[str, float]:
    width = market.bin_width
    return {"low": market.reference - width * market.bins / 2, "width": width, "bins": market.bins}


def packed(market: Market, books: ArrayLike) -> dict[str, Any]:
    """Rows of orders per bin, as densities in 16 bits: finer than a screen, and half the bytes."""
    rows = np.asarray(books, dtype=np.float64)
    peak = float(rows.max())
    levels = (rows / (peak or 1.0) * LEVELS + 0.5).astype("<u2")
    return {
        "unit": peak / LEVELS / market.bin_width,
        "levels": base64.b64encode(levels.data).decode(),
    }


def moment(run: Run, trades_since: float, most_trades: int, with_readouts: bool) -> dict[str, Any]:
    simulation, equation = run.simulation, run.equation
    (mean_asks, mean_bids), crossed, tally = run.averages()
    books = (mean_asks, mean_bids, equation.asks, equation.bids, simulation.asks, simulation.bids)
    times, prices = simulation.recent_trades(most_trades)
    frame = {
        "time": run.time,
        "totals": [round(total, 3) for total in run.totals[-1][1:]],
        "books": packed(run.market, books),
        "trades": [
            trade
            for trade in zip(times.tolist(), prices.tolist(), strict=True)
            if trade[0] > trades_since
        ],
    }
    return frame | _readouts(run, crossed, tally) if with_readouts else frame


def stationary(run: Run) -> dict[str, Any] | None:
    book = run.stationary
    return None if book is None else packed(run.market, (book.asks, book.bids))


def _readouts(run: Run, crossed: float, tally: Tally) -> dict[str, Any]:
    market, simulation, equation = run.market, run.simulation, run.equation
    _, asks, bids, equation_asks, equation_bids = run.totals[-1]
    observed = trading(market, tally)
    simulated = observed._asdict() | {
        "asks": asks,
        "bids": bids,
        "crossed_pairs": crossed,
        "spread": spread(market, simulation.asks, simulation.bids),
        "ask_volume": asks * mean_sizes(market)[0],
        "bid_volume": bids * mean_sizes(market)[1],
        "window": tally.duration,
    }
    expected = trading(market, trade_flow(market, equation.asks, equation.bids))
    predicted = expected._asdict() | {
        "asks": equation_asks,
        "bids": equation_bids,
        "crossed_pairs": float(crossed_pairs(equation.asks, equation.bids)),
    }
    verdict = run.agreement.verdict()
    words = sentence.agreement(market, verdict, crossed)
    if run.stationary is None:
        words += " Without cancellation this market has no single stationary state."
    # A short window may hold no trade by chance; the equation's rate then stands in.
    fill_rate = float(np.fmax(observed.fill_rate, expected.fill_rate))
    return {
        "readouts": {"simulation": _rounded(simulated), "equation": _rounded(predicted)},
        "verdict": verdict.kind,
        "regime": sentence.regime(market, crossed, fill_rate) if run.time else "Ready",
        "agreement": words,
    }


def _rounded(values: dict[str, float]) -> dict[str, float | None]:
    return {
        name: float(f"{value:.7g}") if math.isfinite(value) else None
        for name, value in values.items()
    }
