"""The shared pool for long work."""

import asyncio
import itertools
import threading
import time
from functools import partial

from dashboard import turns
from dashboard.core.jobs import WORKERS, Jobs
from dashboard.core.session import Session


class Unlocked(Session):
    """A session with no server, whose changes apply at once."""

    def __init__(self):
        self.closed, self._tasks = False, set()

    async def change(self, update):
        update()


async def ended(*jobs):
    async with asyncio.timeout(30):
        while not all(job.ended for job in jobs):
            await asyncio.sleep(0.005)


def test_results_keep_their_places_and_the_end_is_reported_once():
    async def scene():
        reports = []
        tasks = [partial(pow, k, 2) for k in range(20)]
        job = Jobs(Unlocked()).start(tasks, lambda job: reports.append(job.ended))
        await ended(job)
        assert job.succeeded and job.results == {k: k * k for k in range(20)}
        assert reports.count(True) == 1

    asyncio.run(scene())


def test_the_pool_is_bounded_and_a_newcomer_does_not_wait_for_a_long_job():
    threads = set()

    def task():
        threads.add(threading.current_thread())
        time.sleep(0.005)

    async def scene():
        hog = Jobs(Unlocked())
        long = [hog.start([task] * 500, lambda job: None) for _ in range(3)]
        short = Jobs(Unlocked()).start([task] * 4, lambda job: None)
        await ended(short)
        assert sum(len(job.results) for job in long) < 500
        for job in long:
            job.cancel()
        await ended(*long)
        assert not any(job.succeeded for job in long)

    asyncio.run(scene())
    assert len(threads) <= WORKERS


def test_a_failure_ends_the_job_with_its_message():
    async def scene():
        tasks = [partial(int, "x"), *[partial(time.sleep, 0.01)] * 200]
        job = Jobs(Unlocked()).start(tasks, lambda job: None)
        await ended(job)
        assert "'x'" in job.error and len(job.results) < 200

    asyncio.run(scene())


def test_closing_the_tab_stops_its_work():
    async def scene():
        session = Unlocked()
        job = Jobs(session).start([partial(time.sleep, 0.01)] * 200, lambda job: None)
        await asyncio.sleep(0.03)
        session.close()
        done = len(job.results)
        await asyncio.sleep(0.1)
        assert len(job.results) == done < 200

    asyncio.run(scene())


def test_slow_updates_of_several_viewers_leave_the_loop_to_a_playing_stream(monkeypatch):
    monkeypatch.setattr(turns, "playing", {"a stream"})
    order = []

    def update():
        time.sleep(0.01)
        order.append("update")

    async def stream():
        while True:
            order.append("frame")
            await asyncio.sleep(0)

    async def scene():
        frames = asyncio.create_task(stream())
        await asyncio.gather(*(turns.change(Unlocked(), update) for _ in range(5)))
        frames.cancel()

    asyncio.run(scene())
    assert order.count("update") == 5
    assert ("update", "update") not in itertools.pairwise(order)
