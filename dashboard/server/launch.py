"""Starts the server. The order matters, so the heavy imports wait inside the functions."""

import asyncio
import contextlib
import logging
import os
import socket

from dashboard.core import addresses, admission
from dashboard.server import network, stopping
from dashboard.server.settings import Settings

OPEN_FILES = 8192


def serve(settings: Settings) -> int:
    """Serve until a signal ends the process."""
    if settings.processes > 1 and not hasattr(os, "fork"):
        from engine.errors import InputError

        raise InputError(
            "--processes must be 1 on this system, which cannot fork; got {count}. "
            "Start a server a core instead, each on its own port",
            count=settings.processes,
        )
    stopping.on_signals()
    # From here on a browser that comes early waits, and is not refused.
    listeners = network.listen(settings)
    hosts, ports = zip(*(listener.getsockname()[:2] for listener in listeners), strict=True)
    addresses.listening = addresses.Listening(hosts, ports[0], f"{settings.prefix}/")
    _prepare_process(settings)
    if settings.warm or settings.processes > 1:
        from dashboard.server import warming

        print("Preparing the kernels; the first time, they must be compiled.", flush=True)
        warming.before_viewers(every_page=settings.warm)
    print(network.welcome(settings), flush=True)
    if settings.processes > 1:
        from dashboard.server.processes import Dispatcher

        Dispatcher(settings, listeners).run()
    else:
        asyncio.run(_serve_alone(settings, listeners))
    return 0


def _prepare_process(settings: Settings) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    if settings.max_viewers is not None:
        os.environ[admission.LIMIT_VARIABLE] = str(settings.max_viewers)
    # OpenBLAS would start a thread a core at import: before a fork, and spinning against ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _allow_open_files()


def _allow_open_files() -> None:
    """A browser opens six connections, and macOS starts a process with room for 256."""
    # Windows has neither the module nor the limit.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < soft < OPEN_FILES:
            wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


async def _serve_alone(settings: Settings, listeners: list[socket.socket]) -> None:
    from dashboard.server import application, warming

    web = application.start(settings)
    application.Server(web).add_sockets(listeners)
    await warming.beside_viewers(has_viewers=lambda: bool(web.get_sessions("/")))
    await asyncio.Event().wait()
