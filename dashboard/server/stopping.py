"""How the server ends."""

import os
import signal
from collections.abc import Callable
from typing import NoReturn

SIGNALS = (signal.SIGINT, signal.SIGTERM)


def leave(status: int = 0) -> NoReturn:
    """End this process now.

    A normal exit would wait for threads inside a kernel or the compiler, which nothing can
    interrupt. Nothing is lost: each viewer's setting is in its URL, and numba writes its cache
    by renaming whole files.
    """
    os._exit(status)


def on_signals(stop: Callable[[], object] = leave) -> None:
    for number in SIGNALS:
        signal.signal(number, lambda *_: stop())
