"""What can be measured of a market, the same way for theory and simulation."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.market import Market, sides


class Tally(NamedTuple):
    """Sums over a stretch of time. Prices are measured from the lattice's centre."""

    duration: float = 0.0
    arrivals: float = 0.0
    """Orders that arrived, on both sides."""
    trades: float = 0.0
    gain: float = 0.0
    """Σ (p_b − p_a) over the trades."""
    price: float = 0.0
    """Σ (p_a + p_b) / 2."""
    price_squared: float = 0.0

    def since(self, earlier: "Tally") -> "Tally":
        return Tally(*(now - then for now, then in zip(self, earlier, strict=True)))


class Trading(NamedTuple):
    """Observables of the trades. NaN where there is nothing to measure."""

    fill_rate: float
    gain_per_trade: float
    price_dispersion: float
    efficiency: float


def trading(market: Market, tally: Tally) -> Trading:
    """Summarise the trades of a tally."""
    ask, bid = sides(market)
    mean_price = _ratio(tally.price, tally.trades)
    variance = _ratio(tally.price_squared, tally.trades) - mean_price**2
    # The smaller of two exponential sizes is exponential with the summed rate, at any prices.
    volume_per_trade = 1.0 if market.sizes == "unit" else 1 / (ask.lam + bid.lam)
    return Trading(
        fill_rate=_ratio(tally.trades * (ask.removal + bid.removal), tally.arrivals),
        gain_per_trade=_ratio(tally.gain, tally.trades),
        price_dispersion=math.sqrt(max(variance, 0.0)) if tally.trades else math.nan,
        efficiency=_ratio(tally.gain * volume_per_trade, tally.duration * clearing_gain(market)),
    )


def clearing_gain(market: Market) -> float:
    """Gains from trade per unit time if all arrivals were cleared at one price."""
    ask, bid = sides(market)
    ask_size, bid_size = mean_sizes(market)
    supply = np.cumsum(ask.inflow)[:-1] * ask_size
    demand = np.cumsum(bid.inflow[::-1])[-2::-1] * bid_size if market.bins > 1 else supply
    # The volume that crosses each bin edge gains one bin width there.
    return float(np.minimum(supply, demand).sum()) * market.bin_width


def mean_sizes(market: Market) -> tuple[float, float]:
    """The mean size of an ask and of a bid; depth times this is volume."""
    ask, bid = sides(market)
    return (1.0, 1.0) if market.sizes == "unit" else (1 / ask.lam, 1 / bid.lam)


def crossed_pairs(asks: NDArray[Any], bids: NDArray[Any]) -> Any:
    """Σ_{j≥i} a_i b_j along the last axis: deals that are possible and have not happened."""
    return (np.cumsum(asks, axis=-1, dtype=np.float64) * bids).sum(axis=-1)


def spread(market: Market, asks: NDArray[Any], bids: NDArray[Any]) -> float:
    """Best ask − best bid of a simulated book: negative if crossed, NaN if a side is empty."""
    ask_bins, bid_bins = asks.nonzero()[0], bids.nonzero()[0]
    if ask_bins.size == 0 or bid_bins.size == 0:
        return math.nan
    return float(ask_bins[0] - bid_bins[-1]) * market.bin_width


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator > 0 else math.nan
