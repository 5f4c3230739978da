"""What is written twice, once for the browser, gives the same answers."""

import math
from typing import get_args

import numpy as np
import pytest

from dashboard.core import wire
from dashboard.core.numbers import Style, format_number
from tests.node import run_script
from tests.socket_client import Playback


def test_numbers_are_written_alike():
    rng = np.random.default_rng(1)
    ties = (0.5, 0.995, 0.9995, 1, 1.005, 1.125, 1.25, 2.5, 9.5, 9.95, 9.995, 9.9999)
    sizes = [tie * 10.0**power for tie in ties for power in range(-6, 24)]
    sizes += [0, 1e-300, 1e300, *10 ** rng.uniform(-12, 12, 1000), *range(1000)]
    cases = [
        (sign * size, style) for size in sizes for sign in (1, -1) for style in get_args(Style)
    ]
    cases.append((None, "value"))
    script = """const {formatNumber} = await import("./dashboard/core/numbers.js");
        return given.map((one) => formatNumber(...one));"""
    assert run_script(script, cases) == [format_number(*case) for case in cases]
    examples = [(0.0123456, "value"), (1e10, "value"), (0.2, "readout"), (-156887, "count")]
    assert [format_number(*one) for one in examples] == ["0.0123", "1e10", "0.20", "−156,887"]


def test_a_message_arrives_as_it_was_sent():
    arrays = {kind: np.arange(3, dtype=kind) for kind in ("uint8", "float64", "uint16", "int64")}
    message = arrays | {"φ": [math.nan, np.float32("inf"), np.int64(3)], "t": np.tri(2).T}
    script = """const {decode} = await import("./dashboard/core/wire.js");
        const entries = Object.entries(decode(Uint8Array.from(given).buffer));
        return entries.map(([key, one]) => [key, one.constructor.name, [...one]]);"""
    assert run_script(script, list(wire.encode(message))) == [
        ["uint8", "Uint8Array", [0, 1, 2]],
        ["float64", "Float64Array", [0, 1, 2]],
        ["uint16", "Uint16Array", [0, 1, 2]],
        ["int64", "Float64Array", [0, 1, 2]],
        ["φ", "Array", [None, None, 3]],
        ["t", "Float64Array", [1, 1, 0, 1]],
    ]


def test_the_benchmarks_viewer_plays_as_the_page_does():
    supplies = [one for supply in (30, 5, 100, 400) for one in (supply, *[0] * 59)]
    script = """const playback = new (await import("./dashboard/ui/stage/playback.js")).Playback();
        playback.pace = 100;
        return given.map((more) => {
          playback.end += more;
          playback.advance(1 / 60);
          return playback.time;
        });"""
    twin = Playback()
    twin.pace = 100
    for more, time in zip(supplies, run_script(script, supplies), strict=True):
        twin.end += more
        twin.advance(1 / 60)
        assert twin.time == pytest.approx(time)
