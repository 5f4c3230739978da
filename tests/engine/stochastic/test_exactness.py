"""Gillespie's laws against exact answers, a naive simulator and the reference values."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from engine import PRESETS, Histogram, Market
from engine.market import sides
from engine.stochastic import Simulation, simulate
from tests.engine.stochastic import naive
from tests.engine.stochastic.statistics import (
    LEVEL,
    STANDARD_ERRORS,
    assert_follows,
    assert_same_means,
    batch_means,
    mean_and_error,
)

REFERENCE = json.loads((Path(__file__).parents[2] / "reference.json").read_text())["simulated"]
UNEVEN = (Histogram((-5, 0, 5), (1, 2)), Histogram((-5, 0, 5), (3, 2)))
TINY = Market(phi=(1.0, 0.7), delta=(1.5, 1.0), kappa=0.8, psi=0.25, bins=3, arrival=UNEVEN)
TINY_MARKETS = {
    "unit sizes": (TINY, "gas"),
    "exponential sizes": (replace(TINY, sizes="exponential", lam=(3, 1)), "gas"),
    "instant": (replace(TINY, kappa=1e6), "gas"),
    "instant, exponential": (replace(TINY, kappa=1e6, sizes="exponential", lam=(1, 2)), "gas"),
    "one bin": (replace(TINY, bins=1), "gas"),
    "order book": (TINY, "order-book"),
}


def flat_book(simulation):
    return (*simulation.asks.tolist(), *simulation.bids.tolist())


@pytest.mark.parametrize(("market", "model"), TINY_MARKETS.values(), ids=TINY_MARKETS)
def test_a_tiny_lattice_follows_its_master_equation(market, model):
    exact = naive.stationary_chances(market, model, most_orders=7)
    assert sum(chance for book, chance in exact.items() if sum(book) == 7) < 1e-3
    # Orders live for about 1, so books that are 12 apart are independent.
    run = simulate(market, 12.0 * np.arange(1, 50_001), model)
    books = list(map(tuple, np.hstack((run.asks, run.bids)).tolist()))
    assert_follows(books, exact)


@pytest.mark.parametrize("model", ["gas", "order-book"])
def test_a_retuned_run_follows_the_master_equation_of_each_stage(model):
    slow = replace(TINY, phi=0.5, delta=0.1, kappa=0.02)
    fast = replace(TINY, phi=(0.3, 2), kappa=2, psi=0.1, shock=-2)
    start = [[0, 1, 1], [1, 0, 0]]
    exact = naive.transient_chances([slow, fast], [1, 0.4], model, start, most_orders=8)
    rng, books = np.random.default_rng(1), []
    for _ in range(4000):
        simulation = Simulation(slow, model, start, rng)
        simulation.advance(1)
        simulation.retune(fast)
        simulation.advance(1.4)
        books.append(flat_book(simulation))
    assert_follows(books, exact)


def next_books(market, model, book):
    """The chance of each next book, and the total rate."""
    rates = Counter()
    for rate, changes in naive.reactions(market, model, *book):
        rates[naive.changed(book, changes)] += rate
    total = sum(rates.values())
    return {book: rate / total for book, rate in rates.items()}, total


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
def test_the_first_event_of_a_crossed_book_follows_the_listed_rates(sizes):
    market = Market(phi=(3, 5), delta=(0.2, 0.4), kappa=0.1, psi=0.3, lam=(1, 2), bins=13)
    market = replace(market, sizes=sizes)
    rng = np.random.default_rng(1)
    start = rng.integers(0, 4, size=(2, market.bins))
    chances, total = next_books(market, "gas", start)
    books, waits = [], []
    for _ in range(6000):
        simulation = Simulation(market, start=start, rng=rng)
        waits.append(simulation.advance(1e3, max_events=1))
        books.append(flat_book(simulation))
    assert_follows(books, chances)
    assert stats.kstest(np.multiply(waits, total), "expon").pvalue > LEVEL


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
@pytest.mark.parametrize("phi", [(9, 0), (0, 9)])
def test_an_order_that_crosses_an_uncrossed_book_follows_the_listed_rates(phi, sizes):
    """The kernel keeps such an order out of its trees, so its next event takes another path."""
    deep = Histogram((-3, -2.9), (1,)), Histogram((2.9, 3), (1,))
    market = Market(phi, 0.02, kappa=4, psi=0.3, lam=(1, 2), sizes=sizes, bins=19, arrival=deep)
    start = np.zeros((2, 19), int)
    start[0, 10:17], start[1, 2:9] = [1, 0, 2, 1, 3, 1, 2], [2, 1, 1, 3, 0, 2, 1]
    chances = Counter()
    for book, chance in next_books(market, "gas", start)[0].items():
        for later, then in next_books(market, "gas", np.reshape(book, (2, -1)))[0].items():
            chances[later] += chance * then
    rng, books = np.random.default_rng(1), []
    for _ in range(4000):
        simulation = Simulation(market, start=start, rng=rng)
        simulation.advance(1e3, max_events=2)
        books.append(flat_book(simulation))
    assert_follows(books, chances)


@pytest.mark.parametrize(
    ("kappa", "psi", "sizes"),
    [(0.05, 0.5, "unit"), (3, 0.7, "exponential"), (1e10, 1, "unit"), (1e12, 60, "exponential")],
)
def test_every_event_of_a_run_follows_the_listed_rates(kappa, psi, sizes):
    """Each event, put through its own distribution function, must be uniform."""
    market = Market(phi=(3, 2), delta=0.2, kappa=kappa, psi=psi, lam=(1, 2), sizes=sizes, bins=11)
    simulation, rng = Simulation(market), np.random.default_rng(1)
    choices, waits = [], []
    for _ in range(3000):
        chances, total = next_books(market, "gas", (simulation.asks, simulation.bids))
        before = simulation.time
        wait = simulation.advance(1e6, max_events=1) - before
        if total < 1e10:  # else the wait is below the clock's resolution
            waits.append(wait * total)
        book = flat_book(simulation)
        assert chances[book] > 0
        below = sum(chance for other, chance in chances.items() if other < book)
        choices.append(below + rng.random() * chances[book])
    assert stats.kstest(choices, "uniform").pvalue > LEVEL
    assert stats.kstest(waits, "expon").pvalue > LEVEL


@pytest.mark.parametrize("model", ["gas", "order-book"])
def test_a_naive_dense_simulator_agrees(model):
    market = Market(phi=(4, 3), delta=(0.1, 0.2), kappa=0.05, psi=0.6, bins=6, offset=(-0.5, 0.5))
    start, rng = [[0, 0, 0, 2, 3, 2], [3, 2, 2, 0, 0, 0]], np.random.default_rng(1)
    dense = [naive.dense_gillespie(market, model, start, 3, rng) for _ in range(400)]
    runs = [simulate(market, [3], model, start, rng) for _ in range(2000)]
    assert_same_means([(run.asks[0], run.bids[0]) for run in runs], dense)


def test_with_no_meetings_each_side_is_poisson():
    """By the rule of the SBML stochastic test suite."""
    market, runs = Market(phi=(10, 4), delta=(0.1, 0.3), kappa=0, bins=20), 4000
    times = np.array([0.5, 3, 10, 50])
    books = [simulate(market, times, rng=seed) for seed in range(runs)]
    totals = np.array([(run.total_asks, run.total_bids) for run in books])
    for index, side in enumerate(sides(market)):
        mean = side.phi / side.delta * -np.expm1(-side.delta * times)
        z = np.sqrt(runs) * (totals[:, index].mean(axis=0) - mean) / np.sqrt(mean)
        y = np.sqrt(runs / 2) * (((totals[:, index] - mean) ** 2).mean(axis=0) / mean - 1)
        assert np.abs(z).max() < 3
        assert np.abs(y).max() < 5


def stationary_depths(market, model):
    """Independent estimates of the orders a side."""
    run = simulate(market, np.linspace(1000, 61_000, 1200), model)
    return batch_means((run.total_asks + run.total_bids) / 2)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: str(case["mean_total_per_side"]))
def test_reference_depths(case):
    mean, error = mean_and_error(stationary_depths(Market(**case["market"]), case["model"]))
    allowed = STANDARD_ERRORS * np.hypot(error, case["standard_error"])
    assert mean == pytest.approx(case["mean_total_per_side"], abs=allowed)


def test_the_gas_approaches_the_order_book_as_kappa_and_psi_grow():
    market = replace(PRESETS["formal"], bins=100)
    book = stationary_depths(market, "order-book")
    gases = [
        stationary_depths(replace(market, kappa=kappa, psi=psi), "gas")
        for kappa, psi in [(1e2, 1), (1e5, 4), (1e8, 10), (1e12, 60)]
    ]
    gaps = [abs(gas.mean() - book.mean()) for gas in gases]
    assert gaps == sorted(gaps, reverse=True)
    assert_same_means(gases[-1], book)
