from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

from engine import PRESETS, Market, StudentT
from engine.market import pair
from engine.stochastic import agent_log, resting_sizes, simulate, simulate_agents
from engine.stochastic.matching import TRADE, match
from engine.stochastic.orders import Orders, draw_orders
from tests.engine.stochastic.naive import list_matcher
from tests.engine.stochastic.statistics import (
    LEVEL,
    assert_follows,
    assert_same_means,
    batch_means,
    z_scores,
)
from tests.engine.stochastic.strategies import markets_and_models

# Bins so narrow that the lattice's bias is far below the noise.
FINE = Market(phi=(2, 1.5), delta=(0.05, 0.04), kappa=0.05, bins=4000)
SIZED = replace(FINE, sizes="exponential", lam=(3, 1), phi=(4, 1.5))
SETTINGS = {
    "informal": (FINE, "gas"),
    "selective": (replace(FINE, psi=2), "gas"),
    "instant": (replace(FINE, kappa=1e10, psi=1), "gas"),
    "formal": (replace(FINE, kappa=1e10, psi=20), "gas"),
    "shifted, heavy tails": (replace(FINE, arrival=StudentT(1), offset=(1, 0), shock=-1), "gas"),
    "partial fills": (replace(SIZED, psi=1), "gas"),
    "instant partial fills": (replace(SIZED, kappa=1e10, psi=5), "gas"),
    "order book": (FINE, "order-book"),
}


def coarse_profiles(simulator, market, model="gas"):
    """Independent estimates of each side's stationary depth, below and above the reference."""
    run = simulator(market, np.linspace(500, 60_500, 900), model)
    halves = [side.reshape(900, 2, -1).sum(axis=2) for side in (run.asks, run.bids)]
    return batch_means(np.hstack([*halves, np.c_[run.total_asks + run.total_bids]]))


@pytest.mark.parametrize(("market", "model"), SETTINGS.values(), ids=SETTINGS)
def test_agents_agree_with_gillespie(market, model):
    assert_same_means(*(coarse_profiles(one, market, model) for one in (simulate_agents, simulate)))


def test_that_agreement_depends_on_the_factor_one_minus_gamma():
    agents = coarse_profiles(simulate_agents, SIZED)
    for wrong in (replace(SIZED, lam=(2.5, 1)), replace(SIZED, sizes="unit")):
        assert np.abs(z_scores(agents, coarse_profiles(simulate, wrong))).max() > 8


def test_agents_leave_a_crossed_start_as_gillespie_does():
    market, times = replace(SIZED, psi=1, kappa=0.01, bins=1000), [0.1, 1, 5]
    rng = np.random.default_rng(1)
    start = rng.poisson(0.02, size=(2, 1000))
    totals = [
        [(run.total_asks, run.total_bids) for run in runs]
        for runs in (
            [simulator(market, times, start=start, rng=rng) for _ in range(500)]
            for simulator in (simulate_agents, simulate)
        )
    ]
    assert_same_means(*totals)


@pytest.mark.parametrize("kappa", [0.002, 1e10])
def test_resting_sizes_stay_exponential_through_partial_fills(kappa):
    market = replace(SIZED, phi=(150, 50), delta=0.01, kappa=kappa, psi=1)
    for sizes, lam in zip(resting_sizes(market, 300), pair(market.lam), strict=True):
        assert sizes.size > 300
        assert stats.kstest(sizes * lam, "expon").pvalue > LEVEL


@pytest.mark.parametrize("tick", [None, 0.5])
def test_the_book_makes_the_trades_of_a_plain_list(tick):
    """Prices on a coarse tick tie, which brings time priority into play."""
    rng = np.random.default_rng(1)
    orders = draw_orders(Market(phi=5, delta=0.05, bins=1), 300, np.array([[9], [9]]), rng)
    if tick:
        orders = orders._replace(price=tick * np.round(orders.price / tick))
    history = match(orders, 300, True, 0.0, 0.0, rng)
    columns = np.c_[history.time, history.order, history.counterparty]
    expected = list_matcher(orders, 300)
    assert len(expected) > 1000
    np.testing.assert_array_equal(columns[history.event == TRADE], expected)


def test_the_gas_picks_a_pair_by_its_weight():
    side, price = np.array([0, 1, 0, 1, 1]), np.array([-1.0, 0.5, 0.2, 1.0, 0.0])
    orders = Orders(np.zeros(5), side, price, np.ones(5), np.full(5, np.inf))
    weights = {
        (max(ask, bid), min(ask, bid)): np.exp(0.8 * (price[bid] - price[ask]))
        for ask in (0, 2)
        for bid in (1, 3, 4)
        if price[bid] >= price[ask]
    }
    rng, total = np.random.default_rng(1), sum(weights.values())
    histories = [match(orders, 1e3, False, 2.0, 0.8, rng) for _ in range(4000)]
    first_trades = [(history.order[5], history.counterparty[5]) for history in histories]
    assert_follows(first_trades, {pair: weight / total for pair, weight in weights.items()})
    waits = [history.time[5] * 2.0 * total for history in histories]
    assert stats.kstest(waits, "expon").pvalue > LEVEL


def replayed(log):
    """The resting {order: [side, price, size]} after a log, with every row checked."""
    book = {}
    for event, order, side, price, size, partner in zip(*list(log.values())[1:], strict=True):
        if event == "new":
            assert order not in book and size > 0 and partner == -1
            book[order] = [side, price, size]
        elif event == "cancel":
            assert (side, partner) == ("", -1) and np.isnan([price, size]).all()
            del book[order]
        else:
            assert (event, side) == ("trade", "") and partner < order
            ask, bid = sorted((book[order], book[partner]))
            assert (ask[0], bid[0]) == ("ask", "bid")
            assert ask[1] <= price <= bid[1]
            assert size == min(ask[2], bid[2])
            for party in (order, partner):
                book[party][2] -= size
                if book[party][2] == 0:
                    del book[party]
    return book


@given(markets_and_models())
def test_the_log_the_sizes_and_the_trajectory_tell_one_story(setting):
    market, model = setting
    end = 200 / sum(pair(market.phi))
    log = agent_log(market, end, model)
    assert list(log) == ["time", "event", "order", "side", "price", "size", "counterparty"]
    assert (np.diff(log["time"], prepend=0, append=end) >= 0).all()
    book = replayed(log).values()
    run = simulate_agents(market, [end, 2 * end], model)  # a longer run begins in the same way
    edges = market.reference + np.linspace(-5, 5, market.bins + 1)
    found = zip(resting_sizes(market, end, model), (run.asks[0], run.bids[0]), strict=True)
    for name, (sizes, counts) in zip(("ask", "bid"), found, strict=True):
        assert [size for side, _, size in book if side == name] == sizes.tolist()
        prices = [price for side, price, _ in book if side == name]
        np.testing.assert_array_equal(np.histogram(prices, edges)[0], counts)


def test_a_market_with_no_arrivals_has_an_empty_log():
    for market, duration in ((Market(phi=0), 10), (PRESETS["small"], 0)):
        assert [column.size for column in agent_log(market, duration).values()] == [0] * 7


def test_too_long_or_too_deep_a_run_is_refused():
    with pytest.raises(ValueError, match="duration must be a number from 0"):
        agent_log(FINE, -1)
    with pytest.raises(ValueError, match="orders × depth must be at most"):
        agent_log(Market(phi=1000, delta=0), 1000)
