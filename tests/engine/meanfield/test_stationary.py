from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from engine import PRESETS, Market, integrate, simulate, stationary
from engine.market import sides
from engine.meanfield import gas_stationary, on_arrival, trade_flow
from tests.engine.meanfield import naive
from tests.engine.meanfield.markets import (
    GAPPED,
    REFERENCE,
    distance,
    extreme_markets,
    lopsided,
    slider_markets,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MODELS = ["gas", "order-book", "instant"]


@pytest.mark.parametrize("case", REFERENCE["stationary"])
def test_reference_totals(case):
    book = stationary(Market(**case["market"]), case["model"])
    assert book.total_asks == pytest.approx(case["total_asks"], rel=1e-3)
    assert book.total_bids == pytest.approx(case["total_bids"], rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "changes",
    [{}, {"psi": 0}, {"psi": 8}, {"bins": 1}, {"arrival": GAPPED}, {"phi": (0.04, 0.03)}],
    ids=str,
)
def test_the_dense_equation_stands_still(model, changes):
    market = lopsided(**changes)
    book = stationary(market, model)
    assert abs(naive.slope(market, book.asks, book.bids, model)).sum() < 1e-7 * sum(market.phi)
    assert np.array_equal(book.prices, market.prices)


@given(slider_markets("gas"))
def test_the_gas_meets_the_dense_equation_over_the_slider_range(market):
    book = stationary(market)
    defect = abs(naive.slope(market, book.asks, book.bids, "gas")).sum(axis=1)
    assert (defect < 1e-9 * np.array([side.phi for side in sides(market)])).all()


@pytest.mark.parametrize("model", MODELS)
@given(data=st.data(), bins=st.sampled_from([1, 2, 7, 60]))
def test_what_arrives_is_cancelled_or_traded(model, data, bins):
    market = data.draw(slider_markets(model, bins) | extreme_markets(model, bins))
    book = stationary(market, model)
    trades = trade_flow(market, book.asks, book.bids, model).trades
    for side, orders in zip(sides(market), (book.asks, book.bids), strict=True):
        assert orders.min() >= 0
        leaving = side.delta * orders.sum() + side.removal * trades
        assert leaving == pytest.approx(side.phi, rel=1e-7, abs=1e-30)


@pytest.mark.parametrize("model", MODELS)
def test_without_bids_the_asks_only_wait(model):
    market = lopsided(phi=(3, 0))
    book = stationary(market, model)
    assert book.asks == pytest.approx(sides(market)[0].inflow / 0.05, rel=1e-9)
    assert book.total_bids == 0


def test_without_meetings_both_sides_only_wait():
    book = stationary(lopsided(kappa=0))
    assert (book.total_asks, book.total_bids) == pytest.approx((3 / 0.05, 2 / 0.11))


@pytest.mark.parametrize("model", MODELS)
def test_the_unit_of_price_does_not_matter(model):
    market = replace(PRESETS["formal"], bins=100)
    rescaled = replace(market, reference=-1e9, sigma=1e-3, psi=market.psi * 1e3)
    assert distance(stationary(rescaled, model), stationary(market, model)) < 1e-8


@pytest.mark.parametrize("model", ["gas", "order-book"])
@pytest.mark.parametrize("sides_of", [lambda pair: pair, lambda pair: pair[::-1]])
def test_a_side_that_never_cancels_settles_if_trading_drains_it(model, sides_of):
    market = lopsided(
        phi=sides_of((0.01, 5)), delta=sides_of((0, 0.1)), arrival=GAPPED, offset=0, sigma=0.3
    )
    late = integrate(market, [1e6], model, start=np.ones((2, 12)), tolerance=1e-8)
    assert distance(stationary(market, model), late) < 1e-6


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"delta": 0}, "on at least one side"),
        ({"delta": 1e-300}, "on at least one side"),
        ({"delta": (0, 0.1)}, "cannot remove the asks"),
        ({"delta": (0.1, 0), "phi": (1, 5)}, "cannot remove the bids"),
        ({"delta": (0, 0.1), "phi": (0, 1), "arrival": GAPPED}, "stay as they started"),
    ],
)
def test_no_single_stationary_state_is_refused(model, changes, reason):
    with pytest.raises(ValueError, match=f"delta.*{reason}"):
        stationary(lopsided(**changes), model)


def test_an_order_book_can_pile_up_where_the_gas_drains():
    market = Market(phi=(1, 1.5), delta=(0, 1), bins=50)
    assert stationary(market).total_bids == pytest.approx(0.5)
    assert integrate(market, [1e4], "order-book").total_asks[0] > 1e3
    with pytest.raises(ValueError, match="cannot remove the asks"):
        stationary(market, "order-book")


@pytest.mark.parametrize("model", ["order-book", "instant"])
def test_unit_size_models_refuse_exponential_sizes(model):
    with pytest.raises(ValueError, match=r"sizes must be 'unit'.*got 'exponential'"):
        stationary(Market(sizes="exponential"), model)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"model must be one of.*got 'liquid'"):
        stationary(Market(), "liquid")
    with pytest.raises(ValueError, match="market must be a Market"):
        stationary("formal")


@pytest.mark.parametrize("model", MODELS)
def test_an_unfinished_iteration_is_never_returned(model, monkeypatch):
    monkeypatch.setattr(gas_stationary, "MAX_SWEEPS", 2)
    monkeypatch.setattr(on_arrival, "MAX_CONTINUATION_STEPS", 2)
    with pytest.raises(ArithmeticError, match="did not converge"):
        stationary(PRESETS["formal"], model)


def test_a_deep_order_book_reaches_the_stigler_luckock_threshold():
    w = special.lambertw(1 / np.e).real
    errors = [
        stationary(Market(phi=phi, bins=bins), "order-book").total_asks * 0.01 / phi - w / (1 + w)
        for phi, bins in ((20, 100), (200, 1000), (2000, 10_000))
    ]
    assert abs(errors[2]) < abs(errors[1]) / 5 < abs(errors[0]) / 25
    assert abs(errors[2]) < 2e-4


def test_instant_matching_without_selectivity_picks_any_compatible_order():
    market = Market(phi=(20, 14), psi=0, bins=80)
    (ask, bid), book = sides(market), stationary(market, "instant")
    below, above = np.cumsum(book.asks), np.cumsum(book.bids[::-1])[::-1]
    taken = book.asks * np.cumsum((bid.inflow * special.exprel(-below))[::-1])[::-1]
    assert abs(ask.inflow * np.exp(-above) - ask.delta * book.asks - taken).sum() < 1e-6


def test_very_selective_instant_matching_takes_the_best_order():
    market = Market(phi=(20, 14), psi=60, bins=20)
    (ask, bid), book = sides(market), stationary(market, "instant")
    none_below = np.exp(-np.append(0, np.cumsum(book.asks)))
    above = np.cumsum(book.bids[::-1])[::-1]
    taken = -np.diff(none_below) * np.cumsum(bid.inflow[::-1])[::-1]
    assert abs(ask.inflow * np.exp(-above) - ask.delta * book.asks - taken).sum() < 1e-6
    assert distance(book, stationary(market, "order-book")) < 2e-3


@pytest.mark.parametrize(
    ("psi", "least", "most"),
    [(0, 0.06, 0.08), (3, 0.03, 0.05), (20, -0.01, 0.01), (50, -0.01, 0.01)],
)
def test_how_far_instant_matching_falls_below_the_simulation(psi, least, most):
    market = Market(kappa=1e10, psi=psi, bins=200)
    run = simulate(market, np.arange(1000, 161_000, 20), rng=3)
    batches = ((run.total_asks + run.total_bids) / 2).reshape(20, -1).mean(axis=1)
    shortfall = 1 - stationary(market, "instant").total_asks / batches.mean()
    noise = 3 * batches.std(ddof=1) / np.sqrt(batches.size) / batches.mean()
    assert noise < 0.015
    assert least - noise < shortfall < most + noise
