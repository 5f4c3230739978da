"""The time of `reproduce`, and of the whole Paper page: `python -m benchmarks.paper`."""

import asyncio
import re
import subprocess
import sys
import tempfile
import time

from benchmarks.table import report
from tests.browser.harness import Server
from tests.socket_client import Client


async def read_paper(url: str, seed: int) -> None:
    reader = await Client(f"{url}?page=paper").open(frames=0)
    await reader.ask("paper.follow", {"seed": seed, "running": True})
    await reader.until(lambda: f"Seed {seed}." in reader.views.get("paper-status", ""))
    for name, figure in re.findall(
        r'data-name="(figure-(\d+)-\w+)"', "".join(reader.views.values())
    ):
        await reader.ask("paper.plot", {"seed": seed, "figure": figure, "name": name})
    reader.close()


async def measure(url: str) -> None:
    for viewer in ("first", "later"):
        began = time.perf_counter()
        await read_paper(url, 1)
        report(f"Paper page, {viewer} viewer", f"{time.perf_counter() - began:.2f} s")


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
