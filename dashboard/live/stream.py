"""Keeps one viewer's run moving, and sends its frames no faster than the browser draws them."""

import asyncio
import contextlib
import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from dashboard import turns
from dashboard.jobs import describe_failure
from dashboard.live import frames, kernels
from dashboard.live.run import Run
from dashboard.scenario import Scenario
from dashboard.session import Session
from dashboard.state import LIVE_PAGES, State
from engine import Market
from engine.market import same_lattice

FRAME_SECONDS = 1 / 22
FRAMES_A_SECOND_FOR_ALL = 340
"""One process's share for frames; it leaves the event loop time for sliders and newcomers."""
UNSEEN_FRAMES = 12
"""Sent and not yet drawn. A hidden tab, a sleeping laptop or a stalled link stops here."""
LONGEST_FRAME_SECONDS = 0.6
STEP_SECONDS = 0.1
READOUT_SECONDS = 0.25
TRADE_DOTS_A_SECOND = 40
SLOW_SHARE = 0.75
COMPILING = "Preparing the engine. The first start compiles it, which takes some seconds…"
CATCHING_UP = "Heavy market: working through a burst of trades…"

# A viewer has at most two bounded tasks here, so a heavy market cannot hold every thread.
_POOL = ThreadPoolExecutor(2 * min(os.cpu_count() or 1, 4) + 2, thread_name_prefix="live")


class Stream:
    def __init__(self, session: Session, state: State, notify: Callable[[str], None]) -> None:
        self.run: Run | None = None
        self._session, self._state, self._notify = session, state, notify
        self._wake = asyncio.Event()
        self._restart = True
        self._steps = self._sent = self._seen = 0
        self._mark = ""
        self._drawn_market: Market | None = None
        self._readouts_at = -math.inf
        self._pace = 1.0
        state.param.watch(lambda *_: self._wake.set(), ["scenario", "playing", "page"])

    def restart(self) -> None:
        self._restart = True
        self._wake.set()

    def step(self) -> None:
        self._state.playing = False
        self._steps += 1
        self._wake.set()

    def mark(self, control: str) -> None:
        """Name the control behind the next change, for its mark on the time axis."""
        self._mark = control

    def acknowledge(self, frame: int) -> None:
        stalled = not self._has_credit()
        self._seen = max(self._seen, min(frame, self._sent))
        if stalled:
            self._wake.set()

    async def flow(self) -> None:
        """Stream until the tab closes."""
        try:
            last = time.monotonic()
            while True:
                began = time.monotonic()
                self._wake.clear()
                if self._has_credit() and self._state.page in LIVE_PAGES:
                    await self._frame_or_pause(began - last)
                # The clock starts once the first frame is out, however long that took.
                last = began if self.run and self.run.time > 0 else time.monotonic()
                if await self._rest(began):
                    last = time.monotonic() - FRAME_SECONDS
        finally:
            turns.playing.discard(self)

    def _has_credit(self) -> bool:
        return self._sent - self._seen < UNSEEN_FRAMES

    async def _rest(self, began: float) -> bool:
        """Wait for the next frame's turn, or for a change. Returns whether the clock stood."""
        if not (self._state.playing and self._state.page in LIVE_PAGES):
            turns.playing.discard(self)
            await self._wake.wait()
            return True
        if not self._has_credit():
            turns.playing.discard(self)
            await self._wake.wait()
            return time.monotonic() - began > LONGEST_FRAME_SECONDS
        turns.playing.add(self)
        interval = max(FRAME_SECONDS, len(turns.playing) / FRAMES_A_SECOND_FOR_ALL)
        # A change brings the next frame forward, but dragging may at most double the rate.
        await asyncio.sleep(began + interval / 2 - time.monotonic())
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(began + interval - time.monotonic()):
                await self._wake.wait()
        return False

    async def _frame_or_pause(self, seconds: float) -> None:
        try:
            if not kernels.ready.is_set():
                await self._send({"busy": COMPILING})
                await asyncio.to_thread(kernels.warm_up)
            await self._send(await self._next_frame(seconds))
        except Exception as error:
            self._restart = True
            self._state.playing = False
            self._wake.clear()
            self._notify(
                f"The engine stopped: {describe_failure(error)}. "
                "Your settings are kept; Play starts the run again."
            )

    async def _next_frame(self, seconds: float) -> dict[str, Any]:
        scenario, frame = self._state.scenario, dict[str, Any]()
        run = self.run
        if run is None or self._restart or not _continues(run.scenario, scenario):
            run = self.run = Run(scenario)
            self._restart, self._drawn_market, self._pace, seconds = False, None, 1.0, 0.0
            frame["restart"] = frames.lattice(scenario.market)
        run.retune(scenario)
        before = run.time
        if self._state.playing:
            aimed = run.aim(min(seconds, LONGEST_FRAME_SECONDS) * scenario.speed)
            if seconds > 0:
                self._pace += 0.2 * (aimed / (seconds * scenario.speed) - self._pace)
        else:
            seconds, self._steps = self._steps * STEP_SECONDS, 0
            run.aim(seconds * scenario.speed)
        if not await self._advance(run):
            return {"busy": CATCHING_UP}
        return frame | self._describe(run, before, seconds)

    async def _advance(self, run: Run) -> bool:
        """Bring both to the time aimed at, a budget at a time. False if a reset came first."""
        complain_at = time.monotonic() + LONGEST_FRAME_SECONDS
        while True:
            await asyncio.gather(
                _in_thread(run.advance_equation), _in_thread(run.advance_simulation)
            )
            if run.arrive():
                return True
            if self._restart:
                return False
            if time.monotonic() > complain_at:
                complain_at = math.inf
                await self._send({"busy": CATCHING_UP})

    def _describe(self, run: Run, before: float, seconds: float) -> dict[str, Any]:
        now, changed = time.monotonic(), run.market != self._drawn_market
        # Numbers that change on every frame cannot be read.
        with_readouts = now - self._readouts_at >= READOUT_SECONDS or not self._state.playing
        dots = math.ceil(min(seconds, LONGEST_FRAME_SECONDS) * TRADE_DOTS_A_SECOND)
        frame = frames.moment(run, before, max(dots, 1), with_readouts)
        if with_readouts:
            self._readouts_at = now
            slowed = self._state.playing and self._pace < SLOW_SHARE
            frame["slowed_to"] = self._pace * run.scenario.speed if slowed else None
        if changed:
            frame["stationary"] = frames.stationary(run)
            if self._drawn_market is not None:
                frame["mark"] = {"time": before, "control": self._mark}
            self._drawn_market, self._mark = run.market, ""
        return frame

    async def _send(self, frame: dict[str, Any]) -> None:
        self._sent += 1
        await self._session.change(lambda: self._session.send("frame", frame | {"n": self._sent}))


def _continues(running: Scenario, wanted: Scenario) -> bool:
    same_beginning = (running.start, running.seed) == (wanted.start, wanted.seed)
    return same_beginning and same_lattice(running.market, wanted.market)


def _in_thread(work: Callable[[], None]) -> "asyncio.Future[None]":
    return asyncio.get_running_loop().run_in_executor(_POOL, work)
