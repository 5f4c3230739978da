"""Long work from all viewers, through one bounded pool of threads.

The live streams have a pool of their own, so nothing queued here can hold up a frame. A viewer has
at most WORKERS tasks in the pool's queue, which makes it take turns between viewers.
"""

import asyncio
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from dashboard import turns
from dashboard.session import Session

log = logging.getLogger(__name__)

WORKERS = min(os.cpu_count() or 1, 8)
REPORT_SECONDS = 0.25
# Threads start with the first task, so making the pool at import is safe before a fork.
_POOL = ThreadPoolExecutor(WORKERS, thread_name_prefix="job")


class Job:
    """A list of tasks on its way through the pool."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.results: dict[int, Any] = {}
        """The result of each finished task, by its place in the list."""
        self.error: str | None = None
        """Why a task failed; the first failure ends the job."""
        self.cancelled = False
        self.ended = False

    @property
    def succeeded(self) -> bool:
        return self.ended and len(self.results) == self.total and not self.cancelled

    def cancel(self) -> None:
        """Start no more tasks. Those that are running finish first."""
        self.cancelled = True


class Jobs:
    """One viewer's access to the pool."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._slots = asyncio.Semaphore(WORKERS)

    def start(self, tasks: Sequence[Callable[[], Any]], report: Callable[[Job], object]) -> Job:
        """Run `tasks` in threads, in order. Keep each short: a job can stop only between tasks.

        `report` runs on the event loop with the document locked: a few times a second while
        results arrive, and exactly once with `job.ended` set.
        """
        job = Job(len(tasks))
        self._session.spawn(self._run(job, tasks, partial(report, job)))
        return job

    async def _run(
        self, job: Job, tasks: Sequence[Callable[[], Any]], report: Callable[[], object]
    ) -> None:
        queue = iter(enumerate(tasks))
        workers = {self._session.spawn(self._work(job, queue)) for _ in range(WORKERS)}
        reported = 0
        while workers := (await asyncio.wait(workers, timeout=REPORT_SECONDS))[1]:
            if len(job.results) > reported and not job.cancelled:
                reported = len(job.results)
                await turns.change(self._session, report)
        job.ended = True
        await turns.change(self._session, report)

    async def _work(self, job: Job, queue: Iterator[tuple[int, Callable[[], Any]]]) -> None:
        for index, task in queue:
            async with self._slots:
                if job.cancelled or job.error:
                    return
                try:
                    job.results[index] = await asyncio.wrap_future(_POOL.submit(task))
                except Exception as error:
                    job.error = describe_failure(error)


def describe_failure(error: Exception) -> str:
    """A ValueError is the engine explaining a limit. Anything else is a fault, and is logged."""
    if isinstance(error, ValueError):
        return str(error)
    log.error("Background work failed", exc_info=error)
    return f"{type(error).__name__}: {error}"
