"""The live run without a server: its clock, averages, judgement and exports."""

import csv
import io
from collections import Counter

import numpy as np
import pytest

from dashboard.core.scenario import Scenario
from dashboard.ui.stage import exports, frames, run
from dashboard.ui.stage.averages import CHECKPOINTS, RecentSums
from dashboard.ui.stage.run import Checkpoint, Run
from engine import StudentT, integrate, simulate


def sampled(live, duration, samples=1):
    live.aim(duration / run.pace(live.scenario), samples)
    while (collected := live.collect()) is None:
        live.advance_equation()
        live.advance_simulation()
    return collected


def play(live, duration, frame=5.0):
    end = live.time + duration
    while live.time < end - 1e-9:
        sampled(live, frame)
    return live


def started(seed=1, **market):
    return Run(Scenario(seed=seed).with_market(**market))


def retuned(live, **market):
    live.retune(live.scenario.with_market(**market))
    return live


def judgement(live):
    readouts = frames.frame(live, sampled(live, 5), live.time, 1)["readouts"]
    return readouts["regime"], readouts["verdict"], "high" if readouts["excess"] > 0 else "low"


def test_frames_follow_the_public_functions():
    live = play(started(), 200, frame=3.7)
    assert live.equation.time == live.simulation.time == live.time
    assert (live.simulation.asks == simulate(live.market, [live.time], rng=1).asks[0]).all()
    exact = integrate(live.market, [live.time]).total_asks[0]
    assert live.equation.asks.sum() == pytest.approx(exact, rel=5e-3)


def test_a_heavy_market_slows_its_clock_and_takes_bounded_turns():
    live = started(phi=1e6)
    assert run.pace(live.scenario) <= live.scenario.speed / 100
    live.aim(1.0, 24)
    live.advance_simulation()
    assert 0.4 * run.EVENTS_A_TURN < live.simulation.events < 1.1 * run.EVENTS_A_TURN


def test_a_run_carries_on_from_a_checkpoint_with_new_arrivals():
    first = play(started(), 300)
    second = Run(first.scenario, Checkpoint(first.time, first.simulated, first.predicted))
    assert second.time == first.time and (second.simulated == first.simulated).all()
    assert play(second, 100).predicted == pytest.approx(play(first, 100).predicted, rel=1e-2)
    empty = np.zeros((2, first.market.bins))
    late = play(Run(first.scenario, Checkpoint(300, empty, empty)), 10)
    assert (late.simulated != play(started(), 10).simulated).any()


def test_recent_sums_are_exact_over_the_stretch_that_they_report():
    sums = RecentSums(1)
    for time in range(1, 5001):
        sums.add(time, np.array([float(time)]), longest=1000)
    duration, (total,) = sums.over(400)
    assert abs(duration - 400) <= 1000 / CHECKPOINTS
    assert total == sum(range(5001 - int(duration), 5001))


@pytest.mark.parametrize(
    ("market", "expected"),
    [
        ({}, ("bazaar", "holds")),
        ({"kappa": 0.01, "psi": 20}, ("between", "fails", "high")),
        ({"kappa": 1e10, "psi": 0}, ("fast", "fails", "low")),
        ({"kappa": 1e10, "psi": 50}, ("order-book", "fails", "high")),
        ({"kappa": 1e10, "psi": 20, "phi": 20, "sizes": "unit"}, ("order-book", "close")),
        ({"phi": 0.02}, ("bazaar",)),
        ({"kappa": 0}, ("no-trading", "holds")),
        ({"phi": 0}, ("no-orders",)),
    ],
)
def test_the_readouts_name_the_regime_and_the_gap(market, expected):
    assert judgement(play(started(**market), 3000))[: len(expected)] == expected


def test_a_market_without_cancellation_plays_with_no_stationary_state():
    live = play(started(delta=0), 100)
    assert frames.stationary(live) is None and live.simulated.sum() > 0


@pytest.mark.parametrize(
    "market",
    [
        {},
        {"kappa": 0, "phi": 0.1},
        {"phi": 1},
        {"lam": (10, 1)},
        {"delta": 0.001},
        {"phi": (30, 5)},
    ],
    ids=str,
)
def test_noise_is_hardly_ever_called_a_failure(market):
    """In these markets the equation is right to a few per cent."""
    verdicts = Counter()
    for seed in range(10):
        live = started(seed, **market)
        verdicts.update(play(live, 40, frame=10).agreement.verdict().kind for _ in range(50))
    assert verdicts["fails"] <= 0.01 * verdicts.total(), verdicts


def test_the_gap_left_by_a_failing_setting_is_called_a_transient():
    live = retuned(play(started(psi=50), 1000), psi=0, kappa=0)
    kinds = [play(live, 10).agreement.verdict().kind for _ in range(200)]
    assert (kinds[0], kinds[-1]) == ("settling", "holds") and "fails" not in kinds


def test_the_exported_script_repeats_the_run():
    scenario = Scenario(start="gaussian", seed=7).with_market(lam=(2, 1), arrival=StudentT(4))
    live, script = play(Run(scenario), 100), {}
    exec(exports.python_script(live), script)
    assert (script["simulation"].bids[-1] == live.simulation.bids).all()
    assert "changed" in exports.python_script(retuned(live, psi=1))


def test_the_samples_hold_the_totals_and_the_profiles_csv_their_densities():
    live = started()
    samples = sampled(live, 100, 20)
    profiles = list(csv.DictReader(io.StringIO(exports.profiles_csv(live))))
    assert samples.times.tolist() == list(range(5, 105, 5))
    assert samples.totals[-1, 1] == live.simulation.bids.sum()
    area = sum(float(row["equation_asks"]) for row in profiles) * live.market.bin_width
    assert area == pytest.approx(samples.totals[-1, 2])
    assert {row["format_version"] for row in profiles} == {"1"}
