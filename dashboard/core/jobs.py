"""Long work from all viewers, through one bounded pool of threads.

The live streams have a pool of their own, so nothing queued here can hold up a frame. A viewer has
at most WORKERS jobs in the pool's queue, which makes it take turns between viewers.
"""

import asyncio
import os
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")

WORKERS = min(os.cpu_count() or 1, 8)
# Threads start with the first job, so making the pool at import is safe before a fork.
_POOL = ThreadPoolExecutor(WORKERS, thread_name_prefix="job")


class Shared:
    """Keeps the latest `size` results of `function` for all viewers. A failure is not kept.

    A result must hold no text in one language: phrases, codes and numbers.
    """

    def __init__(self, function: Callable[..., Any], size: int) -> None:
        self.function, self._size = function, size
        self._futures: OrderedDict[Hashable, asyncio.Future[Any]] = OrderedDict()

    def begun(self, arguments: tuple[Hashable, ...]) -> "asyncio.Future[Any] | None":
        future = self._futures.get(arguments)
        if future is None or (future.done() and (future.cancelled() or future.exception())):
            return None
        self._futures.move_to_end(arguments)
        return future

    def begin(self, arguments: tuple[Hashable, ...]) -> "asyncio.Future[Any]":
        future = self._futures[arguments] = _submit(self.function, *arguments)
        while len(self._futures) > self._size:
            self._futures.popitem(last=False)
        return future


class Jobs:
    """One viewer's access to the pool. To cancel, cancel the task that awaits the result.

    Keep each job short: one that has begun runs to its end.
    """

    def __init__(self) -> None:
        self._slots = asyncio.Semaphore(WORKERS)

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        await self._slots.acquire()
        return await self._holding_slot(_submit(function, *arguments))

    async def share(self, shared: Shared, *arguments: Hashable) -> Any:
        """Like `run`, but worked out once however many viewers ask."""
        if (future := shared.begun(arguments)) is None:
            await self._slots.acquire()
            return await self._holding_slot(shared.begun(arguments) or shared.begin(arguments))
        return await asyncio.shield(future)

    async def _holding_slot(self, future: "asyncio.Future[Result]") -> Result:
        # Held until the thread is done, or cancelling over and over would fill the pool's queue.
        future.add_done_callback(lambda _: self._slots.release())
        return await asyncio.shield(future)


def _submit(function: Callable[..., Result], *arguments: Any) -> "asyncio.Future[Result]":
    future = asyncio.get_running_loop().run_in_executor(_POOL, function, *arguments)
    # Whoever asked may have left, and asyncio would log the error as never seen.
    future.add_done_callback(lambda done: done.cancelled() or done.exception())
    return future
