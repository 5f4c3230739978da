import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Gaussian, Market, stationary
from engine.errors import InputError
from engine.market import sides
from engine.meanfield import ages, survival, survival_flow, trade_flow
from engine.meanfield.steady import survival_solution
from engine.observables import crossed_pairs
from engine.results import Book
from tests.engine.meanfield import naive_theory
from tests.engine.meanfield.markets import (
    GAPPED,
    REFERENCE,
    distance,
    extreme_markets,
    lopsided,
    slider_markets,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def solved(market):
    return stationary(market, "survival")


def assert_sound(market):
    """The book is possible, and both sides count the same trades."""
    book, (ask, bid) = solved(market), sides(market)
    trades, slack = [], 0
    for side, orders in ((ask, book.asks), (bid, book.bids)):
        assert (orders >= 0).all()
        assert (side.delta * orders <= side.inflow * (1 + 1e-6)).all()
        trades.append((side.phi - side.delta * orders.sum()) / side.removal)
        slack += 1e-11 * side.phi / side.removal
    cancelled = min(
        side.delta * (total + survival.FEW_ORDERS) / side.removal
        for side, total in ((ask, book.total_asks), (bid, book.total_bids))
    )
    assert abs(trades[0] - trades[1]) <= 1e-4 * cancelled + slack
    return book


@pytest.mark.parametrize("case", REFERENCE["survival"])
def test_the_reference_totals(case):
    book = solved(Market(**case["market"]))
    assert [book.total_asks, book.total_bids] == pytest.approx(case["totals"], rel=3e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sizes": "exponential", "lam": (3, 1)},
        {"kappa": 1e-3, "psi": 2, "arrival": (GAPPED, GAPPED)},
        {"kappa": 1e6, "psi": 1, "sizes": "exponential"},
        {"kappa": 30, "bins": 1},
    ],
)
def test_the_naive_twin_gives_the_same_book(changes):
    market = lopsided(**changes)
    twin = Book(market.prices, *naive_theory.survival(market))
    assert distance(solved(market), twin) < 3e-4


@pytest.mark.parametrize("changes", [{}, {"sizes": "exponential", "lam": (3, 1)}])
def test_slow_meetings_give_the_gas(changes):
    market = lopsided(phi=(3e5, 2e5), kappa=2e-7, psi=0.1, **changes)
    solution, gas = survival_solution(market), stationary(market)
    assert distance(stationary(replace(market, kappa=0)), gas) > 0.3
    assert distance(solved(market), gas) < 1e-5
    flow = trade_flow(market, gas.asks, gas.bids)
    assert survival_flow.trade_flow(solution) == pytest.approx(flow, rel=1e-4)
    crossed = crossed_pairs(gas.asks, gas.bids)
    assert survival_flow.crossed_pairs(solution) == pytest.approx(crossed, rel=1e-4)


@pytest.mark.parametrize(
    "market",
    [
        *(Market(kappa=1e12, psi=psi, bins=100) for psi in (0, 3, 20)),
        lopsided(kappa=1e12),
        lopsided(kappa=1e12, phi=(1, 5), delta=(0, 0.1), arrival=Gaussian()),
        Market(phi=1000, delta=0.001, kappa=1e12, psi=10, bins=30),
    ],
)
def test_fast_meetings_give_instant_matching(market):
    instant, solution = stationary(market, "instant"), survival_solution(market)
    assert distance(Book(market.prices, *solution.book), instant) < 3e-4
    flow = trade_flow(market, instant.asks, instant.bids, "instant")
    assert survival_flow.trade_flow(solution) == pytest.approx(flow, rel=1e-3, abs=1e-3)
    assert survival_flow.crossed_pairs(solution) < 1e-8


def test_strict_selection_then_gives_the_order_book_in_poisson_form():
    market = lopsided(kappa=1e12, psi=30)
    book, (ask, bid) = solved(market), sides(market)
    for own, orders, inflow, others, takers in (
        (ask, book.asks, ask.inflow, book.bids, bid.inflow),
        (bid, book.bids[::-1], bid.inflow[::-1], book.asks[::-1], ask.inflow[::-1]),
    ):
        rests = inflow * np.exp(-np.cumsum(others[::-1])[::-1])
        is_best = -np.diff(np.exp(-np.cumsum(orders)), prepend=1)
        leaves = own.delta * orders + is_best * np.cumsum(takers[::-1])[::-1]
        assert rests == pytest.approx(leaves, rel=1e-4, abs=1e-8)


def test_at_one_rate_the_crossed_pairs_trade_at_that_rate():
    solution = survival_solution(lopsided(psi=0))
    trades = survival_flow.trade_flow(solution).trades
    assert 0.2 * survival_flow.crossed_pairs(solution) == pytest.approx(trades)
    assert trades == pytest.approx(3 - 0.05 * solution.book[0].sum(), rel=1e-5)


@pytest.mark.parametrize(("kappa", "psi"), [(1e-5, 0), (1e-5, 50), (1e10, 0), (1e10, 50)])
@pytest.mark.parametrize(
    "sizes", [{}, *({"sizes": "exponential", "lam": (lam, 1 / lam)} for lam in (0.1, 10))]
)
def test_every_corner_of_the_sliders(kappa, psi, sizes):
    phis, deltas = itertools.product((0.1, 1000), repeat=2), itertools.product((0.001, 1), repeat=2)
    for phi, delta, offset in itertools.product(phis, deltas, (0, (-3, 3), (3, -3))):
        assert_sound(Market(phi, delta, kappa, psi, offset=offset, bins=20, **sizes))


@settings(max_examples=40)
@given(slider_markets("gas", bins=30) | extreme_markets("gas", bins=7))
def test_any_market_gives_a_sound_book(market):
    assert_sound(market)


@settings(max_examples=15)
@given(slider_markets("gas", bins=20), st.floats(-1, 1))
def test_swapping_the_sides_mirrors_the_book(market, offset):
    # The solver treats the sides differently, so this reaches the answer by another path.
    market = replace(market, arrival=Gaussian(), offset=(offset, 0), shock=0)
    swapped = {name: np.flip(getattr(market, name)).tolist() for name in ("phi", "delta", "lam")}
    mirror = solved(replace(market, offset=(0, -offset), **swapped))
    book = solved(market)
    assert mirror.bids[::-1] == pytest.approx(book.asks, abs=1e-3 * (book.total_asks + 0.01))
    assert mirror.asks[::-1] == pytest.approx(book.bids, abs=1e-3 * (book.total_bids + 0.01))


def test_a_deep_market_that_trades_nearly_all_keeps_its_sides_equal():
    book = solved(Market(phi=1000, delta=0.001, kappa=1e10, offset=(-3, 3), bins=100))
    assert book.total_asks == pytest.approx(book.total_bids, rel=1e-4)
    assert book.total_asks < 1


def test_the_finest_lattice_of_the_live_page():
    market = Market(kappa=1e10, psi=3, bins=1000)
    assert distance(assert_sound(market), stationary(market, "instant")) < 3e-4


@pytest.mark.parametrize("changes", [{"kappa": 0}, {"phi": (3, 0)}, {"phi": (0, 2)}, {"phi": 0}])
def test_without_trades_orders_live_until_they_cancel(changes):
    market = lopsided(**changes)
    solution = survival_solution(market)
    expected = np.array([side.inflow / side.delta for side in sides(market)])
    assert solution.book == pytest.approx(expected)
    assert survival_flow.trade_flow(solution).trades == 0
    assert survival_flow.crossed_pairs(solution) == pytest.approx(crossed_pairs(*expected))


@pytest.mark.parametrize(
    ("never", "hardly", "phi"), [((0, 0.1), (1e-9, 0.1), (1, 5)), ((0.1, 0), (0.1, 1e-9), (5, 1))]
)
def test_a_side_that_never_cancels_is_the_limit_of_one_that_hardly_does(never, hardly, phi):
    market = Market(phi=phi, delta=never, kappa=0.01, psi=1, bins=20)
    market = replace(market, offset=(-0.5, 0.5))
    assert distance(assert_sound(market), solved(replace(market, delta=hardly))) < 1e-4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"delta": 0}, "on at least one side"),
        ({"delta": (0, 0.1)}, "cannot remove the asks"),
        ({"delta": (0.1, 0), "phi": (5, 1), "kappa": 0}, "cannot remove the bids"),
        ({"delta": (0.1, 0), "phi": (5, 1), "kappa": 1e-250}, "cannot remove the bids"),
        ({"bins": survival.MAX_BINS + 1}, "bins must be at most 2,000 .* got 2,001"),
    ],
)
def test_a_market_without_an_answer_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        solved(Market(**{"bins": 20} | changes))


@pytest.mark.parametrize("limit", ["MAX_STEPS", "MAX_HALVINGS"])
def test_a_solver_that_runs_out_of_work_raises(monkeypatch, limit):
    monkeypatch.setattr(survival, limit, 1)
    with pytest.raises(ArithmeticError, match="survival equation did not converge"):
        solved(Market(kappa=0.01, psi=20, bins=30))


def test_the_vector_exponential_is_the_library_s():
    for exposure in np.geomspace(1e-30, 79, 200):
        expected = -math.expm1(-exposure), math.exp(-exposure)
        assert ages._decay(exposure) == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_derivative_is_that_of_a_sweep():
    equation = survival.Equation(lopsided(sizes="exponential", lam=(3, 1)), 1)
    hazards, direction = np.random.default_rng(1).uniform(0.1, 2, (2, *equation.shape))
    up, down = (equation.sweep(hazards + step * direction).renewed for step in (1e-6, -1e-6))
    out, ones = np.empty(hazards.size), np.ones(equation.shape)
    equation._derivative(equation.sweep(hazards), ones, ones, direction.ravel(), out)
    assert out == pytest.approx((up - down).ravel() / 2e-6, rel=1e-5, abs=1e-8)
