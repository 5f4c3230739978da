"""How the engine's benchmarks take their times."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from engine.arrays import Floats


def best_seconds(
    *jobs: Callable[[], object], rounds: int = 20, clock: Callable[[], float] = time.thread_time
) -> Floats:
    """The jobs take turns, so that a busy moment does not favour one of them."""
    seconds = np.empty((rounds, len(jobs)))
    for turn, index in np.ndindex(seconds.shape):
        began = clock()
        jobs[index]()
        seconds[turn, index] = clock() - began
    return seconds.min(axis=0)


def compile_seconds(work: str) -> float:
    """The CPU time of `work`, which may use `engine`, in a new process with no cached kernels."""
    script = (
        f"import time, engine\nbegan = time.process_time()\n{work}\n"
        "print(time.process_time() - began)"
    )
    with tempfile.TemporaryDirectory() as empty:
        printed = subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parents[1],
            env={**os.environ, "NUMBA_CACHE_DIR": empty},
        )
    return float(printed)
