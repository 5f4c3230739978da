"""What is past a limit is refused within 5 s and 400 MB, and stalls no other thread."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from engine.data import fit
from engine.errors import InputError
from tests.engine.data.hostile import FILES


def test_each_is_refused_early(tmp_path):
    for name, (make, _) in FILES.items():
        (tmp_path / name).write_bytes(make())
    command = [sys.executable, "-m", "tests.engine.data.hostile", str(tmp_path)]
    found = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[3], timeout=300))
    for name, (_, message) in FILES.items():
        cost = found[name]
        assert cost.get("error") == "InputError" and message in cost["message"], (name, cost)
        assert cost["seconds"] < 5 and cost["bytes"] < 400e6 and cost["stall"] < 1, (name, cost)


def test_a_frame_has_the_same_limits():
    with pytest.raises(InputError, match="500 columns"):
        fit(pd.DataFrame(columns=range(501)))
    with pytest.raises(InputError, match="200 MB"):
        fit(pd.DataFrame({"side": pd.Series(["x" * 10**6] * 1000, dtype=object)}))
