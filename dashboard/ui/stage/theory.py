"""What is drawn over the live plots and solved beside the stream: other theories, and the noise."""

import asyncio
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.core.jobs import Shared
from dashboard.core.navigation import PAGES
from dashboard.core.requests import explain
from dashboard.core.scenario import Scenario
from dashboard.core.viewer import Viewer
from dashboard.ui.stage import frames
from dashboard.ui.stage.run import SHORTEST_WINDOW_SHARE, pace
from engine import Market, fluctuations, stationary
from engine.errors import InputError
from engine.meanfield.noise import averaged_deviations

SETTLE_SECONDS = 0.2
"""The values that a drag passes through are not solved."""
MAX_NOISE_BINS = 500
_UNIT = {"sizes": "unit", "lam": 1.0, "kappa": 1.0}
_IGNORED: dict[str, dict[str, Any]] = {
    "informal": {"psi": 0.0},
    "order-book": _UNIT | {"psi": 0.0},
    "instant": _UNIT,
}
"""What each overlay ignores is made constant, so that it is solved once."""


async def follow(viewer: Viewer) -> None:
    """Send the theory of each setting that lasts, until the connection closes."""
    state, changed = viewer.state, asyncio.Event()
    state.param.watch(lambda *_: changed.set(), ["scenario", "page", "lang"])
    while True:
        changed.clear()
        scenario = state.scenario
        problems = _problems(scenario) if PAGES[state.page].shows_stage else {}
        for name, (shared, *arguments) in problems.items():
            try:
                solved = await viewer.jobs.share(shared, *arguments)
            except Exception as error:
                solved = {"problem": viewer.language.text(explain(error))}
            if changed.is_set():
                break
            viewer.session.send("theory", solved | {"name": name}, key=name)
        await changed.wait()
        while changed.is_set():
            changed.clear()
            await asyncio.sleep(SETTLE_SECONDS)


def _problems(scenario: Scenario) -> dict[str, tuple[Any, ...]]:
    overlays = {
        name: (_OVERLAYS, name, replace(scenario.market, **_IGNORED.get(name, {})))
        for name in scenario.overlays
    }
    spacing = pace(scenario) / frames.samples_a_second(scenario.market)
    return {"noise": (_NOISE, scenario.market, scenario.window, spacing), **overlays}


def _overlay(name: str, market: Market) -> dict[str, Any]:
    from engine.meanfield.closed_form import informal_solution  # SciPy's solvers load slowly.

    book = informal_solution(market) if name == "informal" else stationary(market, model=name)
    return {
        "lattice": frames.lattice(market),
        "curves": frames.packed(market, (book.asks, book.bids)),
        "totals": [book.total_asks, book.total_bids],
    }


def _noise(market: Market, window: float, spacing: float) -> dict[str, Any]:
    """Standard deviations: of the totals, and of the profile as its window grows."""
    if market.bins > MAX_NOISE_BINS:
        raise InputError("it is worked out for up to {limit} bins", limit=MAX_NOISE_BINS)
    noise = fluctuations(market)
    windows = np.maximum(window * np.geomspace(SHORTEST_WINDOW_SHARE, 1, 6), spacing).tolist()
    profiles = [averaged_deviations(noise, one, spacing)[:2] for one in windows]
    return {
        "market": frames.identity(market),
        "totals": [noise.total_asks_sd, noise.total_bids_sd],
        "windows": windows,
        "curves": frames.packed(market, profiles),
    }


_OVERLAYS, _NOISE = Shared(_overlay, 64), Shared(_noise, 64)
