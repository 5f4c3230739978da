"""Kernels are never older than their sources, and need no writable folder."""

import ast
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from engine import compiling, sources

KERNEL = """
from engine.compiling import compiled
from engine.probe_part import part

@compiled()
def probe():
    return part()
"""
PART = """
from numba import njit
from .probe_constant import (
    VALUE,
)

part = njit(lambda: VALUE)
"""
REPORT = "from engine.probe import probe; print(probe(), len(probe.stats.cache_hits))"
needs_users = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")


@pytest.fixture
def install(tmp_path):
    """The compiling machinery, and a kernel that takes a constant from two imports away."""
    folder = tmp_path / "engine"
    (folder / "data").mkdir(parents=True)
    for name in ("compiling.py", "sources.py"):
        shutil.copy(sources.FOLDER / name, folder)
    files = {"__init__": "", "probe": KERNEL, "probe_part": PART, "probe_constant": "VALUE = 1"}
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def printed(install, program=REPORT, **variables):
    environment = os.environ | {"PYTHONPATH": "", "NUMBA_CACHE_DIR": ""}
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(command, cwd=install.parent, env=environment, text=True).split()


def test_a_kernel_is_compiled_again_exactly_when_its_sources_change(install, tmp_path):
    built, copied = tmp_path / "built", tmp_path / "copied"
    assert printed(install, NUMBA_CACHE_DIR=built) == ["1", "0"]

    # As in the image: the cache is copied, and the files' times are not those of the build.
    shutil.copytree(built, copied, copy_function=shutil.copyfile)
    for file in install.glob("*.py"):
        os.utime(file, (1, 1))
    (install / "data" / "unrelated.py").write_text("")
    assert printed(install, NUMBA_CACHE_DIR=copied) == ["1", "1"]

    (install / "probe_constant.py").write_text("VALUE = 2")
    assert printed(install, NUMBA_CACHE_DIR=copied) == ["2", "0"]
    before, after = ({file.name for file in top.rglob("*.nb?")} for top in (built, copied))
    assert len(before) == len(after) == 2 and before.isdisjoint(after)


def test_a_process_whose_sources_change_under_it_keeps_nothing(install):
    edit = "import engine.sources; open('engine/probe_constant.py', 'w').write('VALUE = 2'); "
    assert printed(install, edit + REPORT) == ["2", "0"]
    assert list(install.rglob("*.nb?")) == []


def without_folders(install):
    """A file where each folder should be stops even root, whom permissions do not."""
    for package in install.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (temporary := install.parent / "temporary").mkdir(mode=0o700)
    nowhere = install / "__init__.py" / "home"
    return {"HOME": nowhere, "XDG_CACHE_HOME": nowhere, "TMPDIR": temporary}


@needs_users
def test_a_user_with_no_folder_gets_a_private_one_or_no_cache(install):
    variables = without_folders(install) | {"XDG_CACHE_HOME": ""}
    assert printed(install, **variables) == ["1", "0"]
    (private,) = variables["TMPDIR"].iterdir()
    assert len(list(private.rglob("*.nb?"))) == len(list(install.parent.rglob("*.nb?"))) == 2
    private.chmod(0o777)
    assert printed(install, **variables) == ["1", "0"]


@needs_users
def test_the_whole_engine_imports_for_a_user_with_no_folder(tmp_path):
    install = tmp_path / "engine"
    shutil.copytree(sources.FOLDER, install, ignore=shutil.ignore_patterns("__pycache__"))
    program = "import engine; print(engine.__file__)"
    assert printed(install, program, **without_folders(install)) == [str(install / "__init__.py")]


@needs_users
@pytest.mark.parametrize("flaw", ["open", "link", "another's", "open parent"])
def test_a_folder_that_another_user_could_fill_is_not_used(tmp_path, monkeypatch, flaw):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = compiling.private_folder()
    assert folder == compiling.private_folder() and folder.parent == tmp_path.resolve()
    if flaw == "open":
        folder.chmod(0o770)
    elif flaw == "link":
        folder.symlink_to(folder.rename(tmp_path / "elsewhere"))
    elif flaw == "another's":
        monkeypatch.setattr(os, "getuid", lambda: folder.stat().st_uid + 1)
    else:
        tmp_path.chmod(0o777)
    assert compiling.private_folder() is None


def engine_imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            package = ".".join(path.relative_to(sources.FOLDER.parent).parent.parts)
            names = sources._imported_names(node, package)
            yield from (name for name in names if name.partition(".")[0] == "engine")


def test_no_import_within_the_engine_is_missed():
    for path in sources._AS_IMPORTED:
        assert sources._imports(path) == set(map(sources._file_of, engine_imports(path))), path


def test_the_solvers_draw_on_no_study_data_or_game():
    solvers = [
        path
        for package in ("meanfield", "stochastic")
        for path in (sources.FOLDER / package).glob("*.py")
    ]
    drawn = {one.relative_to(sources.FOLDER) for path in solvers for one in sources.drawn_on(path)}
    assert Path("market.py") in drawn
    assert {path.parts[0] for path in drawn}.isdisjoint({"data", "game", "studies"})


def test_no_kernel_asks_for_numbas_own_cache():
    asking = [
        f"{path.relative_to(sources.FOLDER)}:{node.lineno}"
        for path, text in sources._AS_IMPORTED.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.keyword)
        and node.arg == "cache"
        and getattr(node.value, "value", True) is not False
    ]
    assert asking == [], "use engine.compiling.compiled"
