from dataclasses import replace

import numpy as np
import pytest

from engine import Market, stationary
from engine.studies import temperature
from engine.studies.temperature import SmallBook, fit_psi, fit_psi_and_kappa, simulate_book


def planted(psi, kappa, noise=1e-3, seed=0):
    """A book whose profile is a gas's, with noise in proportion to each bin."""
    market = Market(phi=3, delta=0.01, bins=100)
    asks = stationary(replace(market, psi=psi, kappa=kappa)).asks
    wobble = np.random.default_rng(seed).standard_normal((temperature.RUNS, market.bins))
    return SmallBook(market, asks * (1 + noise * wobble))


@pytest.mark.parametrize(("psi", "kappa"), [(1.0, 0.1), (6.0, 300.0), (15.0, 1e8)])
def test_both_fits_recover_a_planted_gas(psi, kappa):
    book = planted(psi, kappa)
    assert fit_psi(book, kappa).psi.value == pytest.approx(psi, rel=0.01)
    joint = fit_psi_and_kappa(book)
    assert joint.psi.value == pytest.approx(psi, rel=0.02)
    assert joint.log_kappa.value == pytest.approx(np.log10(kappa), abs=0.1)
    assert joint.misfit < 0.002


def test_the_stated_error_is_the_scatter_between_fits():
    fits = [fit_psi(planted(4.0, 5.0, noise=0.1, seed=seed), 5.0).psi for seed in range(40)]
    scatter = np.std([fit.value for fit in fits], ddof=1)
    # The scatter of 40 values has a relative standard error of 1/√78.
    assert np.mean([fit.error for fit in fits]) == pytest.approx(scatter, rel=3 / np.sqrt(78))


def test_the_small_book_of_the_paper_gives_its_psi():
    assert round(fit_psi(simulate_book(100)).psi.value) == 3


def test_the_ends_of_the_valley_fit_worse_by_its_depth():
    book = simulate_book(100)
    joint = fit_psi_and_kappa(book)
    assert joint.misfit < fit_psi(book).misfit
    assert joint.psi.low < joint.psi.value < joint.psi.high
    for end in (joint.log_kappa.low, joint.log_kappa.high):
        excess = fit_psi(book, 10**end).misfit - joint.misfit
        assert excess == pytest.approx(temperature.VALLEY_DEPTH, rel=0.1)


def test_a_larger_book_is_colder_until_kappa_meets_its_limit():
    fits = [fit_psi_and_kappa(simulate_book(size)) for size in (30, 300, 2000)]
    assert fits[0].psi.high < fits[1].psi.low < fits[1].psi.high < fits[2].psi.low
    assert [fit.at_limit for fit in fits] == [False, False, True]


@pytest.mark.parametrize("size", [29, 2001, float("nan"), "100"])
def test_a_size_out_of_range_is_refused(size):
    with pytest.raises(ValueError, match=r"size .* from 30 to 2000"):
        simulate_book(size)
