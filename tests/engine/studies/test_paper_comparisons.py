import numpy as np
import pytest

from engine.studies.paper import comparisons as compare
from engine.studies.paper.records import Check
from engine.studies.paper.runs import Runs

PRICES = np.linspace(95, 105, 50)
EXACT = Runs(PRICES, np.full((1, 2, 1), 400.0), np.full((1, 2, 50), 8.0))


def noisy(rng, runs, scale=1.0):
    profiles = scale * rng.normal(8, 1, (runs, 2, 50))
    return Runs(PRICES, profiles.sum(axis=2, keepdims=True), profiles)


def passes(ours, reference):
    settled = compare.compare_depths("", ours, reference, compare.SAME_PROCESS)[1]
    return settled.passed, compare.compare_profiles(
        "", ours, reference, compare.SAME_PROCESS
    ).passed


@pytest.fixture(autouse=True)
def one_record(monkeypatch):
    monkeypatch.setitem(compare.WINDOWS, "Early", slice(None))


@pytest.mark.parametrize("against_runs", [False, True])
def test_noise_alone_fails_a_depth_as_often_as_the_level_says(monkeypatch, against_runs):
    monkeypatch.setattr(compare, "CONFIDENCE", 0.9)
    rng, trials = np.random.default_rng(1), 1000
    passed = [
        passes(noisy(rng, 5), noisy(rng, 10) if against_runs else EXACT) for _ in range(trials)
    ]
    depths, profiles = np.mean(passed, axis=0)
    assert depths == pytest.approx(0.9, abs=3 * np.sqrt(0.9 * 0.1 / trials))
    assert profiles == 1


def test_a_real_gap_fails_both_checks():
    assert passes(noisy(np.random.default_rng(1), 10, scale=1.1), EXACT) == (False, False)


def test_a_gap_that_is_not_a_number_fails():
    assert not Check("", float("nan"), -1, 1, "").passed


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.0, "0 %"), (-0.01234, "−1.2 %"), (0.1234, "12.3 %"), (2.4e-6, "0.00024 %"), (1.5, "150 %")],
)
def test_shares_read_as_percentages(share, text):
    assert compare.percent(share) == text
