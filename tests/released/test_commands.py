"""Shell scripts written against the released `market-continuum`."""

import argparse
import json
import shutil

import pytest

from tests.released.comparing import STORED, assert_honours, assert_honours_csv, stored
from tests.released.dashboard_adapter import command, serve_settings

RELEASED = stored("commands.json")


def flags(name, monkeypatch):
    """What each flag of a command takes, read from the parser that prints its help."""
    parsers = []
    monkeypatch.setattr(argparse.ArgumentParser, "print_help", lambda self: parsers.append(self))
    assert command([name, "--help"]) == 0
    return {
        flag: {
            "switch": action.nargs == 0,
            "required": action.required,
            "choices": None if action.choices is None else list(action.choices),
        }
        for action in parsers[0]._actions
        for flag in action.option_strings
    }


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return tmp_path / "stored"


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_a_command_keeps_its_flags(name, monkeypatch):
    released, today = RELEASED["flags"][name], flags(name, monkeypatch)
    assert released.keys() - today.keys() == set()
    for flag, now in today.items():
        then = released.get(flag, now | {"required": False})
        assert now["switch"] == then["switch"] and now["required"] <= then["required"], flag
        if now["choices"] is not None:
            assert then["choices"] and set(then["choices"]) <= set(now["choices"]), flag


@pytest.mark.parametrize("line", RELEASED["exit codes"])
def test_a_command_keeps_its_exit_code(line, folder):
    assert command(line.split()) == RELEASED["exit codes"][line]


@pytest.mark.parametrize("line", RELEASED["tables"])
def test_a_run_writes_the_same_table(line, folder, capsys):
    assert command(line.split()) == 0
    rel = 1e-4 if "--method" not in line else 1e-6
    assert_honours_csv(capsys.readouterr().out, RELEASED["tables"][line], rel)


def without_sentences(value):
    """Programs read codes and numbers. Sentences for people may be reworded, or added."""
    if isinstance(value, dict):
        return {key: without_sentences(one) for key, one in value.items()}
    if isinstance(value, list):
        return [without_sentences(one) for one in value if not _is_sentence(one)]
    return "a sentence" if _is_sentence(value) else value


def _is_sentence(value):
    return isinstance(value, str) and value.count(" ") >= 3


@pytest.mark.parametrize("name", ["adverts", "events"])
def test_a_fit_keeps_its_json(name, capsys):
    assert command(["fit", str(STORED / f"{name}.csv"), "--json"]) == 0
    today = json.loads(capsys.readouterr().out)
    assert_honours(without_sentences(today), without_sentences(stored(f"fit-{name}.json")), 1e-5)


def test_a_half_finished_sweep_resumes(folder):
    path = folder / "sweep-half.csv"
    kept = path.read_text(encoding="utf-8").splitlines()[1:-1]
    assert command([*RELEASED["sweep"].split(), "-o", path.name]) == 0
    today = path.read_text(encoding="utf-8")
    assert_honours_csv(today, stored("sweep-whole.csv"))
    assert len(kept) == 5 and all(row in today for row in kept)


@pytest.mark.parametrize("case", RELEASED["serve"])
def test_the_server_reads_its_flags_and_variables(case):
    assert_honours(serve_settings(case["flags"].split(), case["variables"]), case["settings"])
