"""The import name and the command, alone and beside a user's modules of the same names."""

import doctest
import os
import pickle
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import engine
import market_continuum as mc
from engine.data import Fit
from engine.results import Book, Fluctuations, Trajectory

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
COMMAND = "from {} import {}; raise SystemExit(main())".format(
    *SCRIPT["market-continuum"].split(":")
)


def run(code, *words, folder, path=(ROOT,)):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    command = [sys.executable, "-c", code, *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def printed(*arguments, **options):
    done = run(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture
def own(tmp_path):
    """A user's folder. Each of their modules says when it is run."""
    for name in ("engine", "dashboard"):
        (tmp_path / f"{name}.py").write_text(f"print('ran-{name}'); OWNER = 'user'")
    return tmp_path


def test_it_has_the_very_names_of_the_engine():
    assert set(mc.__all__) == {*engine.__all__, "plot", "explore"}
    assert all(getattr(mc, name) is getattr(engine, name) for name in engine.__all__)
    assert [name for name in dir(mc) if not name.startswith("_")] == sorted(mc.__all__)
    with pytest.raises(AttributeError, match="no attribute 'plots'"):
        mc.plots  # noqa: B018


def test_libraries_load_on_first_use(tmp_path):
    code = """
import sys, market_continuum as mc
def loaded(): return ",".join(sorted(SLOW & set(sys.modules))) or "none"
SLOW = {"numba", "pandas", "pyarrow", "holoviews", "bokeh", "panel", "param"}
print(loaded())
mc.Market()._repr_html_(), mc.plot, mc.explore
print(loaded())
"""
    assert printed(code, folder=tmp_path) == ["none", "numba"]


def test_it_solves_and_explores_beside_the_users_modules_in_the_current_folder(own):
    code = """
import market_continuum as mc, pickle, sys
market = mc.Market(phi=20, psi=20, bins=100)
book = mc.stationary(market)
print(round(book.total_asks), len(mc.plot(book)))
import market_continuum._explorer
print("engine" in sys.modules, "dashboard" in sys.modules)
import engine, dashboard
print(engine.OWNER, dashboard.OWNER)
open("market.pickle", "wb").write(pickle.dumps(market))
"""
    # Stores the kernels under the name `engine`, where the other process must not find them.
    market = mc.Market(phi=20, psi=20, bins=100)
    asks = str(round(mc.stationary(market).total_asks))
    expected = [asks, "2", "False", "False", "ran-engine", "ran-dashboard", "user", "user"]
    assert printed(code, folder=own) == expected
    assert pickle.loads((own / "market.pickle").read_bytes()) == market


def test_an_imported_module_stays_the_users_after_it_has_left_the_path(own, tmp_path_factory):
    code = """
import engine, sys
del sys.path[1]
import market_continuum as mc
print(mc.Market(bins=5).bin_width, sys.modules["engine"] is engine, hasattr(engine, "Market"))
"""
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    assert printed(code, folder=elsewhere, path=(own, ROOT)) == [
        "ran-engine",
        "2.0",
        "True",
        "False",
    ]


def test_the_command_passes_over_the_users_modules_on_the_path(own):
    words = printed(COMMAND, "run", "--help", folder=own, path=(own, ROOT))
    assert words[:3] == ["usage:", "market-continuum", "run"]


def test_the_command_names_an_imported_module_that_is_in_the_way(own):
    done = run(f"import dashboard; {COMMAND}", "run", folder=own)
    assert done.returncode == 2
    assert f"{own / 'dashboard.py'} is in the way" in done.stderr and "Rename it" in done.stderr


def test_another_package_in_the_engines_place_is_named(tmp_path):
    shutil.copytree(ROOT / "market_continuum", tmp_path / "market_continuum")
    (tmp_path / "engine").mkdir()
    (tmp_path / "engine" / "__init__.py").touch()
    done = run("from market_continuum import Market", folder=tmp_path)
    assert f"{tmp_path / 'engine'} is missing or belongs to another package" in done.stderr


@pytest.mark.parametrize(
    "public",
    [
        mc,
        mc.plot,
        mc.explore,
        Book.to_frame,
        Trajectory.to_frame,
        Fluctuations.to_frame,
        Fit.to_frame,
    ],
    ids=lambda public: getattr(public, "__qualname__", "package"),
)
def test_the_example_prints_what_it_shows(public):
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, public.__name__, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 and failed == 0
