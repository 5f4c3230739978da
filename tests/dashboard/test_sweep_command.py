import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from dashboard.cli import main
from engine.studies.sweep import pools

ROOT = Path(__file__).resolve().parents[2]
RUNS = 48
SWEEP = ["sweep", "--grid", "formality=0:1:4", "--replicates", "11", "--bins", "20"]
SWEEP += ["--lifetimes", "25"]
PATIENCE_SECONDS = 120


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "expected.csv"
    assert main([*SWEEP, "-o", str(path)]) == 0
    return path.read_bytes()


@pytest.fixture
def launch(tmp_path):
    """Starts Python modules, and ends those that still run after the test."""
    processes = []

    def start(*words):
        log = tmp_path / f"{len(processes)}.log"
        settings = {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        with log.open("w") as file:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, words)],
                env=os.environ | settings,
                stdout=file,
                stderr=file,
                # A shell that runs the tests in the background makes them ignore Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        process.log = log
        processes.append(process)
        return process

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def cluster(launch, tmp_path):
    """A scheduler's process and address, and two workers that have joined it."""
    distributed = pytest.importorskip("distributed")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    card = tmp_path / "scheduler.json"
    scheduler = launch("dask", "scheduler", *local, "--port", 0, "--scheduler-file", card)
    wait_until(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    worker = ("dask", "worker", address, *local, "--nthreads", 1, "--no-nanny")
    workers = [launch(*worker), launch(*worker)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=PATIENCE_SECONDS)
    return scheduler, address, workers


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def rows_in(path):
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def test_the_file_is_tidy(tmp_path):
    path = tmp_path / "tidy.csv"
    grid = ["--grid", "kappa=0.01:100:3:log", "--grid", "phi-ask=0.1:0.3:3"]
    grid += ["--grid", "sizes=unit,exponential", "--grid", "method=theory"]
    assert main(["sweep", "--preset", "small", *grid, "-o", str(path)]) == 0
    table = pd.read_csv(path)
    assert list(table.run) == list(range(18))
    assert (set(table.kappa), set(table.phi_ask)) == ({0.01, 1, 100}, {0.1, 0.2, 0.3})
    assert (set(table.phi_bid), set(table.psi), set(table.format_version)) == ({1}, {3}, {1})
    assert table.groupby(["sizes", "phi_ask"]).depth.is_monotonic_decreasing.all()


def test_a_failed_point_sets_the_exit_code_and_spares_the_others(tmp_path, capsys):
    path = tmp_path / "failed.csv"
    assert main(["sweep", "--phi", "1", "--grid", "delta=0.01,0", "-o", str(path)]) == 1
    assert "Run 1 failed: delta must be above" in capsys.readouterr().err
    assert list(pd.read_csv(path).status) == ["ok", "failed"] * 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--grid psi", "NAME=VALUES"),
        ("--grid psi=1 --grid psi=2", "once for each NAME"),
        ("--grid psi=a", "psi must be a number from 0 to 60; got 'a'"),
        ("--grid psi=0:1", "FIRST:LAST:COUNT"),
        ("--grid psi=0:inf:3", "must be finite"),
        ("--grid kappa=0:1:3:log", "above 0 with :log"),
        ("--grid psi=0:1:1e12", "from 2 to 100000"),
        ("--grid psi=0:1:1000 --grid phi=1:2:1000", "at most 100,000 runs; got 2,000,000"),
        ("--workers 0", "workers must be"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(tmp_path, capsys, words, message):
    assert main(["sweep", *words.split(), "-o", str(tmp_path / "bad.csv")]) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("ending", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_sweep_resumes(launch, tmp_path, expected, capsys, ending, code):
    path = tmp_path / "interrupted.csv"
    sweep = launch("dashboard.cli", *SWEEP, "--workers", 1, "-o", path)
    wait_until(lambda: rows_in(path) >= 6)
    sweep.send_signal(getattr(signal, ending))
    assert sweep.wait(PATIENCE_SECONDS) == code
    assert "Traceback" not in sweep.log.read_text()
    kept = rows_in(path)
    assert kept < RUNS
    assert main([*SWEEP, "--workers", "3", "-o", str(path)]) == 0
    assert f"Resuming: {kept} of {RUNS}" in capsys.readouterr().err
    assert path.read_bytes() == expected


def test_a_cluster_survives_a_worker_and_a_sweep_survives_its_cluster(
    launch, cluster, tmp_path, expected
):
    scheduler, address, workers = cluster
    path = tmp_path / "cluster.csv"
    sweep = launch("dashboard.cli", *SWEEP, "--scheduler", address, "-o", path)
    wait_until(lambda: rows_in(path) >= 8)
    workers[0].kill()
    assert rows_in(path) < RUNS
    assert sweep.wait(PATIENCE_SECONDS) == 0, sweep.log.read_text()
    assert path.read_bytes() == expected

    path.unlink()
    sweep = launch("dashboard.cli", *SWEEP, "--scheduler", address, "-o", path)
    wait_until(lambda: rows_in(path) >= 8)
    scheduler.kill()
    assert sweep.wait(PATIENCE_SECONDS) == 2
    assert "the same command resumes" in sweep.log.read_text()
    assert "Traceback" not in sweep.log.read_text()
    assert 8 <= rows_in(path) < RUNS
    assert main([*SWEEP, "-o", str(path)]) == 0
    assert path.read_bytes() == expected


def test_a_scheduler_that_does_not_answer_is_reported(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main([*SWEEP, "--scheduler", address, "-o", str(tmp_path / "none.csv")]) == 2
    assert f"no Dask scheduler answered at {address}" in capsys.readouterr().err


def test_without_dask_the_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*SWEEP, "--scheduler", "unused", "-o", str(tmp_path / "none.csv")]) == 2
    assert "pip install '.[dask]'" in capsys.readouterr().err


def test_the_survival_equation_is_solved_and_never_simulated(tmp_path, capsys):
    path = tmp_path / "sweep.csv"
    words = ["sweep", "--psi", "20", "--grid", "model=gas,survival", "--lifetimes", "20"]
    assert main([*words, "--bins", "100", "-o", str(path)]) == 0
    rows = pd.read_csv(path).set_index(["model", "method"])
    assert len(rows) == 3
    assert rows.depth["survival", "theory"] == pytest.approx(604.06, abs=0.1)
    assert rows.fill_rate["survival", "theory"] == pytest.approx(1 - 604.06 / 2000, abs=1e-4)
    assert main(["sweep", "--grid", "model=survival", "--bins", "2001", "-o", f"{path}2"]) == 2
    assert "at most 2,000" in capsys.readouterr().err
