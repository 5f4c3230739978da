import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from scipy import integrate, linalg

import engine
from engine import Market, fluctuations, simulate, stationary
from engine.errors import InputError
from engine.market import sides
from engine.meanfield.noise import MAX_BINS, averaged_deviations
from tests.engine.meanfield import naive_theory
from tests.engine.meanfield.markets import GAPPED, REFERENCE, lopsided, slider_markets
from tests.engine.stochastic.statistics import STANDARD_ERRORS, batch_means, mean_and_error

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SIZED = {"sizes": "exponential", "lam": (3, 1)}


def assert_mean(series, expected):
    """The run must be long enough to tell a variance from one that is a fifth off."""
    mean, error = mean_and_error(batch_means(series))
    assert (np.abs(mean - expected) < STANDARD_ERRORS * error).all()
    assert (STANDARD_ERRORS * error < 0.2 * np.abs(expected)).all()


def squared_swings(series):
    return (series - series.mean(axis=0)) ** 2


@pytest.mark.parametrize("case", REFERENCE["linear_noise"])
def test_the_reference_values(case):
    noise = fluctuations(Market(**case["market"]))
    assert noise.total_asks_sd == pytest.approx(case["total_asks_sd"], abs=0.01)
    assert noise.total_bids_sd == pytest.approx(case["total_asks_sd"], abs=0.01)
    assert noise.correlation == pytest.approx(case["correlation"], abs=0.001)
    assert "fluctuations" in engine.__all__


@pytest.mark.parametrize("changes", [{}, SIZED, {"arrival": GAPPED}])
def test_without_trades_the_bins_are_independent_and_poisson(changes):
    market = lopsided(kappa=0, **changes)
    noise, means = fluctuations(market), [side.inflow / side.delta for side in sides(market)]
    assert noise.covariance == pytest.approx(np.diag(np.concatenate(means)))
    assert np.array([noise.asks_sd, noise.bids_sd]) == pytest.approx(np.sqrt(means))
    assert noise.total_bids_sd == pytest.approx(math.sqrt(2 / 0.11))
    assert noise.correlation == pytest.approx(0)


@pytest.mark.parametrize("phi", [0, (0, 2)])
def test_an_empty_side_has_no_noise(phi):
    noise = fluctuations(lopsided(phi=phi))
    assert noise.total_asks_sd == averaged_deviations(noise, 10).total_asks_sd == 0
    assert math.isnan(noise.correlation)


@pytest.mark.parametrize(
    "changes",
    [{}, SIZED, {"kappa": 1e10, "psi": 8}, {"kappa": 1e10, "psi": 8, "phi": (900, 1000), **SIZED}],
)
def test_exact_arithmetic_gives_the_same_covariance(changes):
    market = lopsided(bins=2, **changes)
    exact = naive_theory.covariance(market)
    assert fluctuations(market).covariance == pytest.approx(exact, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("changes", [{}, SIZED])
def test_averages_follow_the_decay_of_the_correlation(changes):
    market = lopsided(bins=5, **changes)
    drift, source = (part.astype(float) for part in naive_theory.drift_and_noise(market))
    noise, covariance = fluctuations(market), linalg.solve_continuous_lyapunov(drift, source)
    assert noise.covariance == pytest.approx(covariance)
    read = np.vstack((np.eye(10), np.repeat(np.eye(2), 5, axis=1)))

    def lagged(lag):
        return np.diag(read @ linalg.expm(-drift * abs(lag)) @ covariance @ read.T)

    def variances(*window):
        return np.hstack(averaged_deviations(noise, *window)) ** 2

    whole = integrate.quad_vec(lambda lag: 2 * (30 - lag) / 30**2 * lagged(lag), 0, 30)[0]
    pairs = itertools.product(np.arange(6) * 5, repeat=2)
    assert variances(30) == pytest.approx(whole)
    assert variances(30, 1e-6) == pytest.approx(whole)
    assert variances(30, 5) == pytest.approx(np.mean([lagged(s - t) for s, t in pairs], axis=0))
    for one_snapshot in ((0,), (1e-9,), (5, 5), (5, 50), (1e6, 1e6)):
        assert variances(*one_snapshot) == pytest.approx(lagged(0))


@pytest.mark.parametrize("changes", [{}, SIZED])
def test_a_large_slow_market_fluctuates_as_predicted(changes):
    market = lopsided(phi=(30, 20), kappa=4e-4, psi=0.1, bins=4, sigma=1, **changes)
    noise, run = fluctuations(market), simulate(market, 200 + 4 * np.arange(150_000), rng=1)
    counts = np.column_stack((run.asks, run.bids, run.total_asks, run.total_bids))
    deviations = np.hstack((noise.asks_sd, noise.bids_sd, noise.total_asks_sd, noise.total_bids_sd))
    assert_mean(squared_swings(counts), deviations**2)
    assert_mean(squared_swings(run.total_asks + run.total_bids), noise.covariance.sum())
    averages = counts.reshape(-1, 10, counts.shape[1]).mean(axis=1)
    assert_mean(squared_swings(averages), np.hstack(averaged_deviations(noise, 40, 4)) ** 2)


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
@pytest.mark.parametrize(("kappa", "psi"), [(0.01, 0), (0.01, 20), (1e10, 0), (1e10, 20)])
def test_the_simulation_has_the_exact_variance_of_the_imbalance(sizes, kappa, psi):
    market = Market(phi=20, delta=1, kappa=100 * kappa, psi=psi, sizes=sizes, bins=20)
    run = simulate(market, 10 + np.arange(20_000) / 2, rng=2)
    squares = (run.total_asks - run.total_bids) ** 2.0
    depths = (run.total_asks + run.total_bids) / 2
    assert_mean(*((squares - depths, 20) if sizes == "unit" else (squares, 40)))


@given(slider_markets("gas", bins=40))
def test_any_slider_market_has_a_covariance_that_keeps_the_exact_variance(market):
    noise = fluctuations(market)
    assert (noise.covariance == noise.covariance.T).all()
    assert np.linalg.eigvalsh(noise.covariance)[0] > -1e-6 * noise.covariance.max()
    ask, bid = sides(market)
    if ask.delta == bid.delta:
        # Trades leave the mean of N_a/c_a − N_b/c_b alone, so it decays at Δ whatever they are.
        book, signs = stationary(market), np.repeat([1 / ask.removal, -1 / bid.removal], 40)
        expected = (ask.phi / ask.removal**2 + bid.phi / bid.removal**2) / ask.delta
        if market.sizes == "unit":
            expected = (expected + book.total_asks + book.total_bids) / 2
        assert signs @ noise.covariance @ signs == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (Market(bins=MAX_BINS + 1), "bins must be at most 1,000 .* got 1,001"),
        (Market(delta=0, bins=10), "on at least one side"),
        ("formal", "must be a Market"),
    ],
)
def test_a_market_without_an_answer_is_refused(market, message):
    with pytest.raises(InputError, match=message):
        fluctuations(market)


def test_time_scales_that_rounding_cannot_part_raise():
    with pytest.raises(ArithmeticError, match="too far apart"):
        fluctuations(Market(phi=1e6, delta=1e-6, kappa=1e12, bins=1))
