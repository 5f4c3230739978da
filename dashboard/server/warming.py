"""Work done once a process, so that no viewer waits for it."""

import asyncio
import gc
import importlib
import logging
from collections.abc import Callable

from dashboard import shell
from dashboard.core.navigation import PAGES
from dashboard.ui.stage import kernels

log = logging.getLogger(__name__)

QUIET_CHECK_SECONDS = 2.0


def before_viewers(every_page: bool) -> None:
    """Starts no thread, so the process can fork afterwards and share the result."""
    kernels.warm_up()
    if every_page:
        compile_every_kernel()
        for page in PAGES:
            importlib.import_module(f"dashboard.pages.{page}.view")
    importlib.import_module("dashboard.server.application")
    shell.prepare()
    _freeze()


async def beside_viewers(has_viewers: Callable[[], bool]) -> None:
    """For a server that answers from now on."""
    shell.prepare()
    gc.freeze()
    try:
        await asyncio.to_thread(kernels.warm_up)
    except Exception:
        log.exception("The kernels could not be compiled")
    # A viewer that was frozen too would never be freed.
    while has_viewers():
        await asyncio.sleep(QUIET_CHECK_SECONDS)
    _freeze()


def _freeze() -> None:
    """Hide what lives for ever from the full collection that follows each closed session."""
    gc.collect()
    gc.freeze()


def compile_every_kernel() -> None:
    """Run each model once on a small market. A test fails if this misses a kernel."""
    from engine import Market, integrate, simulate, stationary
    from engine.data import fit, samples
    from engine.meanfield import trade_flow
    from engine.meanfield.metropolis import metropolis
    from engine.meanfield.models import MODELS
    from engine.stochastic import agent_log, simulate_agents

    market = Market(phi=5, delta=0.05, kappa=0.01, psi=1, bins=50)
    for model in MODELS:
        book = stationary(market, model)
        trade_flow(market, book.asks, book.bids, model)
    stationary(market, "survival")
    for model in ("gas", "order-book"):
        integrate(market, [0.5, 1.0], model)
        simulate(market, [1.0], model)
        simulate_agents(market, [1.0], model)
    metropolis(market, sweeps=2)
    fit(samples.as_csv(agent_log(market, 100)))
