"""The live run without a server: its clock, averages, judgement and exports."""

import csv
import io
from collections import Counter

import numpy as np
import pytest

from dashboard.ui.stage import exports, frames, run
from dashboard.ui.stage.averages import CHECKPOINTS, RecentSums
from dashboard.ui.stage.run import Run
from dashboard.core.scenario import Scenario
from engine import StudentT, integrate, simulate


def play(live, duration, frame=5.0):
    end = live.time + duration
    while live.time < end:
        live.aim(frame)
        live.advance_equation()
        live.advance_simulation()
        while not live.arrive():
            live.advance_equation()
            live.advance_simulation()
    return live


def started(seed=1, **market):
    return Run(Scenario(seed=seed).with_market(**market))


def retuned(live, **market):
    live.retune(live.scenario.with_market(**market))
    return live


def words(live):
    frame = frames.moment(live, live.time, 1, with_readouts=True)
    return f"{frame['regime']}; {frame['agreement']}"


def test_frames_follow_the_public_functions():
    live = play(started(), 200, frame=3.7)
    assert live.equation.time == live.simulation.time == live.time
    assert (live.simulation.asks == simulate(live.market, [live.time], rng=1).asks[0]).all()
    exact = integrate(live.market, [live.time]).total_asks[0]
    assert live.equation.asks.sum() == pytest.approx(exact, rel=5e-3)


def test_a_heavy_market_gets_a_shorter_frame_with_bounded_events():
    live = started(phi=1e6)
    assert live.aim(100) < 1
    live.advance_simulation()
    assert 0.4 * run.EVENTS_A_FRAME < live.simulation.events < 1.1 * run.EVENTS_A_FRAME


def test_history_is_bounded(monkeypatch):
    monkeypatch.setattr(run, "TOTALS_KEPT", 50)
    assert len(play(started(), 100, frame=1).totals) == 50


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
        ({}, ["A bazaar", "the equation holds"]),
        ({"kappa": 0.01, "psi": 20}, ["fails", "too high", "fractions of orders"]),
        ({"kappa": 1e10, "psi": 0}, ["A fast market", "fails", "too low", "instant matching"]),
        ({"kappa": 1e10, "psi": 50}, ["An order book", "fails", "too high", "instant matching"]),
        ({"kappa": 1e10, "psi": 20, "phi": 20, "sizes": "unit"}, ["An order book", "is close"]),
        ({"phi": 0.02}, ["A bazaar"]),
        ({"kappa": 0}, ["No trading", "the equation holds"]),
        ({"delta": 0}, ["no single stationary state"]),
        ({"phi": 0}, ["No orders"]),
    ],
)
def test_the_sentence_names_the_regime_and_the_cause(market, expected):
    sentence = words(play(started(**market), 3000))
    assert all(part in sentence for part in expected), sentence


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


def test_the_csv_exports_hold_the_totals_and_the_densities():
    live = play(started(), 100)
    totals = list(csv.DictReader(io.StringIO(exports.totals_csv(live))))
    profiles = list(csv.DictReader(io.StringIO(exports.profiles_csv(live))))
    assert [float(row["time"]) for row in totals] == list(range(0, 105, 5))
    assert float(totals[-1]["simulation_bids"]) == live.simulation.bids.sum()
    area = sum(float(row["equation_asks"]) for row in profiles) * live.market.bin_width
    assert area == pytest.approx(float(totals[-1]["equation_asks"]))
    assert {row["format_version"] for row in totals + profiles} == {"1"}
