"""Where runs are done: this machine's cores, or a Dask cluster. Both give standard futures."""

import logging
import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from typing import Any, NamedTuple

from engine import checks, sources
from engine.errors import InputError
from engine.stochastic.ensemble import MAX_WORKERS

CONNECT_SECONDS = 10
CLUSTER_BACKLOG = 2000
"""Tasks handed to a scheduler at a time; enough for any workers that join later."""


class Pool(NamedTuple):
    submit: Callable[..., Future[Any]]
    backlog: int
    """How many unfinished tasks to keep submitted."""
    workers: Callable[[], int]
    crashes: tuple[type[Exception], ...] = ()
    """Errors that blame one task for the death of its workers; any other blames the pool."""


@contextmanager
def local_pool(workers: int | None = None) -> Iterator[Pool]:
    """Threads, since the kernels release the GIL; by default one for each core."""
    count = checks.whole_number("workers", _cores() if workers is None else workers, 1, MAX_WORKERS)
    # Unlike an executor's, these threads do not hold up Ctrl-C until their runs end.
    with ThreadPool(count) as threads:

        def submit(task: Callable[..., Any], *arguments: Any) -> Future[Any]:
            future: Future[Any] = Future()
            threads.apply_async(task, arguments, {}, future.set_result, future.set_exception)
            return future

        yield Pool(submit, 2 * count, lambda: count)


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """The workers of the scheduler at `address`. It gives a dead worker's tasks to the others.

    A worker whose engine differs from this one fails each task with an InputError. The check
    travels with the task, since workers can join at any time.
    """
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed; install it with "
            "pip install '.[dask]' in the project's folder"
        ) from None
    # Its own log would bury the one line that says what went wrong.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    if not address.strip():
        raise InputError("scheduler must be an address like tcp://HOST:8786; got an empty one")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s; check the "
            "address, and that `dask scheduler` is running"
        ) from None
    except ValueError as error:
        raise InputError(
            "scheduler must be an address like tcp://HOST:8786; got {got} ({reason})",
            got=repr(address),
            reason=str(error),
        ) from None
    try:
        executor = client.get_executor(pure=False)

        def submit(task: Callable[..., Any], *arguments: Any) -> Future[Any]:
            return executor.submit(pickle.loads, pickle.dumps(_Errand(task, arguments)))

        crashes = (distributed.KilledWorker,)
        yield Pool(submit, CLUSTER_BACKLOG, lambda: len(client.nthreads()), crashes)
    finally:
        client.close()


class _Errand:
    """A task that is checked and carried out as it is unpickled.

    Dask then handles only bytes. If it unpickled our objects itself, a worker with an engine that
    lacks them would die, and the task would get the blame.
    """

    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._call = pickle.dumps((task, arguments))

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_the_same_engine, (sources.engine_digest(), self._call)


def _on_the_same_engine(digest: str, call: bytes) -> Any:
    if sources.engine_digest() != digest:
        import distributed

        raise InputError(
            "the worker at {address} has another engine ({theirs}) than this command ({ours}), so "
            "its results could differ. Install the same release on both, and restart the worker. "
            "Finished runs are kept; the same command resumes",
            address=distributed.get_worker().address,
            theirs=sources.engine_digest(),
            ours=digest,
        )
    task, arguments = pickle.loads(call)
    return task(*arguments)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return min(len(allowed(0)) if allowed else os.cpu_count() or 1, MAX_WORKERS)
