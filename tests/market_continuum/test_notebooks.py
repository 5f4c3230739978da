"""The notebooks run from top to bottom, and what each cell ends with can be shown."""

import ast
import json
from pathlib import Path

import holoviews as hv
import panel as pn
import pytest

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
pytestmark = pytest.mark.filterwarnings("error:A plot against")


def code_cells(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def run(name):
    """The notebook's variables at its end."""
    names = {}
    for cell in code_cells(FOLDER / f"{name}.ipynb"):
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), name, "exec"), names)
        shown = eval(compile(ast.Expression(last.value), name, "eval"), names)
        if isinstance(shown, hv.Overlay | hv.Layout | pn.viewable.Viewer):
            pn.panel(shown).get_root()
        elif shown is not None:
            assert "<table" in shown._repr_html_()
    return names


def test_they_are_stored_without_outputs():
    paths = sorted(FOLDER.glob("*.ipynb"))
    assert [path.stem for path in paths] == ["tour", "your_own_data"]
    cells = [cell for path in paths for cell in code_cells(path)]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)


def test_the_tour_shows_what_it_says():
    names = run("tour")
    mc, selective = names["mc"], names["selective"]
    simulated = names["run"].total_asks[100:].mean()
    survival, paper = (mc.stationary(selective, model).total_asks for model in ("survival", "gas"))
    assert abs(survival - simulated) < (paper - simulated) / 3


def test_the_fit_finds_the_market_that_the_notebook_played(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run("your_own_data")
    result = names["result"]
    standard_error = (result.psi_high - result.psi_low) / (2 * 1.96)
    assert abs(result.psi - names["PSI"]) < 3 * standard_error < 1
    assert result.report["file"]["skipped_rows"] == 0
