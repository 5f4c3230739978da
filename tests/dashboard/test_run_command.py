import csv
import io
import subprocess
import sys

import numpy as np
import pytest

from dashboard.cli import main, run_methods
from dashboard.core.scenario import Scenario, to_json
from engine import PRESETS, Market, StudentT, integrate, simulate, stationary
from engine.stochastic import simulate_agents
from engine.stochastic.ensemble import ensemble

SMALL = "--preset small --bins 50"
MARKET = Market(phi=1, kappa=0.7, psi=3, bins=50)
TIMES = np.arange(0, 101, 10.0)


def columns(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    return {name: [float(row[name]) if row[name] else None for row in rows] for name in rows[0]}


@pytest.fixture
def run(capsys):
    def run_(words, *more):
        assert main(["run", *words.split(), *map(str, more)]) == 0
        return columns(capsys.readouterr().out)

    return run_


@pytest.mark.parametrize("model", ["gas", "order-book"])
@pytest.mark.parametrize(
    ("method", "solve"),
    [("equation", integrate), ("gillespie", simulate), ("agents", simulate_agents)],
)
def test_totals_are_those_of_the_engine(run, model, method, solve):
    table = run(f"{SMALL} --model {model} --method {method} --duration 100 --step 10")
    expected = solve(MARKET, TIMES, model)
    assert list(table) == ["time", "asks", "bids", "asks_sd", "bids_sd", "format_version"]
    assert table["time"] == TIMES.tolist()
    assert table["asks"] == expected.total_asks.tolist()
    assert table["bids"] == expected.total_bids.tolist()
    assert set(table["asks_sd"]) == {None}
    assert set(table["format_version"]) == {1}


@pytest.mark.parametrize("model", ["gas", "order-book", "instant", "survival"])
def test_stationary_profiles_are_densities(run, model):
    book = stationary(MARKET, model)
    table = run(f"{SMALL} --model {model} --method stationary")
    assert table["price"] == book.prices.tolist()
    assert table["bids"] == pytest.approx(book.bids / 0.2)
    totals = run(f"{SMALL} --model {model} --method stationary --table totals")
    assert totals["asks"] == [book.total_asks]


@pytest.mark.parametrize("workers", [1, 3])
def test_an_ensemble_gives_mean_and_spread_on_any_number_of_workers(run, workers):
    table = run(
        f"{SMALL} --method gillespie --duration 100 --step 10 --runs 5 --seed 7 "
        f"--table profiles --average-from 30 --workers {workers}"
    )
    expected = ensemble(MARKET, TIMES, 5, rng=7, average_from=30)
    assert table["asks"] == pytest.approx(expected.ask_profile.mean / 0.2)
    assert table["bids_sd"] == pytest.approx(expected.bid_profile.sd / 0.2)


def test_the_closed_form_and_metropolis_reach_the_known_totals(run):
    closed = run("--preset informal --method closed-form --table totals")
    assert closed["asks"] == pytest.approx([267.245], rel=1e-5)
    descent = run(f"{SMALL} --method metropolis --table descent")
    assert descent["functional"][-1] < descent["functional"][0]
    assert descent["asks"][-1] == pytest.approx(stationary(MARKET).total_asks, rel=1e-4)


def test_flags_override_a_scenario_file(run, tmp_path):
    path = tmp_path / "scenario.json"
    scenario = Scenario(MARKET, start="gaussian", seed=9).with_market(arrival=StudentT(4))
    path.write_text(to_json(scenario))
    table = run("--method gillespie --duration 100 --step 10 --phi 2,3 --scenario", path)
    changed = scenario.with_market(phi=(2, 3))
    expected = simulate(changed.market, TIMES, start=changed.starting_book(), rng=9)
    assert table["bids"] == expected.total_bids.tolist()


def test_flags_are_checked_together(run):
    table = run("--preset formal --sigma 10 --psi 2 --method stationary --table totals")
    assert table["asks"] == pytest.approx([stationary(PRESETS["formal"]).total_asks])


def test_times_are_round_and_end_at_the_duration(run):
    assert run(f"{SMALL} --duration 0.35 --step 0.1")["time"] == [0, 0.1, 0.2, 0.3, 0.35]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--phi -1", "phi must be a number from 0"),
        ("--duration nan", "--duration must be"),
        ("--step 1e-9", "--step must be"),
        ("--step 0.01 --bins 20000", "times × bins"),
        ("--model instant", "takes --model gas or order-book"),
        ("--runs 3", "--runs is for --method gillespie, agents"),
        ("--method agents --runs 0", "--runs must be"),
        ("--table descent", "takes --table totals or profiles"),
        ("--average-from 5", "is for --table profiles"),
        ("--preset formal --method closed-form", "only at psi 0"),
        ("--model order-book --sizes exponential", "sizes must be 'unit'"),
        ("--method gillespie --runs 2 --phi 1e6 --duration 1e4", "expected events"),
        ("--method stationary --delta 0", "delta must be above"),
        ("--arrival cauchy", "arrival law must be one of"),
        ("--scenario missing.json", "missing.json"),
    ],
)
def test_bad_input_is_explained_and_loses_nothing(words, complaint, tmp_path, capsys):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    assert main(["run", *words.split(), "-o", str(path)]) == 2
    assert complaint in capsys.readouterr().err
    assert [one.read_text() for one in tmp_path.iterdir()] == ["earlier"]


def test_an_interrupted_run_keeps_the_earlier_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    assert main(["run", *SMALL.split(), "-o", str(path)]) == 0
    earlier = path.read_text()
    monkeypatch.setattr(run_methods, "integrate", interrupt)
    assert main(["run", "-o", str(path)]) == 130
    assert len(columns(earlier)["time"]) == 1501
    assert [one.read_text() for one in tmp_path.iterdir()] == [earlier]


def test_a_path_that_cannot_be_written_is_refused_before_the_work(tmp_path, monkeypatch, capsys):
    monkeypatch.delattr(run_methods, "integrate")
    assert main(["run", "-o", str(tmp_path / "missing" / "out.csv")]) == 2
    assert "cannot write" in capsys.readouterr().err


def test_a_terminal_sees_progress_on_stderr(run, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    run(f"{SMALL} --method gillespie --runs 3")
    assert "gillespie: 100%" in terminal.getvalue()


def test_a_reader_that_stops_early_is_no_error():
    command = [sys.executable, "-m", "dashboard.cli", "run", "--step", "0.1", "--bins", "10"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"time,asks")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_survival_equation_is_stationary_unless_told_otherwise(run, capsys):
    totals = run(f"{SMALL} --model survival --table totals")
    assert totals["asks"] == [stationary(MARKET, "survival").total_asks]
    for flags, message in (("--method equation", "takes --model gas or"), ("--bins 2001", "2,000")):
        assert main(["run", "--model", "survival", *flags.split()]) == 2
        assert message in capsys.readouterr().err
