"""Keeps one viewer's run a little ahead of its browser, which plays the samples at its own rate."""

import asyncio
import contextlib
import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from dashboard.core import moves
from dashboard.core.navigation import PAGES
from dashboard.core.requests import action, explain, fields
from dashboard.core.scenario import Scenario
from dashboard.core.viewer import Viewer
from dashboard.ui.stage import exports, frames, kernels, plots
from dashboard.ui.stage.run import Checkpoint, Run, Samples
from engine import Market, checks
from engine.errors import InputError
from engine.market import same_lattice
from engine.phrases import phrase

FRAME_SECONDS = 0.25
SHORTEST_LEAD_SECONDS, LEAD_SECONDS = 0.1, 0.55
"""How far ahead the samples reach. The browser skips what it holds to show the answer to a change,
so the lead starts short and grows: otherwise a drag would race the clock."""
LONGEST_DELAY_SECONDS = 0.6
"""A frame that is later than this does not make up for the lost time."""
UNSEEN_FRAMES = 12
"""Sent and not yet acknowledged. A hidden tab, a sleeping laptop or a stalled link stops here."""
STEP_SECONDS = 0.1
TRADE_DOTS_A_SECOND = 40
EVENTS_A_FRAME = 100
"""For the Orders view. A market that has more is shown by a sample of them."""
EXPORTS = {"profiles": exports.profiles_csv, "python": exports.python_script}

# A viewer has at most two bounded tasks here, so a heavy market cannot hold every thread.
_POOL = ThreadPoolExecutor(2 * min(os.cpu_count() or 1, 4) + 2, thread_name_prefix="live")


class Stream:
    def __init__(self, viewer: Viewer) -> None:
        self.run: Run | None = None
        self._viewer, self._state = viewer, viewer.state
        self._wake = asyncio.Event()
        self._restart = False
        self._steps = self._sent = self._seen = 0
        self._mark = ""
        self._drawn: Market | None = None
        self._changed_at = self._supplied_until = -math.inf
        self._state.param.watch(lambda *_: self._wake.set(), ["scenario", "playing", "page"])

    def resume(self, checkpoint: Any) -> None:
        """Carry on from the last sample that the browser got over an earlier connection."""
        moment, *books = fields(checkpoint, "time", "simulated", "predicted")
        moment = checks.number("time", moment, 0, checks.MAX_TIME)
        self.run = Run(self._state.scenario, Checkpoint(moment, *books))
        self._drawn = self.run.market

    def mark(self, control: str) -> None:
        """Name the control behind the next change, for its mark on the time axis."""
        self._mark = control

    @action
    def restart(self, _: object = None) -> None:
        self._restart = True
        self._wake.set()

    @action
    def step(self, _: object) -> None:
        self._state.playing = False
        self._steps = min(self._steps + 1, UNSEEN_FRAMES)
        self._wake.set()

    @action
    def seen(self, number: Any) -> None:
        stalled = not self._may_send()
        self._seen = max(self._seen, min(checks.whole_number("seen", number, 0, 2**53), self._sent))
        if stalled:
            self._wake.set()

    @action
    async def figure(self, view: object) -> Any:
        build = plots.orders_figure if view == "orders" else plots.stage_figure
        return await asyncio.get_running_loop().run_in_executor(_POOL, build)

    @action
    def export(self, kind: Any) -> str:
        if self.run is None:
            raise InputError("there is no run to export yet; open the Live page first")
        return EXPORTS[checks.choice("export", kind, EXPORTS)](self.run)

    async def flow(self) -> None:
        """Stream until the connection closes."""
        while True:
            self._wake.clear()
            rest = None
            if self._may_send():
                try:
                    rest = await self._send_frame()
                except Exception as error:
                    self._stop(error)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(rest):
                    await self._wake.wait()

    def _may_send(self) -> bool:
        unseen = max(self._sent - self._seen, self._viewer.session.backlog)
        return PAGES[self._state.page].shows_stage and unseen < UNSEEN_FRAMES

    def _stop(self, error: Exception) -> None:
        self._restart, self._state.playing = True, False
        self._wake.clear()
        self._viewer.notify(
            phrase(
                "The engine stopped: {reason}. Your settings are kept; Play starts the run again.",
                reason=explain(error),
            )
        )

    async def _send_frame(self) -> float | None:
        """Returns the seconds until the next one is due; None while paused."""
        if not kernels.ready.is_set():
            self._viewer.session.send("busy", "compiling")
            await asyncio.to_thread(kernels.warm_up)
        scenario, playing, run = self._state.scenario, self._state.playing, self.run
        news: dict[str, Any] = {}
        if run is None or self._restart or not _continues(run.scenario, scenario):
            run = self.run = Run(scenario)
            self._restart, self._drawn, playing = False, None, False
            news["restart"] = frames.lattice(scenario.market)
            self._wake.set()  # The first frame is the start itself, and the next follows at once.
        elif (run.market, run.scenario.speed) != (scenario.market, scenario.speed):
            news["jump"] = True
        run.retune(scenario)
        if self._drawn not in (None, run.market):
            news["mark"] = [self._mark, moves.values(scenario).get(self._mark)]
            self._mark = ""
        seconds, due = self._seconds_ahead(playing, "jump" in news)
        if seconds == 0 and not news:
            return None
        before, rate = run.time, frames.samples_a_second(run.market)
        shows_orders = self._state.view == "orders"
        run.simulation.keep_events(EVENTS_A_FRAME if shows_orders else 0)
        run.aim(seconds, max(round(seconds * rate), 1))
        if (samples := await self._advance(run)) is None:
            return 0
        if self._drawn != run.market or self._sent == 0:
            news["stationary"], self._drawn = frames.stationary(run), run.market
        if shows_orders:
            news["events"] = run.simulation.take_events()._asdict()
        self._sent += 1
        frame = frames.frame(run, samples, before, math.ceil(seconds * TRADE_DOTS_A_SECOND))
        self._viewer.session.send("frame", frame | news | {"number": self._sent}, key=self._sent)
        return due - time.monotonic() if playing else None

    def _seconds_ahead(self, playing: bool, changed: bool) -> tuple[float, float]:
        """The seconds of playback to add now, and when to add more."""
        now = time.monotonic()
        if not playing:
            steps, self._steps, self._supplied_until = self._steps, 0, -math.inf
            return steps * STEP_SECONDS, math.inf
        if changed or self._supplied_until < now - LONGEST_DELAY_SECONDS:
            self._changed_at = self._supplied_until = now
        lead = min(SHORTEST_LEAD_SECONDS + 1.5 * (now - self._changed_at), LEAD_SECONDS)
        seconds, self._supplied_until = now + lead - self._supplied_until, now + lead
        return seconds, now + min(0.75 * lead, FRAME_SECONDS)

    async def _advance(self, run: Run) -> Samples | None:
        """Bring both to the times aimed at, a budget at a time. None if a reset came first."""
        loop, complain_at = asyncio.get_running_loop(), time.monotonic() + LONGEST_DELAY_SECONDS
        while (samples := run.collect()) is None and not self._restart:
            if time.monotonic() > complain_at:
                complain_at = math.inf
                self._viewer.session.send("busy", "catching-up")
            both = run.advance_equation, run.advance_simulation
            await asyncio.gather(*(loop.run_in_executor(_POOL, one) for one in both))
        return samples


def _continues(running: Scenario, wanted: Scenario) -> bool:
    same_beginning = (running.start, running.seed) == (wanted.start, wanted.seed)
    return same_beginning and same_lattice(running.market, wanted.market)
