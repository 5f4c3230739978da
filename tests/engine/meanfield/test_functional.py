import numpy as np
import pytest

from engine import PRESETS, Market, stationary
from engine.meanfield.functional import chemical_potentials, effective_energy, functional
from engine.meanfield.metropolis import _sweep, metropolis
from tests.engine.meanfield import naive
from tests.engine.meanfield.markets import GAPPED, distance, lopsided

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MARKET = lopsided(sizes="exponential", lam=(3, 1))
ASKS, BIDS = np.random.default_rng(5).random((2, 12)) * 4


def test_the_functional_and_its_parts_match_the_dense_sums():
    value, energy = naive.functional(MARKET, ASKS, BIDS), naive.gas_trades(MARKET, ASKS, BIDS).sum()
    mu_a, mu_b = chemical_potentials(MARKET, ASKS, BIDS)
    assert functional(MARKET, ASKS, BIDS) == pytest.approx(value)
    assert effective_energy(MARKET, ASKS, BIDS) == pytest.approx(energy)
    assert energy - mu_a @ ASKS - mu_b @ BIDS == pytest.approx(value)


def test_the_stationary_state_is_a_minimum():
    book = stationary(MARKET)
    least = functional(MARKET, book.asks, book.bids)
    for ask_factors, bid_factors in np.random.default_rng(6).uniform(0.999, 1.001, (50, 2, 12)):
        assert functional(MARKET, book.asks * ask_factors, book.bids * bid_factors) > least


def test_empty_bins_matter_only_where_orders_arrive():
    market, empty = lopsided(arrival=GAPPED), np.zeros(12)
    book = stationary(market)
    assert np.isfinite(functional(market, book.asks, book.bids))
    assert np.isfinite(chemical_potentials(market, book.asks, book.bids)).all()
    assert functional(market, empty, empty) == np.inf
    assert set(chemical_potentials(market, empty, empty)[0]) == {-np.inf, -0.05}


@pytest.mark.parametrize(
    ("market", "start"),
    [
        (Market(phi=10, kappa=0.05), None),
        (PRESETS["formal"], None),
        (MARKET, np.zeros((2, 12))),
    ],
)
def test_metropolis_ends_at_the_stationary_profiles(market, start):
    run, book = metropolis(market, start), stationary(market)
    least = functional(market, book.asks, book.bids)
    assert distance(run.book, book) < 1e-4
    assert run.book.asks == pytest.approx(book.asks, rel=0.02, abs=0)
    assert run.functional[0] > 10 * least
    assert 0 < run.functional[-1] - least < 1e-6
    assert (np.diff(run.beta) > 0).all()
    assert run.asks.shape == (run.sweeps.size, market.bins)


def test_metropolis_samples_the_boltzmann_law():
    """At κ = 0 each bin is independent, and Gamma with the shape βI + 1 and the rate βΔ."""
    book, entry, betas = np.ones((2, 4000)), np.full((2, 4000), 1.5), np.full(200, 2.0)
    _sweep(book, entry, (0.5, 0.5), 0.0, 1.0, betas, np.random.default_rng(7))
    assert abs(book.mean() - 4) < 3 * np.sqrt(4 / book.size)
    assert abs(book.var() - 4) < 3 * np.sqrt(56 / book.size)


def test_metropolis_is_seeded():
    one, same, other = (metropolis(MARKET, sweeps=50, rng=seed) for seed in (1, 1, 2))
    assert np.array_equal(one.asks, same.asks)
    assert not np.array_equal(one.asks, other.asks)
    with pytest.raises(ValueError, match=r"sweeps.*got 0"):
        metropolis(MARKET, sweeps=0)
