"""A Dask worker must have the engine that the command has, and our examples stay on loopback."""

import re

import pytest

from engine import Market, sources
from engine.errors import InputError
from engine.studies.sweep import pools
from engine.studies.sweep.plan import Sweep
from engine.studies.sweep.runner import complete
from engine.studies.sweep.table import Table

SWEEP = Sweep(Market(phi=1, bins=20), {"psi": [0, 3], "method": ["theory"]})


@pytest.fixture(scope="module")
def pool():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=1, processes=False, scheduler_kwargs={"dashboard": False}, **local
        ) as cluster,
        pools.dask_pool(cluster.scheduler_address) as pool,
    ):
        yield pool


def test_a_worker_with_another_engine_is_refused_by_name(pool, tmp_path, monkeypatch):
    assert pool.submit(sum, (1, 2)).result() == 3
    # The worker shares this process, so the command's side is the one that is changed.
    monkeypatch.setattr(
        pools._Errand, "__reduce__", lambda self: (pools._on_the_same_engine, ("other", b""))
    )
    table = Table(tmp_path / "sweep.csv", SWEEP)
    with pytest.raises(InputError, match=r"worker at tcp://127\.0\.0\.1:\d+ has another engine"):
        complete(SWEEP, table, pool)
    assert len(table) == 0


def test_a_worker_too_old_to_check_itself_is_refused(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(pools._Errand, "__reduce__", lambda self: (__import__, ("engine.absent",)))
    with pytest.raises(InputError, match="a worker has another engine than this command, or none"):
        complete(SWEEP, Table(tmp_path / "sweep.csv", SWEEP), pool)


def test_any_edit_makes_another_engine(monkeypatch):
    edited = sources.FOLDER / "studies" / "measure.py"
    before = sources.engine_digest()
    monkeypatch.setitem(sources._AS_IMPORTED, edited, sources._AS_IMPORTED[edited] + "#")
    assert sources.engine_digest.__wrapped__() != before


def test_the_manuals_cluster_listens_on_loopback_alone():
    manual = (sources.FOLDER.parent / "docs" / "sweeps.md").read_text(encoding="utf-8")
    commands = re.findall(r"dask (?:scheduler|worker) [^`\n]+", manual)
    assert len(commands) >= 2
    for command in commands:
        assert "--host 127.0.0.1" in command and "--dashboard-address 127.0.0.1:" in command
