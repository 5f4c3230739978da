"""From a measurement to a Market that plays well, with a record of what had to be assumed."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.arrivals import ArrivalLaw, Gaussian, Histogram
from engine.data.account import OWN_UNIT
from engine.data.calibration import Calibration, Prices
from engine.data.measurement import Measurement
from engine.data.trades import ESTIMATED, ORDER_BOOK
from engine.market import HALF_WIDTH, RANGES, Market
from engine.phrases import phrase, plural
from engine.presets import FORMAL_LOG_KAPPA, FORMAL_PSI_SIGMA, PRESETS

SPANS = {
    "φ": (0.1, 1000.0),
    "Δ": (0.001, 1.0),
    "κ": (1e-5, 1e10),
    "ψσ": (0.0, 50.0),
    "λ_a/λ_b": (0.1, 10.0),
}
"""What the dashboard's sliders cover."""
_INFORMAL = PRESETS["informal"]
_PLEASANT = {"φ": 15.0, "Δ": 0.01}
"""With rates like the paper's, a market fills and settles within seconds on screen."""
_SECONDS = {
    "millisecond": 1e-3,
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 604_800,
}


class Simulation(NamedTuple):
    market: Market
    time_step: float
    """The market's unit of time, in the file's."""
    time_step_name: str
    assumed: list[str]


def simulation(measured: Measurement) -> Simulation:
    """The fitted market, in a unit of time that brings its rates within the sliders' spans."""
    found, trading = measured.calibration, measured.trading
    rates = {
        "φ": [side.phi for side in found.sides],
        "Δ": list(trading.delta) if trading else [math.nan] * 2,
        "κ": [trading.kappa if trading else math.nan],
    }
    step, step_name = _time_step(rates, measured.reading.time_unit)
    assumed: list[str] = []

    def within(symbol: str, value: float, name: str = "") -> float:
        low, high = SPANS[symbol]
        clipped = min(max(value, low), high)
        if clipped != value:
            assumed.append(
                phrase(
                    "{name} is clipped from {value:.3g} to {clipped:g}.",
                    name=name or symbol,
                    value=value,
                    clipped=clipped,
                )
            )
        return _rounded(clipped)

    def per_side(symbol: str) -> tuple[float, float]:
        if np.isnan(rates[symbol]).any():
            assumed.append(
                phrase("{symbol} = {value:g} is assumed.", symbol=symbol, value=_PLEASANT[symbol])
            )
        names = phrase("{symbol} of asks", symbol=symbol), phrase("{symbol} of bids", symbol=symbol)
        ask, bid = (
            _PLEASANT[symbol] if math.isnan(rate) else within(symbol, rate * step, name)
            for rate, name in zip(rates[symbol], names, strict=True)
        )
        return ask, bid

    phi, delta = per_side("φ"), per_side("Δ")
    sigma = _rounded(float(np.clip(np.nan_to_num(found.sigma, nan=1.0), *RANGES["sigma"])))
    if math.isnan(found.sigma):
        assumed.append(phrase("σ = 1 is assumed, since prices do not vary."))
    kappa, psi_sigma = 10**FORMAL_LOG_KAPPA, FORMAL_PSI_SIGMA
    if measured.verdict == ORDER_BOOK:
        assumed.append(
            phrase(
                "ψσ = {value:g} and κ = 1e10, the paper's formal market, stand for ∞.",
                value=psi_sigma,
            )
        )
    elif trading and trading.verdict == ESTIMATED:
        psi_sigma = within("ψσ", trading.psi * sigma)
        if math.isnan(trading.kappa):
            assumed.append(phrase("κ = 1e10 stands for matching that is faster than the clock."))
        else:
            kappa = within("κ", trading.kappa * step)
    else:
        kappa, psi_sigma = _INFORMAL.kappa, 0.0
        assumed.append(
            phrase(
                "ψ = 0 and κ = {kappa:g} are assumed, as in the paper's informal market.",
                kappa=kappa,
            )
        )

    sizes: dict[str, Any] = {}
    ask_mean, bid_mean = (side.sizes.mean for side in found.sides)
    if not found.equal_sizes and ask_mean > 0 and bid_mean > 0:
        lam = float(np.clip(1 / bid_mean, 1e-11, 1e11))
        ratio = within("λ_a/λ_b", bid_mean / ask_mean)
        sizes = {"sizes": "exponential", "lam": (_rounded(lam * ratio), _rounded(lam))}
    elif not found.equal_sizes:
        assumed.append(phrase("All orders are given one size, since a side has no sizes."))
    ask_law, bid_law = (_law(side.prices, found, sigma) for side in found.sides)
    market = Market(
        phi=phi,
        delta=delta,
        kappa=kappa,
        psi=psi_sigma / sigma,
        reference=float(np.clip(found.reference, *RANGES["reference"])),
        sigma=sigma,
        arrival=(ask_law, bid_law),
        **sizes,
    )
    return Simulation(market, step, step_name, assumed)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _time_step(rates: dict[str, list[float]], unit: str) -> tuple[float, str]:
    if unit == OWN_UNIT:
        steps: dict[float, str] = {
            10.0**power: phrase("{step:g} of the file's time units", step=10.0**power)
            for power in range(-9, 13)
        }
        steps[1.0] = phrase("the file's time unit")
    else:
        steps = {
            count * seconds / _SECONDS[unit]: _spelled(name, count)
            for name, seconds in _SECONDS.items()
            for count in (1, 10)
        }
    known = {symbol: np.log10([r for r in each if r > 0]) for symbol, each in rates.items()}
    guide = "Δ" if known["Δ"].size else "φ"

    def awkwardness(step: float) -> float:
        outside = 0.0
        for symbol, logs in known.items():
            scaled = logs + math.log10(step)
            outside += np.abs(scaled - np.clip(scaled, *np.log10(SPANS[symbol]))).sum()
        logs = known[guide] + math.log10(step / _PLEASANT[guide])
        return 100 * outside + (abs(logs.mean()) if logs.size else 0) - 0.7 * (step == 1)

    step = min(steps, key=awkwardness)
    return step, steps[step]


def _spelled(unit: str, count: int) -> str:
    return {
        "millisecond": plural("one millisecond", "{count} milliseconds", count),
        "second": plural("one second", "{count} seconds", count),
        "minute": plural("one minute", "{count} minutes", count),
        "hour": plural("one hour", "{count} hours", count),
        "day": plural("one day", "{count} days", count),
        "week": plural("one week", "{count} weeks", count),
    }[unit]


def _law(prices: Prices, found: Calibration, sigma: float) -> ArrivalLaw:
    """The measured histogram, as far as the lattice reaches."""
    edges, reach = found.edges, HALF_WIDTH * sigma
    bars = np.flatnonzero((edges[1:] > -reach) & (edges[:-1] < reach) & (prices.counts > 0))
    if not bars.size:
        return Gaussian()
    first, last = bars[0], bars[-1] + 1
    return Histogram(
        tuple(float(f"{edge:.6g}") for edge in edges[first : last + 1]),
        tuple(prices.counts[first:last].tolist()),
    )
