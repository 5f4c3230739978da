"""What holds of every single run: frames, budgets, retuning, accounts and limits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PRESETS, Histogram, Market, StudentT
from engine.market import sides
from engine.observables import crossed_pairs
from engine.stochastic import Simulation, simulate, simulate_agents
from engine.stochastic import simulation as simulation_module
from tests.engine.stochastic.strategies import markets_and_models, starts

SMALL = replace(PRESETS["small"], bins=20)
MODELS = ["gas", "order-book"]
SIMULATORS = [simulate, simulate_agents]


def state(simulation):
    trades = (column.tolist() for column in simulation.recent_trades(1000))
    book = simulation.asks.tolist(), simulation.bids.tolist()
    return *book, simulation.events, simulation.tally, *trades


def time_of_arrivals(market, arrivals):
    return arrivals / sum(side.phi for side in sides(market))


@given(markets_and_models(), st.lists(st.floats(0, 1), max_size=8), st.integers(1, 40), st.data())
def test_frames_and_budgets_do_not_change_the_trajectory(setting, cuts, budget, data):
    market, model = setting
    start, end = data.draw(starts(market.bins)), time_of_arrivals(market, 300)
    times = [*sorted(end * cut for cut in cuts), end]
    whole, pieces = Simulation(market, model, start, 7), Simulation(market, model, start, 7)
    recorded = simulate(market, times, model, start, 7)
    assert whole.advance(end) == end
    for time, asks, bids in zip(times, recorded.asks, recorded.bids, strict=True):
        events = pieces.events
        while pieces.advance(time, max_events=budget) < time:
            assert pieces.events == events + budget
            events = pieces.events
        np.testing.assert_array_equal((pieces.asks, pieces.bids), (asks, bids))
    assert state(pieces) == state(whole)


@pytest.mark.parametrize("model", MODELS)
def test_returning_to_python_does_not_change_the_trajectory(model, monkeypatch):
    whole = simulate(SMALL, np.arange(200), model)
    monkeypatch.setattr(simulation_module, "EVENTS_PER_CALL", 3)
    np.testing.assert_array_equal(simulate(SMALL, np.arange(200), model).asks, whole.asks)


@given(markets_and_models(), markets_and_models(), st.data())
def test_any_jump_of_the_sliders_keeps_a_sound_book(first, second, data):
    (market, model), (other, _) = first, second
    sizes = other.sizes if model == "gas" else "unit"
    other = replace(other, bins=market.bins, sizes=sizes)
    simulation = Simulation(market, model, data.draw(starts(market.bins)))
    for setting in (market, other, market):
        before = state(simulation)
        simulation.retune(setting)
        assert (state(simulation), simulation.market) == (before, setting)
        until = simulation.time + time_of_arrivals(setting, 500)
        assert simulation.advance(until) == until
        assert min(simulation.asks.min(), simulation.bids.min()) >= 0
        assert np.isfinite(simulation.tally).all()
        assert simulation.tally.gain >= 0
        assert model == "gas" or crossed_pairs(simulation.asks, simulation.bids) == 0
    assert simulation.tally.arrivals == pytest.approx(1500, abs=5 * 1500**0.5)


@given(markets_and_models(), st.data())
def test_with_no_cancellation_every_order_rests_or_has_traded(setting, data):
    market, model = replace(setting[0], delta=0), setting[1]
    start = data.draw(starts(market.bins))
    simulation = Simulation(market, model, start)
    simulation.advance(time_of_arrivals(market, 500))
    tally, per_trade = simulation.tally, 2 if market.sizes == "unit" else 1
    resting = simulation.asks.sum() + simulation.bids.sum()
    assert resting + per_trade * tally.trades == start.sum() + tally.arrivals
    assert model != "gas" or simulation.events == tally.arrivals + tally.trades


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize("model", MODELS)
def test_trading_alone_keeps_the_imbalance_and_clears_a_crossed_start(simulator, model):
    market = Market(phi=0, delta=0, kappa=1e12, psi=60, bins=8)
    start = [[3, 0, 2, 0, 0, 4, 0, 1], [1, 0, 0, 1, 0, 0, 5, 1]]
    run = simulator(market, [0, 1], model, start)
    np.testing.assert_array_equal((run.asks[0], run.bids[0]), start)
    assert run.asks[1].tolist() == [0, 0, 0, 0, 0, 3, 0, 1]
    assert run.bids[1].tolist() == [1, 0, 0, 1, 0, 0, 0, 0]


def test_the_largest_weights_do_not_overflow():
    market = Market(phi=1e6, delta=1e4, kappa=1e12, psi=60, bins=1000)
    simulation = Simulation(market, start=np.full((2, 1000), 1e9))
    assert 0 < simulation.advance(1, max_events=1000) < 1e-280
    assert simulation.tally.trades == 1000
    assert simulation.tally.gain / 1000 > 9.9


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kappa", [0.1, 1e10])
def test_the_tally_and_the_recent_trades_match_the_book(model, kappa):
    market = Market(phi=5, delta=0, kappa=kappa, psi=1, bins=7, reference=50, sigma=2)
    simulation, trades = Simulation(market, model), []
    assert simulation.recent_trades(5)[0].size == 0
    while len(trades) < 600:
        book, count = np.array([simulation.asks, simulation.bids]), simulation.tally.trades
        time = simulation.advance(1e6, max_events=1)
        if simulation.tally.trades > count:
            trades.append((time, (book - [simulation.asks, simulation.bids]) @ market.prices))
    times, prices = simulation.recent_trades(10_000)
    assert times.tolist() == [time for time, _ in trades[-512:]]
    assert simulation.recent_trades(3)[1].tolist() == prices[-3:].tolist()
    quotes = np.array([quote for _, quote in trades])
    if model == "order-book":  # the arriving order never shows, and its price is no worse
        assert ((prices - quotes[-512:].sum(axis=1)) * (quotes[-512:] @ [1, -1]) >= -1e-9).all()
        return
    middles = quotes.mean(axis=1)
    np.testing.assert_allclose(prices, middles[-512:])
    sums = np.diff(quotes).sum(), (middles - 50).sum(), ((middles - 50) ** 2).sum()
    assert simulation.tally[3:] == pytest.approx(sums, abs=1e-8)


def test_retuning_to_the_same_market_changes_nothing():
    plain, retuned = Simulation(SMALL), Simulation(SMALL)
    retuned.advance(50)
    retuned.retune(replace(SMALL))
    assert retuned.advance(100) == plain.advance(100)
    assert state(retuned) == state(plain)


@pytest.mark.parametrize("model", MODELS)
def test_a_still_market_wakes_when_retuned(model):
    simulation = Simulation(replace(SMALL, phi=0), model)
    assert (simulation.advance(10), simulation.events) == (10, 0)
    assert simulation.advance(20, max_events=0) == 10
    simulation.retune(replace(SMALL, phi=(50, 0)))
    simulation.advance(11)
    assert simulation.asks.sum() > 20
    assert simulation.bids.sum() == 0


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_no_order_arrives_where_its_law_is_empty(simulator):
    law = Histogram((-3, -2, 1, 2), (1, 0, 3))
    run = simulator(Market(phi=100, kappa=0, bins=10, arrival=(law, StudentT(1))), [50])
    assert np.flatnonzero(run.asks[0]).tolist() == [2, 6]
    assert run.bids[0].all()


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_the_unit_and_level_of_price_do_not_matter(simulator):
    moved = replace(SMALL, reference=-1e9, sigma=2.0**-10, psi=SMALL.psi * 2.0**10)
    np.testing.assert_array_equal(simulator(moved, [300]).asks, simulator(SMALL, [300]).asks)


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_seed_and_its_generator_agree_and_a_generator_moves_on(simulator):
    rng = np.random.default_rng(5)
    first, second = (simulator(SMALL, [100, 200], rng=rng).asks for _ in range(2))
    np.testing.assert_array_equal(simulator(SMALL, [100, 200], rng=5).asks, first)
    assert first.dtype == np.int64
    assert (first != second).any()


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"market": "small"}, "market must be a Market"),
        ({"model": "instant"}, "model must be one of 'gas', 'order-book'"),
        ({"market": Market(sizes="exponential"), "model": "order-book"}, "sizes must be 'unit'"),
        ({"start": np.full((2, 20), 0.5)}, "whole orders.*0.5"),
        ({"start": np.full((2, 20), -1)}, "start must hold numbers from 0"),
        ({"start": np.zeros((2, 19))}, "20 bins"),
        ({"start": np.full((2, 20), 1e9)}, "expected (events|orders) must be at most"),
        ({"market": Market(phi=1e6), "times": [1e6]}, "expected (events|orders) must be at most"),
        ({"market": Market(bins=20_000), "times": np.arange(5000)}, "fit in memory"),
        ({"times": [2, 1]}, "times must rise"),
        ({"times": [np.nan]}, "times must hold numbers"),
        ({"rng": -1}, "rng must be"),
        ({"rng": 1.5}, "rng must be"),
        ({"rng": None}, "rng must be"),
    ],
)
def test_bad_input_is_refused(simulator, arguments, message):
    with pytest.raises(ValueError, match=message):
        simulator(**{"market": SMALL, "times": [1], **arguments})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: run.advance(5), "until must be a number from 10"),
        (lambda run: run.advance(np.nan), "until must be"),
        (lambda run: run.advance(1e9), "expected events"),
        (lambda run: run.advance(20, max_events=-1), "max_events must be"),
        (lambda run: run.recent_trades(-1), "limit must be"),
        (lambda run: run.retune(Market(bins=21)), "must keep its bins"),
        (lambda run: run.retune(Market(bins=20, sizes="exponential")), "sizes must be 'unit'"),
    ],
)
def test_a_refused_call_loses_nothing(call, message):
    refused, plain = (Simulation(Market(bins=20), "order-book") for _ in range(2))
    refused.advance(10)
    with pytest.raises(ValueError, match=message):
        call(refused)
    assert refused.advance(20) == plain.advance(20)
    assert state(refused) == state(plain)
