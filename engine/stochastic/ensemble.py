"""Many runs of one market, with their mean and standard deviation.

`ensemble` is `run_seeds`, a pool of threads and `summarise`. A caller with a pool of its own gets
the same result from the first and the last.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine import checks
from engine.arrays import Floats
from engine.market import Market
from engine.results import Trajectory
from engine.stochastic.draws import Seed, child_seed
from engine.stochastic.simulation import simulate

MAX_RUNS = 100_000
MAX_WORKERS = 256

Simulator = Callable[[Market, ArrayLike, str, ArrayLike | None, Seed], Trajectory]


class Band(NamedTuple):
    """The mean over the runs, and their sample standard deviation (0 for a single run)."""

    mean: Floats
    sd: Floats


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`asks` and `bids` are by [time, bin], the totals by time and the profiles by bin.

    A run's profile is its book averaged over the recorded times from `average_from` on.
    """

    runs: int
    times: Floats
    prices: Floats
    asks: Band
    bids: Band
    total_asks: Band
    total_bids: Band
    ask_profile: Band
    bid_profile: Band


def ensemble(
    market: Market,
    times: ArrayLike,
    runs: int,
    model: str = "gas",
    start: ArrayLike | None = None,
    rng: Seed = 1,
    *,
    simulator: Simulator = simulate,
    average_from: float = 0.0,
    workers: int | None = None,
) -> Ensemble:
    """Summarise `runs` runs of `simulate` or `simulate_agents`, by default on all cores.

    The result does not depend on `workers`. Each run is held to the simulator's limits.
    """
    if workers is None:
        workers = min(os.cpu_count() or 1, MAX_WORKERS)
    workers = checks.whole_number("workers", workers, 1, MAX_WORKERS)
    seeds = run_seeds(rng, runs)
    with ThreadPoolExecutor(workers) as pool:
        submitted = (pool.submit(simulator, market, times, model, start, seed) for seed in seeds)
        try:
            return summarise(_in_order(submitted, ahead=workers), average_from)
        finally:
            pool.shutdown(cancel_futures=True)


def run_seeds(rng: Seed, runs: int) -> list[np.random.SeedSequence]:
    """An independent `rng` for each run. More runs only add seeds to the end."""
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    return child_seed(rng).spawn(runs)


def summarise(trajectories: Iterable[Trajectory], average_from: float = 0.0) -> Ensemble:
    """Summarise runs that were recorded at the same times, holding one at a time."""
    remaining = iter(trajectories)
    first = next(remaining, None)
    if first is None:
        raise ValueError("trajectories must hold at least one run; got none")
    average_from = checks.number("average_from", average_from, 0, first.times[-1])
    row = int(np.searchsorted(first.times, average_from))
    moments = [_Moments(values) for values in _measures(first, row)]
    for run in remaining:
        if not (
            np.array_equal(run.times, first.times) and np.array_equal(run.prices, first.prices)
        ):
            raise ValueError("trajectories must share their times and prices; got one that differs")
        for moment, values in zip(moments, _measures(run, row), strict=True):
            moment.add(values)
    return Ensemble(moments[0].runs, first.times, first.prices, *(one.band() for one in moments))


def _in_order(submitted: Iterator[Future[Trajectory]], ahead: int) -> Iterator[Trajectory]:
    """Unlike `Executor.map`, submit only a few runs ahead, so that memory stays bounded."""
    waiting: deque[Future[Trajectory]] = deque()
    for future in submitted:
        waiting.append(future)
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def _measures(run: Trajectory, row: int) -> tuple[NDArray[Any], ...]:
    profiles = run.asks[row:].mean(axis=0), run.bids[row:].mean(axis=0)
    return run.asks, run.bids, run.total_asks, run.total_bids, *profiles


class _Moments:
    """Sums are taken about the first run, so that a small spread keeps its digits."""

    def __init__(self, first: NDArray[Any]) -> None:
        self.runs = 1
        self._first = first
        self._sum, self._squares = np.zeros(first.shape), np.zeros(first.shape)

    def add(self, values: NDArray[Any]) -> None:
        difference = np.subtract(values, self._first, dtype=np.float64)
        self.runs += 1
        self._sum += difference
        self._squares += np.square(difference, out=difference)

    def band(self) -> Band:
        shift = self._sum / self.runs
        variance = (self._squares - shift * self._sum) / max(self.runs - 1, 1)
        return Band(self._first + shift, np.sqrt(np.maximum(variance, 0)))
