"""Times the Continuum page's two 25 × 25 maps, and how long the page stalls the event loop.

Run it with `python -m benchmarks.continuum`. The page is the real one, on a document with no
browser, whose changes are serialised as the server would. Kernels are compiled and modules
imported beforehand; no result or figure is cached for the first viewer.
"""

import asyncio
import gc
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.protocol import Protocol

from dashboard.pages import continuum as page
from dashboard.core.scenario import OPENING_MARKET
from dashboard.core.session import Session
from dashboard.shell import SWITCH_SECONDS
from dashboard.core.viewer import Viewer
from engine import Market
from engine.studies import continuum, measure

TARGETS = {"equation map": 2.0, "simulated map": 15.0}
TICK_SECONDS, PATIENCE_SECONDS = 0.005, 300


class Offline:
    """Stands in for a session's context, and so for the browser."""

    def __init__(self) -> None:
        self.document = Document()
        self.sources: dict[str, Any] = {}
        self.longest_change = 0.0
        self.document.on_change(self._serialise)

    async def with_locked_document(self, change: Callable[[Document], Any]) -> None:
        start = time.thread_time()
        await change(self.document)
        self.longest_change = max(self.longest_change, time.thread_time() - start)

    def shows(self, name: str, column: str) -> bool:
        """Whether a source is on the page, and has all its values."""
        if name not in self.sources and (found := self.document.get_model_by_name(name)):
            self.sources[name] = found
        values = self.sources[name].data.get(column, []) if name in self.sources else []
        return len(values) > 0 and bool(np.isfinite(values).all())

    def _serialise(self, event: Any) -> None:
        if isinstance(event, DocumentPatchedEvent):
            Protocol().create("PATCH-DOC", [event]).content_json  # noqa: B018


async def open_page() -> dict[str, float]:
    context = Offline()
    session = Session(context.document)
    session._context = context  # type: ignore[assignment]
    viewer = Viewer(session)
    viewer.state.page = "continuum"
    awaited = {
        "equation map": ("continuum_equation_cells", "value"),
        "simulated map": ("continuum_simulation_cells", "value"),
        "cut": ("continuum_cut_depth_simulation", "y"),
        "temperatures": ("continuum_temperature_misfit_best", "y"),
    }
    start, cpu = time.perf_counter(), time.process_time()
    seconds, stalls = {}, []
    opening = session.spawn(session.change(lambda: page.build(viewer).server_doc(context.document)))
    while len(seconds) < len(awaited):
        before = time.perf_counter()
        await asyncio.sleep(TICK_SECONDS)
        now = time.perf_counter()
        stalls.append(now - before - TICK_SECONDS)
        for name, source in awaited.items():
            if name not in seconds and context.shows(*source):
                seconds[name] = now - start
        if now - start > PATIENCE_SECONDS:
            raise TimeoutError(f"the page showed only {list(seconds)}")
    await opening
    viewer.close()
    return {name: seconds[name] for name in awaited} | {
        "CPU in all": time.process_time() - cpu,
        "longest stall": max(stalls),
        "longest change (CPU)": context.longest_change,
    }


def main() -> None:
    sys.setswitchinterval(SWITCH_SECONDS)
    for model in ("gas", "order-book"):
        measure.solve(Market(phi=1, bins=10), model)
        measure.sample(Market(phi=1, bins=10), model, burn_in=0, lifetimes=20, rng=1)
    gc.freeze()  # As the server does.
    first, second = asyncio.run(open_page()), asyncio.run(open_page())
    lifetimes = continuum.map_effort(OPENING_MARKET).lifetimes
    print(f"The opening market; {lifetimes:g} lifetimes a simulated cell. Seconds after opening.")
    print(f"{'':22}{'first viewer':>14}{'next viewer':>14}{'target':>8}")
    for name in first:
        print(f"{name:22}{first[name]:14.3f}{second[name]:14.3f}{TARGETS.get(name, ''):>8}")


if __name__ == "__main__":
    main()
