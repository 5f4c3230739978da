"""A class on one server: `python -m benchmarks.classroom [PART ...]`.

Real websocket clients on loopback, which share this machine's cores with the server. The peer of
each figure is a lone viewer on the same server in the same run.
"""

import argparse
import asyncio
import contextlib
import itertools
import random
import time

import numpy as np
import psutil

from benchmarks.continuum import turn_to_page
from benchmarks.paper import read_paper
from benchmarks.table import report
from tests.browser.harness import Server
from tests.socket_client import Client

SPEED = 100
SECONDS_BETWEEN_DRAGS = 5
MOVES_A_DRAG = 5
SECONDS_TO_FREE = 45
SLIDERS = {
    "formality": lambda share: share,
    "phi": lambda share: 10 ** (-1 + 4 * share),
    "delta": lambda share: 10 ** (-3 + 3 * share),
    "kappa": lambda share: 10 ** (-5 + 15 * share),
    "psi": lambda share: 50 * share,
    "lam": lambda share: 10 ** (-1 + 2 * share),
}


def serve(processes=1):
    command = [
        "-m",
        "dashboard.cli",
        "serve",
        "--processes",
        str(processes),
        "--max-viewers",
        "200",
    ]
    return Server(command, path="/")


def family(server):
    parent = psutil.Process(server.process.pid)
    return [parent, *parent.children(recursive=True)]


def megabytes(server):
    return sum(process.memory_full_info().uss for process in family(server)) / 1e6


def threads(server):
    return sum(process.num_threads() for process in family(server))


def cpu_seconds(server):
    return sum(sum(process.cpu_times()[:2]) for process in family(server))


@contextlib.asynccontextmanager
async def viewers(server, count):
    clients = await asyncio.gather(*(Client(server.url).open() for _ in range(count)))
    try:
        yield clients
    finally:
        for client in clients:
            client.close()


async def fiddle(client, seed, seconds):
    """Every few seconds, jump a slider to anywhere in its span and drag it on from there."""
    rng, waits, end = random.Random(seed), [], time.monotonic() + seconds
    while (pause := rng.uniform(0, 2 * SECONDS_BETWEEN_DRAGS)) < end - time.monotonic():
        await asyncio.sleep(pause)
        name, share = rng.choice(list(SLIDERS)), rng.uniform(0, 0.9)
        for move in range(MOVES_A_DRAG):
            waits.append(await client.move(**{name: SLIDERS[name](share + 0.02 * move)}))
    await asyncio.sleep(end - time.monotonic())
    return waits


def tallies(clients):
    """For each: samples, the time reached, pictures, dry pictures and bytes."""
    for client in clients:
        client.playback.play_until(time.monotonic())
    return np.array(
        [
            (c.counts["samples"], c.playback.time, c.playback.pictures, c.playback.dry, c.bytes)
            for c in clients
        ]
    )


async def lesson(server, clients, seconds, seed=0):
    """What the viewers got while each moved its sliders, and the server's CPU."""
    began, cpu, before = time.monotonic(), cpu_seconds(server), tallies(clients)
    waits = await asyncio.gather(
        *(fiddle(c, f"{seed} {k}", seconds) for k, c in enumerate(clients))
    )
    took = time.monotonic() - began
    samples, played, pictures, dry, _ = (tallies(clients) - before).T
    return {
        "samples": samples.min() / took,
        "pace": played.min() / took / SPEED,
        "dry": dry.sum() / pictures.sum(),
        "driest": (dry / pictures).max(),
        "wait": 1000 * np.percentile(list(itertools.chain(*waits)), 95),
        "cpu": (cpu_seconds(server) - cpu) / took,
        "dropped": sum(client.dropped for client in clients),
    }


def report_lesson(got, peer, peer_name):
    share, slower = got["samples"] / peer["samples"], got["wait"] / peer["wait"]
    samples = f"{got['samples']:.1f} ({share:.2f} × {peer_name})"
    dry = f"{got['dry']:.2%} (worst viewer {got['driest']:.2%})"
    wait = f"{got['wait']:.0f} ms ({slower:.1f} × {peer_name})"
    report("  samples a second, slowest viewer", samples, "≥ 0.9 ×")
    report("  playback runs dry", dry, "< 1 %")
    report("  clock pace, slowest viewer", f"{got['pace']:.0%}", "≥ 98 %")
    report("  slider to frame, 95th percentile", wait, "≤ 200 ms")
    report("  dropped", str(got["dropped"]), "0")
    report("  server load", f"{got['cpu']:.2f} cores")


async def crowd(sizes, processes):
    with serve(processes) as server:
        async with viewers(server, 1) as lone:
            alone = await lesson(server, lone, 20)
        report("1 viewer: samples a second", f"{alone['samples']:.1f}")
        report("1 viewer: slider to frame, 95th percentile", f"{alone['wait']:.0f} ms")
        for size in sizes:
            began, before = time.monotonic(), megabytes(server)
            async with viewers(server, size) as clients:
                report(f"{size} viewers: all live after", f"{time.monotonic() - began:.1f} s")
                report_lesson(await lesson(server, clients, 30), alone, "alone")
                if size == sizes[0]:
                    each = (megabytes(server) - before) / size
                    report("  memory a viewer", f"{each:.1f} MB", "≤ 10 MB")


async def one_process():
    await crowd([30, 15, 60], 1)


async def two_processes():
    await crowd([100], 2)


async def stream(seconds=10):
    """The bytes of Bokeh's messages, with no compression."""
    with serve() as server:
        for bins, target in ((100, "≤ 25 kB/s"), (1000, "≤ 80 kB/s")):
            client = await Client(f"{server.url}?bins={bins}").open(frames=8)
            before = client.bytes
            await asyncio.sleep(seconds)
            rate = (client.bytes - before) / seconds / 1e3
            report(f"a viewer's stream at {bins} bins", f"{rate:.1f} kB/s", target)
            client.close()


async def churn():
    """Two rounds of 200 opens and closes: the first sets the allocator's high-water mark."""
    with serve() as server:
        for opens in (10, 200, 200):
            for _ in range(opens // 10):
                async with viewers(server, 10):
                    await asyncio.sleep(0.2)
            await asyncio.sleep(SECONDS_TO_FREE)
            report(
                f"after {opens} more opens and closes",
                f"{megabytes(server):.0f} MB, {threads(server)} threads",
                "level",
            )


async def idlers():
    """Hidden tabs, and clients that stop reading but keep asking for frames and files."""
    with serve() as server:
        async with viewers(server, 30) as clients:
            shown = await idle_load(server)
            for client in clients:
                client.drawing = False
            await asyncio.sleep(5)
            hidden = await idle_load(server)
        report("30 tabs in sight, server load", f"{shown:.3f} cores")
        report(
            "30 hidden tabs", f"{hidden:.3f} ({hidden / shown:.2f} × in sight)", "almost nothing"
        )
        async with viewers(server, 15) as clients:
            readers, stalled = clients[:10], clients[10:]
            before, memory = await lesson(server, readers, 15), megabytes(server)
            for client in stalled:
                client.stop_reading()
                for _ in range(300):
                    client.tell("stage.export", "profiles", answered=True)
            await asyncio.sleep(5)
            after = await lesson(server, readers, 15)
            report(
                "10 viewers beside 5 stalled: samples a second",
                f"{after['samples']:.1f} ({after['samples'] / before['samples']:.2f} × before)",
                "unchanged",
            )
            report("  growth of memory", f"{megabytes(server) - memory:.1f} MB", "none")


async def long_work():
    """Live viewers, while as many others open the pages that compute the most."""
    with serve() as server:
        async with viewers(server, 15) as clients:
            watchers, explorers = clients[:10], clients[10:]
            before = await lesson(server, watchers, 20)
            visits = [*map(turn_to_page, explorers), *(read_paper(server.url, 1) for _ in range(5))]
            during, *_ = await asyncio.gather(lesson(server, watchers, 20), *visits)
        print("10 viewers beside 10 on Continuum and Paper")
        report_lesson(during, before, "before")


async def idle_load(server, seconds=10):
    before = cpu_seconds(server)
    await asyncio.sleep(seconds)
    return (cpu_seconds(server) - before) / seconds


async def soak(minutes=20):
    with serve() as server:
        async with viewers(server, 30) as clients:
            for minute in range(2, minutes + 1, 2):
                result = await lesson(server, clients, 120, seed=minute)
                state = f"{megabytes(server):.0f} MB, {threads(server)} threads"
                report(
                    f"30 viewers, minute {minute}: {result['dry']:.2%} dry",
                    state,
                    "level",
                )


PARTS = {
    "30": one_process,
    "100": two_processes,
    "stream": stream,
    "churn": churn,
    "idlers": idlers,
    "pages": long_work,
    "soak": soak,
}


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"of {', '.join(PARTS)}; by default all but the 20-minute soak",
    )
    parts = parser.parse_args(words).parts or [name for name in PARTS if name != "soak"]
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in parts:
        print(f"Classroom: {name}")
        asyncio.run(PARTS[name]())


if __name__ == "__main__":
    main()
