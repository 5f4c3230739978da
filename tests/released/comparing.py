"""What it means to honour a released answer."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

STORED = Path(__file__).parent / "stored"
FIRST_FORMATS = Path(__file__).parents[1] / "dashboard" / "stored"
ROUNDING = 1e-6
"""Another processor may round a solver's sums differently."""


def stored(name):
    text = (STORED / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else text


def plain(value):
    """As JSON would hold it."""
    return json.loads(json.dumps(value, default=lambda array: np.asarray(array).tolist()))


def assert_honours(today, released, rel=ROUNDING, where="the answer"):
    """Equal, but that a mapping may have gained keys."""
    if isinstance(released, dict):
        assert released.keys() - today.keys() == set(), where
        for key, value in released.items():
            assert_honours(today[key], value, rel, f"{where}[{key!r}]")
    elif isinstance(released, list):
        assert len(today) == len(released), where
        for place, value in enumerate(released):
            assert_honours(today[place], value, rel, f"{where}[{place}]")
    elif isinstance(released, float):
        assert today == pytest.approx(released, rel=rel, abs=rel * 1e-3), where
    else:
        assert today == released, where


def columns(text):
    header, *rows = csv.reader(io.StringIO(text))
    return {name: [_cell(row[place]) for row in rows] for place, name in enumerate(header)}


def assert_honours_csv(today, released, rel=ROUNDING):
    """The released columns are there, in their order, with their values."""
    today, released = columns(today), columns(released)
    assert [name for name in today if name in released] == list(released)
    assert_honours(today, released, rel)


def _cell(text):
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
