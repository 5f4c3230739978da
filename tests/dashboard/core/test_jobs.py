"""The shared pool for long work."""

import asyncio
import threading
import time

import pytest

from dashboard.core.jobs import WORKERS, Jobs, Shared


def test_results_keep_their_places_and_a_failure_reaches_who_asked():
    async def scene():
        jobs = Jobs()
        squares = await asyncio.gather(*(jobs.run(pow, k, 2) for k in range(20)))
        assert squares == [k * k for k in range(20)]
        for _ in range(WORKERS + 1):
            with pytest.raises(ValueError, match="'x'"):
                await jobs.run(int, "x")

    asyncio.run(asyncio.wait_for(scene(), 30))


def test_the_pool_is_bounded_a_newcomer_gets_a_turn_and_cancelling_stops_the_work():
    threads = []

    def task():
        threads.append(threading.current_thread())
        time.sleep(0.005)

    async def scene():
        hog, newcomer = Jobs(), Jobs()
        long = asyncio.gather(*(hog.run(task) for _ in range(1500)), return_exceptions=True)
        await asyncio.gather(*(newcomer.run(task) for _ in range(4)))
        long.cancel()
        done = len(threads)
        await asyncio.sleep(0.1)
        assert len(threads) <= done + WORKERS < 500

    asyncio.run(scene())
    assert len(set(threads)) <= WORKERS


def test_cancelling_over_and_over_does_not_fill_the_pool():
    gate, begun = threading.Event(), []

    async def scene():
        jobs = Jobs()
        for _ in range(100):
            task = asyncio.create_task(jobs.run(lambda: begun.append(gate.wait(30))))
            await asyncio.sleep(0)
            task.cancel()
        gate.set()
        await jobs.run(time.sleep, 0.05)

    asyncio.run(scene())
    assert len(begun) == WORKERS


def test_a_shared_result_is_worked_out_once_and_a_failure_is_not_kept():
    calls = []
    shared = Shared(lambda k: calls.append(k) or 1 / k, size=2)

    async def scene():
        leaver = asyncio.create_task(Jobs().share(shared, 4))
        await asyncio.sleep(0)
        leaver.cancel()
        assert await asyncio.gather(*(Jobs().share(shared, 4) for _ in range(9))) == [0.25] * 9
        for _ in range(2):
            with pytest.raises(ZeroDivisionError):
                await Jobs().share(shared, 0)
        for k in (4, 5, 6, 4):
            await Jobs().share(shared, k)

    asyncio.run(scene())
    assert calls == [4, 0, 0, 5, 6, 4]
