"""Markets and books for the mean-field tests."""

import json
import math
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from engine import Gaussian, Histogram, Market, StudentT
from engine.market import sides

REFERENCE = json.loads((Path(__file__).parents[2] / "reference.json").read_text(encoding="utf-8"))
GAPPED = Histogram((-2.0, -1.0, 0.5, 1.5), (1.0, 0.0, 2.0))


def lopsided(**changes):
    """A small market in which nothing is symmetric, so that a swapped side or bin shows."""
    settings = {
        "phi": (3.0, 2.0),
        "delta": (0.05, 0.11),
        "kappa": 0.2,
        "psi": 0.4,
        "bins": 12,
        "reference": 7.0,
        "sigma": 2.0,
        "arrival": (StudentT(4), Gaussian()),
        "offset": (-0.6, 0.9),
    }
    return Market(**{**settings, **changes})


def spread_as_arrivals(market, orders):
    return orders * np.array([side.mass for side in sides(market)])


def distance(one, other):
    """Between two books, summed over the bins, as a share of the second one's orders."""
    gap = abs(one.asks - other.asks).sum() + abs(one.bids - other.bids).sum()
    return gap / (other.asks.sum() + other.bids.sum())


def decades(low, high):
    inside = st.floats(math.log10(low), math.log10(high)).map(lambda power: 10**power)
    return st.sampled_from([low, high]) | inside.map(lambda value: min(max(value, low), high))


def per_side(values):
    return values | st.tuples(values, values)


def slider_markets(model, bins=60):
    """Whatever the dashboard can ask for."""
    return st.builds(
        Market,
        phi=per_side(decades(0.1, 1000)),
        delta=per_side(decades(0.001, 1)),
        kappa=decades(1e-5, 1e10),
        psi=st.sampled_from([0, 50]) | st.floats(0, 50),
        lam=st.tuples(decades(0.1, 10), st.just(1)),
        sizes=st.sampled_from(["unit", "exponential"] if model == "gas" else ["unit"]),
        bins=st.just(bins),
        arrival=per_side(st.sampled_from([Gaussian(), StudentT(2), GAPPED])),
        offset=per_side(st.floats(-1, 1)),
        shock=st.floats(-2, 2),
    )


def extreme_markets(model, bins):
    """Out to the limits of Market, with φ/Δ up to 1e12."""
    return st.builds(
        Market,
        phi=per_side(st.just(0) | decades(1e-4, 1e6)),
        delta=per_side(decades(1e-6, 1e4)),
        kappa=st.just(0) | decades(1e-9, 1e12),
        psi=st.sampled_from([0, 60]) | st.floats(0, 60),
        lam=st.tuples(decades(1e-6, 1e6), st.just(1)),
        sizes=st.sampled_from(["unit", "exponential"] if model == "gas" else ["unit"]),
        bins=st.just(bins),
        arrival=per_side(st.sampled_from([Gaussian(), StudentT(0.5), GAPPED])),
        offset=per_side(st.floats(-4, 4)),
    )
