import os
import sys

import pytest

from deploy import environment


@pytest.mark.parametrize(
    ("version", "system", "needed"),
    [
        ((3, 11), "linux-x86_64", None),
        ((3, 15), "macosx-14.0-arm64", None),
        ((3, 13), "macosx-10.13-x86_64", None),
        ((3, 14), "macosx-10.15-x86_64", "3.11 to 3.13 on an Intel Mac"),
        ((3, 10), "win-amd64", "this is 3.10"),
        ((3, 16), "linux-aarch64", "this is 3.16"),
        ((3, 11), "win-arm64", "x64 build"),
    ],
)
def test_a_python_without_wheels_is_told_what_is_needed(version, system, needed):
    obstacle = environment.obstacle(version, system)
    assert needed in obstacle if needed else obstacle is None


@pytest.mark.skipif(os.name == "nt", reason="make's environments have a bin folder")
@pytest.mark.parametrize(
    ("python", "finished", "any_python", "kept"),
    [
        (f'exec "{sys.executable}" "$@"', False, False, True),
        ("echo another", True, True, True),
        ("echo another", True, False, False),
        ("echo another", False, True, False),
        ("exit 1", True, True, False),
    ],
    ids=["ours", "none named", "another named", "another's, unfinished", "broken"],
)
def test_which_environment_is_kept(tmp_path, monkeypatch, python, finished, any_python, kept):
    made = []
    monkeypatch.setattr(environment.venv, "create", lambda folder, **how: made.append(how["clear"]))
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "python").write_text(f"#!/bin/sh\n{python}\n")
    (tmp_path / "bin" / "python").chmod(0o755)
    for name in ("pyvenv.cfg", "runtime-installed")[: 1 + finished]:
        (tmp_path / name).touch()
    assert environment.main(tmp_path, any_python) is None
    assert made == ([] if kept else [True])


def test_a_folder_of_other_things_is_never_cleared(tmp_path):
    (tmp_path / "notes").touch()
    assert "not a Python environment" in environment.main(tmp_path, any_python=False)
    assert (tmp_path / "notes").exists()
