"""Work done once a process, so that no viewer waits for it."""

import gc
import logging

from dashboard.live import kernels

log = logging.getLogger(__name__)


def before_viewers(every_page: bool) -> None:
    """Starts no thread, so the process can fork afterwards and share the result."""
    import dashboard.server.application  # noqa: F401

    kernels.warm_up()
    _freeze()


def beside_viewers() -> None:
    """For a thread of a server that already answers."""
    try:
        kernels.warm_up()
    except Exception:
        log.exception("The kernels could not be compiled")
    else:
        _freeze()


def _freeze() -> None:
    """Hide what lives for ever from the full collection that follows each closed session."""
    gc.collect()
    gc.freeze()
