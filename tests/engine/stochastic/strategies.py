"""Markets from the whole range of the sliders."""

import numpy as np
from hypothesis import strategies as st

from engine import Gaussian, Histogram, Market, StudentT

LAWS = (Gaussian(), StudentT(2), Histogram((-2, -1, 0, 3), (1, 0, 2)))


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


def per_side(values):
    return values | st.tuples(values, values)


@st.composite
def markets_and_models(draw):
    model = draw(st.sampled_from(["gas", "gas", "order-book"]))
    market = Market(
        phi=draw(per_side(decades(-1, 3))),
        delta=draw(per_side(decades(-3, 0) | st.just(0))),
        kappa=draw(decades(-5, 12) | st.just(0)),
        psi=draw(st.floats(0, 60)),
        lam=(draw(decades(-1, 1)), 1),
        sizes=draw(st.sampled_from(["unit", "exponential"])) if model == "gas" else "unit",
        bins=draw(st.sampled_from([1, 2, 3, 16, 17, 200])),
        arrival=draw(per_side(st.sampled_from(LAWS))),
        offset=draw(per_side(st.floats(-2, 2))),
        shock=draw(st.floats(-2, 2)),
    )
    return market, model


@st.composite
def starts(draw, bins):
    """An empty book, or a crossed one."""
    orders, seed = draw(st.sampled_from([0, 5, 100])), draw(st.integers(0, 99))
    return np.random.default_rng(seed).poisson(orders / bins, size=(2, bins))
