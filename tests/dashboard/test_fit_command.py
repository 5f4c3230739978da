import io
import json
import shlex
import subprocess
import sys

import pytest

from dashboard.cli import main
from engine.data import fit
from engine.data.samples import sample_file
from tests.engine.data.tables import adverts, log
from tests.engine.data.test_published_formats import apart


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def file(tmp_path):
    return tmp_path / "market.csv"


@pytest.mark.parametrize(
    ("sample", "verdict", "finite"),
    [
        ("In between", "estimated", ["psi", "psi_low", "psi_high"]),
        ("Order book", "order-book", ["psi_low"]),
        ("Adverts only", "not-identified", []),
    ],
)
def test_json_is_one_strict_object(file, capsys, sample, verdict, finite):
    file.write_bytes(sample_file(sample))
    assert main(["fit", "--json", str(file)]) == 0
    report = strict(capsys.readouterr().out)
    assert (report["format_version"], report["verdict"]) == (1, verdict)
    assert [key for key in ("psi", "psi_low", "psi_high") if report[key] is not None] == finite
    assert report == fit(file).report


def test_the_report_is_in_words(file, capsys):
    file.write_bytes(sample_file("In between"))
    assert main(["fit", str(file)]) == 0
    out = capsys.readouterr().out
    assert out.startswith("Read as an event log")
    assert f"\n\nψ = {fit(file).psi:.3g} per unit of price" in out
    assert "chance would give" in out and "Set aside" in out


def test_options_settle_an_unclear_file(file, capsys):
    file.write_text("when;side;cost\n01/02/2024;buy;1.250\n01/03/2024;sell;1.252\n")
    options = ["--columns", "date=when", "--columns", "price=cost"]
    for more, cause in (([], "decimal"), (["--decimal", "comma"], "day-first or month-first")):
        assert main(["fit", "--json", str(file), *options, *more]) == 2
        out, err = capsys.readouterr()
        assert out == "" and "Row 2" in err and cause in err
    assert main(["fit", "--json", str(file), *options, *more, "--dates", "month-first"]) == 0
    report = strict(capsys.readouterr().out)
    assert (report["reference"], report["duration"]) == (1250, 2)


def test_a_missing_file_and_a_bad_role_are_named(file, capsys):
    assert main(["fit", str(file)]) == 2
    assert "market.csv" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["fit", str(file), "--columns", "cost=x"])
    assert "ROLE=HEADER" in capsys.readouterr().err


def test_a_file_cannot_send_control_codes_to_the_terminal(file, capsys):
    file.write_text("time,side,price,\x1b[2J\n1,ask,1,\n2,bid,\x1b[31m,\n3,bid,2,\n")
    assert main(["fit", str(file)]) == 0
    out = capsys.readouterr().out
    assert "\x1b" not in out and "x1b[31m" in out


def test_a_console_without_greek_still_gets_a_report(file, monkeypatch):
    file.write_bytes(sample_file("Adverts only"))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    assert main(["fit", str(file)]) == 0
    assert b"are not identified" in sys.stdout.buffer.getvalue()


def test_it_reads_standard_input_and_loads_no_dashboard():
    script = (
        "import sys; from dashboard.cli import main; main(['fit', '--json', '-']); "
        "assert not {'panel', 'bokeh'} & sys.modules.keys()"
    )
    out = subprocess.check_output([sys.executable, "-c", script], input=sample_file("Adverts only"))
    assert strict(out)["kind"] == "adverts"


def test_orders_and_trades_in_either_order(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("orders.csv", "trades.csv")]
    for path, table in zip(paths, apart(log()), strict=True):
        table.to_csv(path, index=False)
    for files in (paths, paths[::-1]):
        assert main(["fit", *files, "--json"]) == 0
        assert strict(capsys.readouterr().out)["psi"] == pytest.approx(fit(log()).psi)


@pytest.mark.parametrize(
    "columns",
    [{"side": ["-x", "y z"] * 112}, {"check": ["ok", "no spam", "it's fine", "spam"] * 56}],
    ids=["sides", "where"],
)
def test_a_question_prints_the_flags_that_answer_it(file, capsys, columns):
    adverts().assign(**columns).to_csv(file, index=False)
    assert main(["fit", str(file)]) == 2
    answers = [line for line in capsys.readouterr().err.splitlines() if line.startswith("  --")]
    assert len(answers) == 2
    for flags in answers:
        assert main(["fit", str(file), *shlex.split(flags)]) == 0
