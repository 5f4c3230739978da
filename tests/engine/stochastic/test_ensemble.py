from dataclasses import astuple, replace

import numpy as np
import pytest

from engine import PRESETS
from engine.stochastic import simulate, simulate_agents
from engine.stochastic.ensemble import ensemble, run_seeds, summarise

SMALL = replace(PRESETS["small"], bins=10)
TIMES = [0, 20, 50, 100]


@pytest.mark.parametrize("simulator", [simulate, simulate_agents])
@pytest.mark.parametrize("workers", [1, 3, None])
def test_any_pool_gives_the_result_of_a_plain_loop(simulator, workers):
    pooled = ensemble(SMALL, TIMES, 9, "order-book", rng=4, simulator=simulator, workers=workers)
    plain = summarise(simulator(SMALL, TIMES, "order-book", rng=seed) for seed in run_seeds(4, 9))
    np.testing.assert_equal(astuple(pooled), astuple(plain))


def test_the_bands_are_the_mean_and_standard_deviation_of_the_runs():
    start = np.full((2, 10), 1000)
    runs = [simulate(SMALL, TIMES, start=start, rng=seed) for seed in run_seeds(1, 7)]
    summary = ensemble(SMALL, TIMES, 7, start=start, average_from=50)
    names = ("asks", "bids", "total_asks", "total_bids")
    expected = {name: [getattr(run, name) for run in runs] for name in names}
    expected["ask_profile"] = [run.asks[2:].mean(axis=0) for run in runs]
    expected["bid_profile"] = [run.bids[2:].mean(axis=0) for run in runs]
    assert summary.runs == 7
    assert summary.total_asks.sd[1:].all()
    for name, values in expected.items():
        band = np.mean(values, axis=0), np.std(values, axis=0, ddof=1)
        np.testing.assert_allclose(getattr(summary, name), band, atol=1e-10)


def test_one_run_has_no_spread():
    assert not ensemble(SMALL, TIMES, 1).asks.sd.any()


def test_more_runs_only_add_seeds():
    few, many = ([seed.generate_state(1)[0] for seed in run_seeds(1, runs)] for runs in (3, 50))
    assert few == many[:3]
    assert len(set(many)) == 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ensemble(SMALL, TIMES, 0), "runs must be"),
        (lambda: ensemble(SMALL, TIMES, 2, workers=0), "workers must be"),
        (lambda: ensemble(SMALL, TIMES, 2, average_from=101), "average_from must be"),
        (lambda: ensemble(SMALL, [2, 1], 50), "times must rise"),
        (lambda: summarise([]), "at least one run"),
        (lambda: summarise([simulate(SMALL, [1]), simulate(SMALL, [2])]), "share their times"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
