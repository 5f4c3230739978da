import csv
from concurrent.futures import Future

import pytest

from engine import Histogram, Market, StudentT, with_formality
from engine.studies import measure
from engine.studies.sweep.plan import Sweep
from engine.studies.sweep.pools import Pool, local_pool
from engine.studies.sweep.runner import complete
from engine.studies.sweep.table import HEADER, Table

SMALL = Market(phi=1, bins=20)
SWEEP = Sweep(SMALL, {"psi": [0, 3], "kappa": [0.01, 1]}, replicates=2, lifetimes=20)


def carried_out(sweep, path, workers=2):
    """The number of runs that had to be done."""
    done = []
    with local_pool(workers) as pool:
        complete(sweep, Table(path, sweep), pool, done.append)
    return sum(done)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def whole(tmp_path):
    assert carried_out(SWEEP, tmp_path / "whole.csv") == SWEEP.size == 12
    return tmp_path / "whole.csv"


def test_a_row_records_all_that_is_needed_to_repeat_it(whole):
    row = rows(whole)[-1]
    assert (row["format_version"], row["method"], row["replicate"]) == ("1", "simulation", "1")
    market = Market(
        **{name: float(row[name]) for name in ("psi", "kappa", "bins")},
        phi=(float(row["phi_ask"]), float(row["phi_bid"])),
    )
    effort = {name: float(row[name]) for name in ("burn_in", "lifetimes")}
    again = measure.sample(market, **effort, rng=int(row["seed"]))
    assert float(row["depth"]) == pytest.approx(again.values["depth"], rel=1e-9)
    assert float(row["depth_se"]) == pytest.approx(again.errors["depth"], rel=1e-9)
    assert len({row["seed"] for row in rows(whole) if row["method"] == "simulation"}) == 8


def test_the_file_does_not_depend_on_the_order_in_which_runs_end(whole, tmp_path):
    waiting = []

    def submit_backwards(task, *arguments):
        waiting.append((Future(), task(*arguments)))
        last = waiting[-1][0]
        if sum(len(result) for _, result in waiting) == SWEEP.size:
            for future, result in reversed(waiting):
                future.set_result(result)
        return last

    path = tmp_path / "backwards.csv"
    complete(SWEEP, Table(path, SWEEP), Pool(submit_backwards, 100, lambda: 1))
    assert path.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("cut", [0, 30, len(HEADER), len(HEADER) + 9, 2000, -3, -1])
def test_a_file_cut_anywhere_resumes_with_only_the_missing_runs(whole, tmp_path, cut):
    path, kept = tmp_path / "cut.csv", whole.read_bytes()[:cut]
    path.write_bytes(kept)
    assert carried_out(SWEEP, path, workers=1) == SWEEP.size - max(kept.count(b"\n") - 1, 0)
    assert path.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize(
    "changes", [{"seed": 2}, {"replicates": 3}, {"lifetimes": 21}, {"market": Market(bins=20)}]
)
def test_another_sweep_is_refused(whole, changes):
    settings = {"market": SMALL, "grid": SWEEP.grid, "replicates": 2, "lifetimes": 20}
    assert len(Table(whole, Sweep(**settings))) == SWEEP.size
    with pytest.raises(ValueError, match="holds a different sweep"):
        Table(whole, Sweep(**settings | changes))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: b"my,own\ndata,file\n", "does not begin with the columns"),
        (lambda text: text + b"a note\n", "line 14 of"),
        (lambda text: text.replace(b"\n1,", b"\n2,"), "has format_version '2'"),
    ],
)
def test_a_foreign_file_is_refused_and_left_alone(whole, spoil, message):
    whole.write_bytes(spoilt := spoil(whole.read_bytes()))
    with pytest.raises(ValueError, match=message):
        carried_out(SWEEP, whole)
    assert whole.read_bytes() == spoilt


def test_failed_runs_get_a_row_and_are_tried_again(tmp_path):
    sweep, path = Sweep(SMALL, {"delta": [0, 0.01]}, lifetimes=20), tmp_path / "failed.csv"
    assert carried_out(sweep, path) == 4
    assert [row["status"] for row in rows(path)] == ["failed", "ok"] * 2
    assert rows(path)[0]["error"].startswith("delta must be above")
    assert carried_out(sweep, path) == 2
    assert len(rows(path)) == 4


def test_a_run_that_kills_its_workers_fails_alone_but_a_lost_pool_stops(tmp_path):
    def submit(task, fingerprint, runs):
        future = Future()
        if runs[0].number == 7:
            future.set_exception(MemoryError())
        else:
            future.set_result(task(fingerprint, runs))
        return future

    path = tmp_path / "crash.csv"
    with pytest.raises(ConnectionError, match="the same command resumes"):
        complete(SWEEP, Table(path, SWEEP), Pool(submit, 1, lambda: 1))
    assert len(rows(path)) == 7
    table = Table(path, SWEEP)
    complete(SWEEP, table, Pool(submit, 1, lambda: 1, crashes=(MemoryError,)))
    assert (list(table.failures), len(rows(path))) == ([7], 12)


def test_axes_set_sides_laws_and_the_dial():
    grid = {"phi_bid": [3], "degrees": [4], "formality": [0.5], "sigma": [2], "method": ["theory"]}
    (run,) = Sweep(SMALL, grid).runs()
    expected = Market(phi=(1, 3), bins=20, arrival=StudentT(4), sigma=2)
    assert run.market() == with_formality(expected, 0.5)


def test_instant_matching_is_only_solved_and_a_histogram_is_named(tmp_path):
    market = Market(phi=1, bins=20, arrival=Histogram((-1, 0, 1), (1, 2)))
    sweep = Sweep(market, {"model": ["order-book", "instant"]}, lifetimes=20)
    assert carried_out(sweep, tmp_path / "models.csv") == sweep.size == 3
    for row in rows(tmp_path / "models.csv"):
        assert (row["status"], row["arrival_ask"][:10]) == ("ok", "histogram:")


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"temperature": [1]}, "a grid's parameter must be one of"),
        ({"psi": [0, 61]}, "psi must be a number from 0 to 60; got 61"),
        ({"bins": [10.5]}, "bins must be a whole number"),
        ({"sizes": ["big"]}, "sizes must be one of"),
        ({"psi": []}, "at least one run"),
        ({"formality": [1], "psi": [1]}, "both set psi"),
        ({"phi": [1], "phi_ask": [1]}, "both set phi_ask"),
        ({name: range(10**4) for name in ("phi", "kappa", "delta")}, "at most 100,000 runs"),
    ],
)
def test_a_bad_grid_is_refused(grid, message):
    with pytest.raises(ValueError, match=message):
        Sweep(SMALL, grid)
