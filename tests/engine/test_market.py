"""The market, its arrival laws and its observables."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

from engine import PRESETS, Histogram, Market, StudentT, with_formality
from engine.market import sides
from engine.observables import Tally, clearing_gain, crossed_pairs, spread, trading


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "1", None, True, (1, 2, 3), (1, -1)])
@pytest.mark.parametrize("name", ["phi", "delta", "kappa", "psi", "lam", "bins", "sigma"])
def test_a_bad_value_is_refused_by_name(name, bad):
    with pytest.raises(ValueError, match=f"^{name} must"):
        Market(**{name: bad})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"psi": 31, "sigma": 2}, "from 0 to 30; got 31"),
        ({"bins": 20_001}, "from 1 to 20000"),
        ({"bins": 2.5}, "whole number"),
        ({"sizes": "pareto"}, "'unit', 'exponential'"),
        ({"arrival": "gaussian"}, "arrival must"),
        ({"arrival": Histogram((6, 7), (1,))}, "within 5 sigma"),
        ({"shock": 6}, "-5 to 5"),
    ],
)
def test_limits_are_stated(values, message):
    with pytest.raises(ValueError, match=message):
        Market(**values)


@pytest.mark.parametrize(
    ("edges", "weights"), [((0, 1), (1, 2)), ((1, 0), (1,)), ((0, 1), (0,)), ((0, 1, 2), (2, -1))]
)
def test_a_broken_histogram_is_refused(edges, weights):
    with pytest.raises(ValueError, match=r"edges|weights"):
        Histogram(edges, weights)


def test_a_market_is_frozen_and_equal_sides_have_one_form():
    assert {Market(phi=[3, 3]), Market(phi=np.array([3, 3]))} == {Market(phi=3)}
    with pytest.raises(dataclasses.FrozenInstanceError):
        Market().phi = 1


@pytest.mark.parametrize(
    ("law", "known"),
    [
        (Market().arrival, stats.norm(scale=2)),
        (StudentT(3), stats.t(3, scale=2)),
        (Histogram((-3, 0, 1), (1, 3)), stats.rv_histogram(([1, 3], [-3, 0, 1]), density=False)),
    ],
)
def test_arrivals_follow_their_law_moved_by_offset_and_shock(law, known):
    market = Market(phi=(2, 5), sigma=2, bins=40, arrival=law, offset=(1, -2), shock=0.5)
    for side, phi, centre in zip(sides(market), (2, 5), (1.5, -1.5), strict=True):
        mass = np.diff(known.cdf(np.linspace(-10, 10, 41) - centre))
        assert side.inflow == pytest.approx(phi * mass / mass.sum(), abs=1e-14)
    assert market.prices[[0, -1]] == pytest.approx([90.25, 109.75])


def test_the_dial_is_in_units_of_sigma():
    market = with_formality(dataclasses.replace(PRESETS["small"], sigma=4), 0.5)
    assert (market.psi, market.kappa) == (2.5, 1e4)


def test_crossed_pairs_and_spread_of_a_small_book():
    asks, bids = np.array([0, 2, 0, 1, 0]), np.array([4, 1, 3, 0, 0])
    assert crossed_pairs(asks, bids) == 2 * (1 + 3)
    assert spread(Market(bins=5), asks, bids) == -2
    assert math.isnan(spread(Market(bins=5), asks, 0 * bids))


def test_clearing_gaussian_arrivals_gains_their_mean_distance_from_the_median():
    assert clearing_gain(Market(phi=20)) == pytest.approx(20 * math.sqrt(2 / math.pi), rel=1e-4)


def test_trading_observables_count_one_order_a_match_with_exponential_sizes():
    tally = Tally(duration=1, arrivals=40, trades=10, gain=5, price=10, price_squared=50)
    unit, varied = (trading(Market(sizes=sizes), tally) for sizes in ("unit", "exponential"))
    assert unit[:3] == (0.5, 0.5, 2)
    assert (varied.fill_rate, varied.efficiency) == pytest.approx((0.25, unit.efficiency / 2))
    assert all(map(math.isnan, trading(Market(), Tally())))
