from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import special

from engine import PRESETS, stationary
from engine.market import sides
from engine.meanfield.closed_form import informal_solution, paper_constants
from engine.results import Book
from tests.engine.meanfield.markets import GAPPED, distance, extreme_markets, lopsided

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
INFORMAL = replace(PRESETS["informal"], bins=1000)


def test_the_papers_constants():
    assert paper_constants(INFORMAL) == pytest.approx((1.94e-8, 0.85e-5, 2.29e-3), rel=0.02, abs=0)


def test_the_papers_constants_rule_out_its_factor_of_a_half():
    assert paper_constants(replace(INFORMAL, sizes="exponential")).c_a > 1.5e-5


@pytest.mark.parametrize(("sizes", "k"), [("unit", 0.01), ("exponential", 0.005)])
def test_equal_sides_follow_lamberts_function(sizes, k):
    market = replace(INFORMAL, sizes=sizes, bins=50, psi=7)
    w = special.lambertw(k * 15 / 0.01**2).real
    share_below = np.append(0, np.cumsum(sides(market)[1].mass))
    bids = -15 / 0.01 / w * np.diff(np.exp(-w * share_below))
    book = informal_solution(market)
    assert book.bids == pytest.approx(bids, rel=1e-7)
    assert book.asks == pytest.approx(bids[::-1], rel=1e-7)
    assert book.total_asks == pytest.approx(0.01 * np.expm1(w) / k)


@pytest.mark.parametrize(
    "changes",
    [{}, {"sizes": "exponential", "lam": (3, 1)}, {"arrival": GAPPED, "offset": (0, 0.5)}],
    ids=str,
)
def test_the_lattice_converges_to_it_at_first_order(changes):
    market = lopsided(psi=0, bins=20, **changes)
    exact, errors = informal_solution(market), []
    for bins in (1000, 10_000):
        fine = stationary(replace(market, bins=bins))
        asks, bids = (orders.reshape(20, -1).sum(axis=1) for orders in (fine.asks, fine.bids))
        errors.append(distance(Book(market.prices, asks, bids), exact))
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.1)
    assert errors[1] < 2e-3


@given(extreme_markets("gas", bins=7))
def test_both_sides_make_the_same_trades(market):
    (ask, bid), book = sides(market), informal_solution(market)
    assert min(book.asks.min(), book.bids.min()) >= 0
    by_asks = (ask.phi - ask.delta * book.total_asks) / ask.removal
    by_bids = (bid.phi - bid.delta * book.total_bids) / bid.removal
    assert abs(by_asks - by_bids) <= 1e-9 * (ask.phi / ask.removal + bid.phi / bid.removal)


def test_it_needs_cancellation():
    with pytest.raises(ValueError, match=r"delta, for the closed form.*got 0"):
        informal_solution(lopsided(delta=(0, 1)))
