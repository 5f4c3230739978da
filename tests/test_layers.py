import subprocess
import sys
from pathlib import Path

IMPORT_ALL_OF_THE_ENGINE = """
import importlib, pkgutil, sys, engine
for module in pkgutil.walk_packages(engine.__path__, "engine."):
    importlib.import_module(module.name)
print(*{name.partition(".")[0] for name in sys.modules})
"""


def test_the_engine_knows_nothing_of_the_dashboard():
    command = [sys.executable, "-c", IMPORT_ALL_OF_THE_ENGINE]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).split()
    assert "numba" in loaded
    assert set(loaded).isdisjoint({"dashboard", "panel", "bokeh", "holoviews", "param"})
