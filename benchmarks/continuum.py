"""Times the Continuum page, and what its viewers cost the server and the live streams.

Run it with `python -m benchmarks.continuum`, on Linux. The viewers speak the page's protocol over
real sockets, with no browser, and ask for every figure. A time runs from the turn to the page until
the numbers have arrived. Kernels are loaded beforehand; no result or figure is.
"""

import asyncio
import os
import time
from pathlib import Path

import numpy as np

from dashboard.pages.continuum.plots import KINDS
from tests.browser.harness import Server
from tests.socket_client import Client

SERVE = ["-m", "dashboard.cli", "serve"]
VIEWERS, WATCH_SECONDS = 10, 6.0


def cpu_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


async def turn_to_page(client: Client) -> None:
    await client.ask("tab.set", {"page": "continuum"})
    await client.ask("continuum.choose", {"observable": "depth", "cancelled": False, "seen": 0})
    await client.ask("continuum.figure", "maps")


def is_filled(client: Client) -> bool:
    maps = client.latest.get("continuum.maps", {}).get("maps")
    return bool(maps) and all((one["source"] >= 0).all() for one in maps.values())


async def visit(server: Server) -> dict[str, tuple[float, float]]:
    """The seconds, and the server's CPU seconds, until each stage of the page."""
    client = await Client(server.url).open()
    stages = {
        "every map filled": lambda: is_filled(client),
        "cut and temperatures": lambda: "<table" in client.views.get("continuum-fits", ""),
        "every map sharp": lambda: "<progress" not in client.views["continuum-progress"],
    }
    start, cpu, reached = time.perf_counter(), cpu_seconds(server), {}
    await turn_to_page(client)
    for name, condition in stages.items():
        while not condition():
            await asyncio.sleep(0.01)
        reached[name] = time.perf_counter() - start, cpu_seconds(server) - cpu
        for kind in KINDS:
            await client.ask("continuum.figure", kind)
    client.close()
    return reached


async def watch(clients: list[Client]) -> tuple[float, float]:
    """Samples a second for each live viewer, and the 95th percentile of a slider's wait."""
    start, before = time.perf_counter(), sum(one.counts["samples"] for one in clients[1:])
    waits: list[float] = []
    while time.perf_counter() - start < WATCH_SECONDS:
        waits.append(await clients[0].move(phi=15 + (len(waits) + start) % 2))
        await asyncio.sleep(0.1)
    samples = sum(one.counts["samples"] for one in clients[1:]) - before
    rate = samples / (len(clients) - 1) / (time.perf_counter() - start)
    return rate, float(np.quantile(waits, 0.95))


async def measure(server: Server) -> None:
    warming = await Client(f"{server.url}?phi=2&bins=10").open()
    await warming.ask("tab.set", {"page": "continuum"})
    await warming.ask("continuum.choose", {"observable": "depth", "seen": 0})
    await warming.until(lambda: is_filled(warming))
    warming.close()
    for viewer in ("first viewer", "later viewer"):
        for name, (seconds, cpu) in (await visit(server)).items():
            print(f"{viewer}, {name}: {seconds:.2f} s, and {cpu:.2f} s of the server's CPU")

    live = [await Client(server.url).open() for _ in range(VIEWERS)]
    alone = await watch(live)
    # Each has a market of its own, so that no result is shared.
    others = [await Client(f"{server.url}?phi={16 + one}").open() for one in range(VIEWERS)]
    beside, *_ = await asyncio.gather(watch(live), *map(turn_to_page, others))
    print(
        f"{VIEWERS} live viewers while {VIEWERS} others open the page: "
        f"{beside[0] / alone[0]:.0%} of their samples; a slider's wait, at the 95th percentile, "
        f"goes from {1000 * alone[1]:.0f} to {1000 * beside[1]:.0f} ms"
    )
    for client in (*live, *others):
        client.close()


def main() -> None:
    with Server(SERVE, path="/") as server:
        asyncio.run(measure(server))


if __name__ == "__main__":
    main()
