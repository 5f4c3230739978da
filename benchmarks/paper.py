"""The reproduction's time, and what the Paper page costs its viewers and those who watch Live.

Run `python -m benchmarks.paper`. Each viewer of Paper asks for all its plots. The peer is the same
viewers of Live with nobody on Paper, in the same run.
"""

import asyncio
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable

import numpy as np

from benchmarks.table import report
from tests.browser.harness import Server
from tests.socket_client import Client

LIVE_VIEWERS, PAPER_VIEWERS = 10, 10
QUIET_SECONDS = 8


async def read_paper(url: str, seed: int) -> None:
    reader = await Client(f"{url}?page=paper").open(frames=0)
    await reader.ask("paper.follow", {"seed": seed, "running": True})
    await reader.until(lambda: f"Seed {seed}." in reader.views.get("paper-status", ""))
    for name, figure in re.findall(
        r'data-name="(figure-(\d+)-\w+)"', "".join(reader.views.values())
    ):
        await reader.ask("paper.plot", {"seed": seed, "figure": figure, "name": name})
    reader.close()


async def watch(live: list[Client], work: Awaitable[object]) -> tuple[float, float, float]:
    """While `work` lasts: its seconds, Live's samples a second, and a slider's 95th percentile."""
    before, began = sum(one.counts["samples"] for one in live[1:]), time.perf_counter()
    task, waits = asyncio.ensure_future(work), []
    while not task.done():
        waits.append(await live[0].move(phi=15 + time.perf_counter() % 5))
        await asyncio.wait([task], timeout=0.2)
    await task
    seconds = time.perf_counter() - began
    samples = sum(one.counts["samples"] for one in live[1:]) - before
    return seconds, samples / seconds, float(np.percentile(waits, 95))


async def measure(url: str) -> None:
    live = [await Client(url).open() for _ in range(LIVE_VIEWERS)]
    _, usual, wait = await watch(live, asyncio.sleep(QUIET_SECONDS))
    report("Live alone", f"slider {1000 * wait:.0f} ms")
    for name in ("first viewers", "later viewers"):
        readers = asyncio.gather(*(read_paper(url, 1) for _ in range(PAPER_VIEWERS)))
        seconds, rate, wait = await watch(live, readers)
        beside = f"Live gets {rate / usual:.0%} of its samples, slider {1000 * wait:.0f} ms"
        report(f"Paper page, {PAPER_VIEWERS} {name}", f"{seconds:.1f} s; {beside}")
    began = time.perf_counter()
    await read_paper(url, 1)
    report("Paper page, one later viewer", f"{time.perf_counter() - began:.2f} s")
    for one in live:
        one.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-m", "dashboard.cli", "reproduce", "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        report("market-continuum reproduce", f"{seconds:.1f} s", "under 60 s", seconds < 60)
    with Server(["-m", "dashboard.cli", "serve"], path="/") as server:
        asyncio.run(measure(server.url))


if __name__ == "__main__":
    main()
