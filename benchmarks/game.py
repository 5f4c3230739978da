"""The class game over real websockets on loopback, with live viewers beside it.

    python -m benchmarks.game [--seconds 30] [--processes 1] [--rules sorted-board] [--only CASE]

Each player acts every 2 s. An action is confirmed when its answer is back. A posted offer is seen
when it reaches a player of the other side, and each such player counts once. A sorted board is the
hardest case, since every player is sent every change of the other side. The clients share the
machine with the server.
"""

import argparse
import asyncio
import tempfile
import time
from random import Random

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.table import report
from tests.browser.harness import Server, launch_chromium
from tests.dashboard.pages.game.seated import Seated, serve
from tests.socket_client import Client

CASES = {"one-room": (1, 200), "ten-rooms": (10, 30)}
ACTION_SECONDS, VIEWERS = 2.0, 3
AIM_SECONDS, AIM_BYTES = 0.2, 650_000


class Room:
    def __init__(self) -> None:
        self.confirmed: list[float] = []
        self.posted: dict[int, float] = {}
        self.sighted: list[tuple[int, float]] = []

    async def fill(self, server: Server, size: int) -> None:
        self.host = await Seated.host(server)
        self.players = [await Seated.join(server, self.host.room) for _ in range(size)]

    async def play(self, player: Seated, rng: Random, until: float) -> None:
        newest = 0

        def look(view: dict) -> None:
            nonlocal newest
            offers = view["trader"]["offers"] if view["trader"] else ()
            fresh = [offer[0] for offer in offers if offer[0] > newest]
            self.sighted += [(number, time.monotonic()) for number in fresh]
            newest = max(fresh, default=newest)

        player.on("game", look)
        due = time.monotonic() + rng.uniform(0, ACTION_SECONDS)
        while due < until:
            await asyncio.sleep(due - time.monotonic())
            message, began = player.some_move(rng), time.monotonic()
            answer = await player.send(message)
            self.confirmed.append(time.monotonic() - began)
            if message["do"] == "post" and answer["code"] == "done" and player.trader["offer"]:
                self.posted.setdefault(player.trader["offer"][0], began)
            due += ACTION_SECONDS

    def seen(self) -> list[float]:
        return [at - self.posted[number] for number, at in self.sighted if number in self.posted]


def cpu_seconds(server: Server) -> float:
    first = psutil.Process(server.process.pid)
    return sum(sum(one.cpu_times()[:2]) for one in (first, *first.children(recursive=True)))


async def pace(viewers: list[Client], seconds: float) -> tuple[float, float]:
    """The slowest viewer's model time a second, and the share of all pictures with nothing new."""

    def counts() -> np.ndarray:
        for viewer in viewers:
            viewer.playback.play_until(time.monotonic())
        return np.array([(v.playback.time, v.playback.pictures, v.playback.dry) for v in viewers])

    before = counts()
    await asyncio.sleep(seconds)
    played, pictures, dry = (counts() - before).T
    return played.min() / seconds, dry.sum() / pictures.sum()


async def measure(server: Server, count: int, size: int, rules: str, seconds: float) -> None:
    print(f"{count} × {size} players, {rules}, {VIEWERS} live viewers")
    viewers = [await Client(server.url).open(frames=5) for _ in range(VIEWERS)]
    alone, _ = await pace(viewers, 5)
    rooms, rng = [Room() for _ in range(count)], Random(0)
    for room in rooms:
        await room.fill(server, size)
    for room in rooms:
        for player in room.players:
            player.tell("game.here")
        assert await room.host.act("start", rules=rules, seconds=600, robots=0) == "done"
    players = [(room, player) for room in rooms for player in room.players]
    for _, player in players:
        await player.until(lambda player=player: player.trader)
    used, own, until = cpu_seconds(server), time.process_time(), time.monotonic() + seconds
    playing = asyncio.gather(*(room.play(player, rng, until) for room, player in players))
    beside, dry = await pace(viewers, seconds)
    await playing
    seconds += time.monotonic() - until
    used, own = cpu_seconds(server) - used, time.process_time() - own
    for name, waits in (
        ("confirmed", [wait for room in rooms for wait in room.confirmed]),
        ("seen by the others", [wait for room in rooms for wait in room.seen()]),
    ):
        median, slow = np.percentile(waits, (50, 95))
        value = f"{1000 * median:.0f} / {1000 * slow:.0f} ms of {len(waits):,}"
        report(f"{name}, median / 95th percentile", value, "≤ 200 ms", slow <= AIM_SECONDS)
    value = f"{beside / alone:.0%}; {dry:.1%} of pictures still"
    report("slowest viewer's pace, to that with no game", value, "≥ 95 %", beside >= 0.95 * alone)
    report("cores used by the server / the clients", f"{used / seconds:.2f} / {own / seconds:.2f}")
    sent = sum(player.counts["game"] for _, player in players) / len(players) / seconds
    report("screens a second for each player", f"{sent:.1f}")
    Seated.close_all()
    for viewer in viewers:
        viewer.close()


def first_load(server: Server) -> None:
    """What an empty browser fetches, with headers and the socket, until it has a seat."""
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        host, phone = browser.new_page(), browser.new_page()
        host.goto(f"{server.url}?page=game")
        host.get_by_role("button", name="Host a game").click()
        link = host.get_by_role("link", name="Join").evaluate("link => link.href")
        sizes: list[int] = []
        network = phone.context.new_cdp_session(phone)
        network.send("Network.enable")
        network.on("Network.loadingFinished", lambda done: sizes.append(done["encodedDataLength"]))
        phone.on("websocket", lambda ws: ws.on("framereceived", lambda got: sizes.append(len(got))))
        phone.goto(link)
        phone.get_by_text("You are").wait_for()
    report(
        "a player's first load", f"{sum(sizes) / 1000:.0f} kB", "< 650 kB", sum(sizes) < AIM_BYTES
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--processes", default="1")
    parser.add_argument("--rules", default="sorted-board", choices=("notice-board", "sorted-board"))
    parser.add_argument("--only", choices=(*CASES, "first-load"))
    options = parser.parse_args()
    Seated.REMEMBERED = 0
    for case in [options.only] if options.only else (*CASES, "first-load"):
        with (
            tempfile.TemporaryDirectory() as folder,
            serve(folder, "--processes", options.processes) as server,
        ):
            if case in CASES:
                asyncio.run(measure(server, *CASES[case], options.rules, options.seconds))
            else:
                first_load(server)


if __name__ == "__main__":
    main()
