from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PRESETS, Market, integrate, stationary
from engine.market import sides
from engine.meanfield import Integrator, trade_flow, transient
from engine.meanfield.functional import functional
from tests.engine.meanfield import naive
from tests.engine.meanfield.markets import (
    GAPPED,
    REFERENCE,
    distance,
    extreme_markets,
    lopsided,
    slider_markets,
    spread_as_arrivals,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MODELS = ["gas", "order-book"]
FORMAL, INFORMAL = (replace(PRESETS[name], bins=100) for name in ("formal", "informal"))
UNEVEN_START = np.random.default_rng(1).random((2, 12)) * 3


def books(run):
    return np.stack([run.asks, run.bids], axis=1)


def worst_error(found, exact):
    return (abs(found - exact).sum(axis=2) / exact.sum(axis=2)).max()


@pytest.mark.parametrize("case", REFERENCE["transient"])
def test_reference_totals(case):
    market = Market(**case["market"])
    start = spread_as_arrivals(market, case["start_orders_per_side"])
    run = integrate(market, case["times"], case["model"], start)
    assert run.total_asks == pytest.approx(case["total_asks"], rel=1e-3)
    assert run.total_bids == pytest.approx(case["total_asks"], rel=1e-3)


@pytest.mark.parametrize("start", [np.zeros((2, 12)), UNEVEN_START], ids=["empty", "crossed"])
@pytest.mark.parametrize(
    ("model", "changes"),
    [
        *((model, changes) for model in MODELS for changes in ({}, {"delta": 0})),
        ("gas", {"sizes": "exponential", "lam": (3, 1)}),
        ("gas", {"kappa": 50, "psi": 1}),
        ("gas", {"arrival": GAPPED}),
        ("order-book", {"arrival": GAPPED}),
        ("order-book", {"phi": (0.04, 0.03)}),
    ],
    ids=str,
)
def test_every_bin_follows_the_dense_equation(model, changes, start):
    market, times = lopsided(**changes), np.geomspace(0.01, 200, 40)
    exact = naive.trajectory(market, times, model, start)
    assert worst_error(books(integrate(market, times, model, start)), exact) < 3e-4
    assert worst_error(books(integrate(market, times, model, start, tolerance=1e-9)), exact) < 2e-7


@pytest.mark.parametrize("model", MODELS)
def test_the_error_falls_with_a_high_power_of_the_steps(model):
    market = lopsided()
    exact = naive.trajectory(market, [3.0], model, UNEVEN_START)
    steps, errors = [], []
    for tolerance in np.geomspace(1e-5, 1e-9, 9):
        integrator = Integrator(market, model, UNEVEN_START, tolerance)
        # The first steps only grow from nothing; they are no part of the order.
        integrator.advance(0.2)
        warming_up = integrator.steps
        integrator.advance(3.0)
        steps.append(integrator.steps - warming_up)
        errors.append(worst_error(np.array([[integrator.asks, integrator.bids]]), exact))
    assert -np.polyfit(np.log(steps), np.log(errors), 1)[0] > 4


@pytest.mark.parametrize(
    ("model", "sizes"), [("gas", "unit"), ("gas", "exponential"), ("order-book", "unit")]
)
def test_trading_keeps_the_difference_in_volume(model, sizes):
    market = replace(FORMAL, phi=0 if model == "gas" else 5, delta=0, sizes=sizes, lam=(3, 1))
    start = spread_as_arrivals(market, np.array([[300], [200]]))
    run = integrate(market, np.geomspace(1e-90, 100, 60), model, start)
    size = 1 if sizes == "unit" else 1 / 3
    assert run.total_asks * size - run.total_bids == pytest.approx(300 * size - 200, rel=1e-5)
    assert abs(run.total_asks[-1] - 300) > 10


@pytest.mark.parametrize("market", [INFORMAL, FORMAL, lopsided(sizes="exponential", lam=(3, 1))])
def test_the_functional_falls_to_its_stationary_value(market):
    integrator, values = Integrator(market, start=spread_as_arrivals(market, 100)), []
    for time in np.geomspace(1e-3, 3000, 60):
        integrator.advance(time)
        values.append(functional(market, integrator.asks, integrator.bids))
    book = stationary(market)
    assert np.diff(values).max() < 1e-6
    assert values[-1] == pytest.approx(functional(market, book.asks, book.bids), abs=1e-5)
    assert values[0] > values[-1] + 1


@pytest.mark.parametrize("delta", [0, 0.3])
def test_without_meetings_each_side_fills_exponentially(delta):
    times = np.array([0, 1e-3, 1, 20])
    run = integrate(Market(phi=(4, 0), delta=delta, kappa=0, bins=1), times)
    filled = 4 * times if delta == 0 else -4 / delta * np.expm1(-delta * times)
    assert run.total_asks == pytest.approx(filled, rel=1e-4)
    assert not run.bids.any()


@pytest.mark.parametrize("model", MODELS)
@given(data=st.data(), orders=st.sampled_from([0, 100]))
def test_any_jump_of_the_sliders_ends_at_the_new_stationary_state(model, data, orders):
    first, second = data.draw(slider_markets(model)), data.draw(slider_markets(model))
    integrator = Integrator(first, model, spread_as_arrivals(first, orders), tolerance=1e-3)
    for until, market in ((30.0, second), (31.0, first), (35.0, second)):
        assert integrator.advance(until) == until
        assert min(integrator.asks.min(), integrator.bids.min()) >= 0
        integrator.retune(market)
    integrator.advance(1e6)
    book = stationary(second, model)
    gap = abs(integrator.asks - book.asks).sum() + abs(integrator.bids - book.bids).sum()
    assert gap < 1e-3 * (book.total_asks + book.total_bids) + 1e-6


@pytest.mark.parametrize("model", MODELS)
@given(data=st.data(), bins=st.sampled_from([1, 2, 30]), orders=st.sampled_from([0, 100, 1e6]))
def test_the_imbalance_relaxes_as_if_nobody_traded(model, data, bins, orders):
    market = data.draw(slider_markets(model, bins) | extreme_markets(model, bins))
    market = replace(market, delta=data.draw(st.sampled_from([0, 0.01, 100])))
    (ask, bid), times = sides(market), np.array([0.01, 1, 300])
    run = integrate(market, times, model, spread_as_arrivals(market, orders))
    assert min(run.asks.min(), run.bids.min()) >= 0
    kept = np.exp(-ask.delta * times)
    filled = (1 - kept) / ask.delta if ask.delta else times
    alone = [(orders * kept + side.phi * filled + 1e-5) / side.removal for side in (ask, bid)]
    traded = alone[0] - run.total_asks / ask.removal, alone[1] - run.total_bids / bid.removal
    assert (
        abs(traded[0] - traded[1]) < 1e-3 * sum(alone) + 1e-4 / min(ask.removal, bid.removal)
    ).all()


@pytest.mark.parametrize("model", MODELS)
def test_output_times_do_not_change_the_steps(model):
    many = np.linspace(0, 1500, 1501)
    dense, sparse = integrate(FORMAL, many, model), integrate(FORMAL, many[[7, 1500]], model)
    assert np.array_equal(dense.asks[[7, 1500]], sparse.asks)


def test_time_zero_and_repeated_times():
    run = integrate(lopsided(), [0, 0, 1e-320, 2, 2], start=UNEVEN_START)
    assert np.array_equal(books(run)[1], UNEVEN_START)
    assert books(run)[2] == pytest.approx(UNEVEN_START)
    assert np.array_equal(run.asks[3], run.asks[4])
    assert np.array_equal(books(integrate(lopsided(), 0, start=UNEVEN_START))[0], UNEVEN_START)


@pytest.mark.parametrize("model", MODELS)
def test_frames_of_any_length_follow_one_run(model):
    times = np.cumsum(np.append(1e-320, 10 ** np.random.default_rng(2).uniform(-12, 1, 400)))
    integrator = Integrator(FORMAL, model)
    for time in times:
        assert integrator.advance(time) == integrator.time == time
    assert distance(integrator, integrate(FORMAL, times[-1:], model, tolerance=1e-8)) < 1e-4


def test_a_step_budget_pauses_and_the_next_call_carries_on():
    start = spread_as_arrivals(FORMAL, 100)
    integrator, reached = Integrator(FORMAL, start=start), []
    while integrator.time < 10:
        reached.append(integrator.advance(10, max_steps=25))
        assert integrator.steps <= 25 * len(reached)
    assert len(reached) > 5
    assert reached == sorted(reached)
    assert distance(integrator, integrate(FORMAL, [10], start=start)) < 1e-4


def test_retuning_late_is_a_fresh_start_from_the_present_book():
    integrator = Integrator(INFORMAL)
    integrator.advance(9e8)
    before = integrator.asks, integrator.bids
    integrator.retune(FORMAL)
    assert (integrator.market, integrator.time) == (FORMAL, 9e8)
    assert np.array_equal(integrator.asks, before[0])
    integrator.advance(9e8 + 5)
    assert distance(integrator, integrate(FORMAL, [5], start=before)) < 1e-4


def test_a_settled_market_takes_one_step_a_frame_and_trades_steadily():
    integrator, book = Integrator(FORMAL, tolerance=1e-3), stationary(FORMAL)
    integrator.advance(5000)
    before = integrator.steps
    for frame in range(100):
        integrator.advance(5001 + frame)
    assert integrator.steps - before == 100
    flow = trade_flow(FORMAL, integrator.asks, integrator.bids)
    assert flow.trades == pytest.approx(20 - 0.01 * book.total_asks, rel=1e-3)


def test_the_book_that_is_handed_out_is_a_copy():
    integrator = Integrator(lopsided(), start=UNEVEN_START)
    integrator.asks[:] = 0
    assert np.array_equal(integrator.asks, UNEVEN_START[0])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda run: run.advance(0.5), "until must be a number from 1 "),
        (lambda run: run.advance(float("nan")), "until.*got nan"),
        (lambda run: run.advance(2, max_steps=0), "max_steps.*got 0"),
        (lambda run: run.retune(replace(FORMAL, bins=99)), "lattice"),
        (lambda run: run.retune(replace(FORMAL, sizes="exponential")), "sizes must be 'unit'"),
        (lambda run: Integrator(FORMAL, tolerance=0), "tolerance.*got 0"),
        (lambda run: integrate(FORMAL, [1], "instant"), "stationary state only"),
        (lambda run: integrate(FORMAL, [2, 1]), "times must rise"),
        (lambda run: integrate(FORMAL, [1], start=-np.ones((2, 100))), "start.*got -1"),
    ],
)
def test_bad_input_is_named_and_loses_nothing(action, message):
    integrator = Integrator(FORMAL, "order-book")
    integrator.advance(1)
    with pytest.raises(ValueError, match=message):
        action(integrator)
    integrator.advance(2)
    assert distance(integrator, integrate(FORMAL, [2], "order-book")) < 1e-4


def test_an_unfinished_run_is_never_returned(monkeypatch):
    monkeypatch.setattr(transient, "MAX_STEPS", 3)
    with pytest.raises(ArithmeticError, match="could not be integrated"):
        integrate(FORMAL, [100])
