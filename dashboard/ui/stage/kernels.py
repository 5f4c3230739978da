"""Compile the stage's kernels once a process, before any viewer needs them."""

import threading

from dashboard.core.scenario import Scenario
from dashboard.ui.stage import frames
from dashboard.ui.stage.run import Run

ready = threading.Event()
_lock = threading.Lock()


def warm_up() -> None:
    """Play one frame. Seconds with an empty numba cache, a moment with a full one."""
    with _lock:
        if not ready.is_set():
            run = Run(Scenario())
            run.aim(0.01, 1)
            while (samples := run.collect()) is None:
                run.advance_equation()
                run.advance_simulation()
            frames.frame(run, samples, 0.0, 1)
            ready.set()
