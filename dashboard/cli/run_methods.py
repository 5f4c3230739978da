"""The methods of `market-continuum run`. Each turns a request into the columns of a table."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dashboard.core.scenario import Scenario
from engine import Market, checks, integrate, stationary
from engine.arrays import Floats
from engine.errors import InputError
from engine.market import sides
from engine.meanfield import models
from engine.results import Book, Trajectory
from engine.stochastic import Simulation, inputs, simulate_agents
from engine.stochastic.draws import Seed
from engine.stochastic.ensemble import MAX_RUNS, MAX_WORKERS, Ensemble, ensemble, summarise
from engine.stochastic.simulation import MAX_EXPECTED_EVENTS

Columns = dict[str, list[Any]]
Progress = Callable[[float], object]
"""Called with the share of the work that is done."""

DEFAULT_RECORDS, MAX_RECORDS = 1500, 1_000_000
SHORTEST_DURATION = 1e-9
PIECES = 100
"""A Gillespie run reports its progress, and can be stopped, this many times."""


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    model: str
    table: str
    duration: float = 1500.0
    step: float | None = None
    average_from: float | None = None
    runs: int = 1
    workers: int | None = None
    sweeps: int = 20_000

    def __post_init__(self) -> None:
        duration = checks.number("--duration", self.duration, SHORTEST_DURATION, checks.MAX_TIME)
        checks.whole_number("--runs", self.runs, 1, MAX_RUNS)
        if self.step is not None:
            checks.number("--step", self.step, duration / MAX_RECORDS, duration)
        if self.workers is not None:
            checks.whole_number("--workers", self.workers, 1, MAX_WORKERS)
        if self.average_from is not None:
            checks.number("--average-from", self.average_from, 0, duration)
            if self.table != "profiles":
                raise InputError(
                    "--average-from is for --table profiles; got {got}", got=self.table
                )

    @property
    def times(self) -> Floats:
        """From 0 by steps, and then the duration itself."""
        step = self.step or self.duration / DEFAULT_RECORDS
        # Twelve digits make three steps of 0.1 read 0.3.
        steps = range(math.ceil(self.duration / step - 1e-6))
        times = [*(float(f"{step * count:.12g}") for count in steps), self.duration]
        return checks.rising_times(times, self.scenario.market.bins)

    @property
    def first_averaged(self) -> float:
        return self.duration / 2 if self.average_from is None else self.average_from


class Method(NamedTuple):
    solve: Callable[[Request, Progress], Columns]
    models: tuple[str, ...]
    tables: tuple[str, ...]
    """The first is the default."""
    options: tuple[str, ...] = ()


def _equation(request: Request, progress: Progress) -> Columns:
    scenario = request.scenario
    run = integrate(scenario.market, request.times, request.model, scenario.starting_book())
    return _in_time(request, summarise([run], request.first_averaged))


def _stationary(request: Request, progress: Progress) -> Columns:
    return _at_rest(request, stationary(request.scenario.market, request.model))


def _closed_form(request: Request, progress: Progress) -> Columns:
    from engine.meanfield.closed_form import informal_solution  # Loads scipy.optimize.

    market = request.scenario.market
    if market.psi != 0:
        raise InputError("the closed form holds only at psi 0; got {psi:g}", psi=market.psi)
    return _at_rest(request, informal_solution(market))


def _metropolis(request: Request, progress: Progress) -> Columns:
    from engine.meanfield.metropolis import metropolis

    scenario = request.scenario
    run = metropolis(scenario.market, sweeps=request.sweeps, rng=scenario.seed)
    if request.table != "descent":
        return _at_rest(request, run.book)
    totals = {"asks": run.asks.sum(axis=1), "bids": run.bids.sum(axis=1)}
    columns = {"sweep": run.sweeps, "beta": run.beta, "functional": run.functional, **totals}
    return {name: values.tolist() for name, values in columns.items()}


def _simulated(
    simulate: Callable[..., Trajectory], request: Request, progress: Progress
) -> Columns:
    scenario, done = request.scenario, 0.0
    lock, stopped = threading.Lock(), threading.Event()

    def count(share_of_run: float) -> None:
        nonlocal done
        if stopped.is_set():
            raise KeyboardInterrupt
        with lock:
            done += share_of_run
            progress(min(done / request.runs, 1))

    simulator = partial(simulate, count)
    setting = scenario.market, request.times
    start, seed = scenario.starting_book(), scenario.seed
    if request.runs == 1:
        run = simulator(*setting, request.model, start, seed)
        return _in_time(request, summarise([run], request.first_averaged))
    # Ctrl-C reaches only the main thread, and `ensemble` waits for its runs before it lets go.
    with ThreadPoolExecutor(1) as waiting:
        try:
            runs = waiting.submit(
                ensemble,
                *setting,
                request.runs,
                request.model,
                start,
                seed,
                simulator=simulator,
                average_from=request.first_averaged,
                workers=request.workers,
            )
            return _in_time(request, runs.result())
        finally:
            stopped.set()


def _agents(count: Progress, *arguments: Any) -> Trajectory:
    run = simulate_agents(*arguments)
    count(1)
    return run


def _gillespie(
    count: Progress, market: Market, times: Any, model: str, start: ArrayLike | None, rng: Seed
) -> Trajectory:
    """The same run as `simulate` gives, in pieces."""
    events = 2 * sum(side.phi for side in sides(market)) * times[-1]
    checks.number("expected events (4 x phi x duration)", events, 0, MAX_EXPECTED_EVENTS)
    simulation, pieces = Simulation(market, model, start, rng), []
    for piece in np.array_split(times, min(PIECES, times.size)):
        pieces.append(simulation.record(piece))
        count(piece.size / times.size)
    asks, bids = np.concatenate(pieces, axis=1)
    return Trajectory(times, market.prices, asks, bids)


def _in_time(request: Request, runs: Ensemble) -> Columns:
    if request.table == "totals":
        axis, unit, bands = {"time": runs.times.tolist()}, 1.0, (runs.total_asks, runs.total_bids)
    else:
        axis, unit = {"price": runs.prices.tolist()}, request.scenario.market.bin_width
        bands = runs.ask_profile, runs.bid_profile
    spreads = [band.sd / unit for band in bands] if runs.runs > 1 else None
    return axis | _sides([band.mean / unit for band in bands], spreads)


def _at_rest(request: Request, book: Book) -> Columns:
    if request.table == "totals":
        return {"time": [None], **_sides([[book.total_asks], [book.total_bids]])}
    densities = np.array([book.asks, book.bids]) / request.scenario.market.bin_width
    return {"price": book.prices.tolist(), **_sides(densities)}


def _sides(means: ArrayLike, spreads: ArrayLike | None = None) -> Columns:
    asks, bids = np.asarray(means).tolist()
    ask_sd, bid_sd = [[None] * len(asks)] * 2 if spreads is None else np.asarray(spreads).tolist()
    return {"asks": asks, "bids": bids, "asks_sd": ask_sd, "bids_sd": bid_sd}


_TIMED, _AT_REST = ("totals", "profiles"), ("profiles", "totals")
_CLOCK = ("duration", "step", "average_from", "start")
_RANDOM = (*_CLOCK, "seed", "runs", "workers")
METHODS = {
    "equation": Method(_equation, inputs.MODELS, _TIMED, _CLOCK),
    "stationary": Method(_stationary, models.STATIONARY_MODELS, _AT_REST),
    "gillespie": Method(partial(_simulated, _gillespie), inputs.MODELS, _TIMED, _RANDOM),
    "agents": Method(partial(_simulated, _agents), inputs.MODELS, _TIMED, _RANDOM),
    "closed-form": Method(_closed_form, ("gas",), _AT_REST),
    "metropolis": Method(_metropolis, ("gas",), (*_AT_REST, "descent"), ("seed", "sweeps")),
}
