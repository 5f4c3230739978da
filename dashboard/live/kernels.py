"""Compile the live page's kernels once a process, before any viewer needs them."""

import threading

from dashboard.live import frames
from dashboard.live.run import Run
from dashboard.scenario import Scenario

ready = threading.Event()
_lock = threading.Lock()


def warm_up() -> None:
    """Play one frame. Seconds with an empty numba cache, a moment with a full one."""
    with _lock:
        if not ready.is_set():
            run = Run(Scenario())
            run.aim(1.0)
            run.advance_equation()
            run.advance_simulation()
            run.arrive()
            frames.moment(run, 0.0, 1, with_readouts=True)
            ready.set()
