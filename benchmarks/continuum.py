"""Times the Continuum page, and what its viewers cost the server.

Run it with `python -m benchmarks.continuum`, on Linux. The viewers speak the page's protocol over
real sockets, with no browser, and ask for every figure. A time runs from the turn to the page until
the numbers have arrived. Kernels are loaded beforehand; no result or figure is.
"""

import asyncio
import os
import time
from pathlib import Path

from dashboard.pages.continuum.plots import KINDS
from tests.browser.harness import Server
from tests.socket_client import Client

SERVE = ["-m", "dashboard.cli", "serve"]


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


async def measure(server: Server) -> None:
    warming = await Client(f"{server.url}?phi=2&bins=10").open()
    await warming.ask("tab.set", {"page": "continuum"})
    await warming.ask("continuum.choose", {"observable": "depth", "seen": 0})
    await warming.until(lambda: is_filled(warming))
    warming.close()
    for viewer in ("first viewer", "later viewer"):
        for name, (seconds, cpu) in (await visit(server)).items():
            print(f"{viewer}, {name}: {seconds:.2f} s, and {cpu:.2f} s of the server's CPU")


def main() -> None:
    with Server(SERVE, path="/") as server:
        asyncio.run(measure(server))


if __name__ == "__main__":
    main()
