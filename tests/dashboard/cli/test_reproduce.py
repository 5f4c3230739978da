import csv
from dataclasses import replace

import pytest

from dashboard.cli import main
from engine.studies import paper
from engine.studies.paper import informal, small


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_whole_paper_is_written_with_its_data_and_checks(tmp_path, capsys):
    folder = tmp_path / "new" / "report"
    assert main(["reproduce", "--out", str(folder)]) == 0
    checks = [row for row in rows(folder / "checks.csv") if row["result"] != "differs"]
    assert all(float(row["low"]) <= float(row["gap"]) <= float(row["high"]) for row in checks)
    assert all(row["reason"] and row["format_version"] == "1" for row in checks)
    assert f"All {len(checks)} checks pass." in capsys.readouterr().out

    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count(' id="figure-') == 10
    assert page.count(' data-name="figure-') == len(list(folder.glob("figure-*.csv"))) == 14
    totals = rows(folder / "figure-06-totals.csv")
    assert list(totals[0]) == ["method", "side", "time", "orders", "sd", "format_version"]
    assert {(row["method"], bool(row["sd"])) for row in totals} == {
        ("agents", True),
        ("Gillespie", True),
        ("equation", False),
    }


def test_a_failing_check_gives_exit_code_1_and_still_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(paper, "EXPERIMENTS", [informal.EXPERIMENT])
    monkeypatch.setattr(informal, "MARKET", replace(informal.MARKET, sizes="exponential"))
    assert main(["reproduce", "--out", str(tmp_path)]) == 1
    failed = [row["check"] for row in rows(tmp_path / "checks.csv") if row["result"] == "fail"]
    assert "Constant C_a" in failed
    assert "FAIL" in capsys.readouterr().out
    assert "✗ fail" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_seed_decides_the_result_and_the_workers_do_not(tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "EXPERIMENTS", [small.EXPERIMENT])

    def checks(*words):
        main(["reproduce", "--out", str(tmp_path), *words])
        return rows(tmp_path / "checks.csv")

    assert checks("--workers", "1") == checks("--workers", "3") != checks("--seed", "2")


def test_an_interruption_keeps_the_earlier_report(tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    broken = replace(small.EXPERIMENT, plan=lambda seed: {"only": [interrupt]})
    monkeypatch.setattr(paper, "EXPERIMENTS", [broken])
    (tmp_path / "report.html").write_text("earlier")
    assert main(["reproduce", "--out", str(tmp_path)]) == 130
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [([], "must be a folder"), (["--seed", "-1"], "--seed"), (["--workers", "0"], "--workers")],
)
def test_bad_input_is_explained(tmp_path, capsys, words, complaint):
    (tmp_path / "file").write_text("kept")
    assert main(["reproduce", "--out", str(tmp_path / "file"), *words]) == 2
    assert complaint in capsys.readouterr().err
    assert (tmp_path / "file").read_text() == "kept"
