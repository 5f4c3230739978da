"""Everything that the page works out about one market, done once for all who look at it."""

import asyncio
import random
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from dashboard.core import requests
from dashboard.core.jobs import WORKERS, Jobs
from engine import Market, with_formality
from engine.phrases import Phrase
from engine.studies import continuum, theory_maps
from engine.studies.continuum import Layer, Point
from engine.studies.measure import Measurement

SIZES = (30, 60, 100, 200, 500, 1000, 2000)
"""φ/Δ of the order books whose effective temperature is fitted."""
SLOW_MAPS = ("simulation", "survival", "noise")
LANES = max(WORKERS - 1, 1)
"""Tasks at once, for all markets together. It leaves a core to the live streams."""
_TURNS = asyncio.Semaphore(LANES)


class Task(NamedTuple):
    part: str
    """A layer's name, "cut" or "fits"."""
    key: Any
    work: Callable[[], Any]


class Study:
    """It advances only while some viewer awaits `advance`, and lives on the event loop."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.layers = {name: Layer() for name in ("gas", *SLOW_MAPS)}
        self.cut: dict[Point, Measurement | None] = {}
        self.fits: dict[int, Any] = {}
        self.problems: dict[str, Phrase] = {}
        self._waiting = dict(enumerate(_plan(market)))
        self._running: set[int] = set()
        # So that markets take equal turns, however many viewers each has.
        self._lanes = asyncio.Semaphore(LANES)
        self.total, self.slow_total = len(self._waiting), self.left(*SLOW_MAPS)

    @property
    def done(self) -> int:
        return self.total - len(self._waiting)

    def left(self, *parts: str) -> int:
        return sum(task.part in parts for task in self._waiting.values())

    async def advance(self, jobs: Jobs, parts: tuple[str, ...]) -> None:
        """Do the tasks of these parts, until none is left that nobody else has begun."""
        while self._next(parts) is not None:
            async with self._lanes, _TURNS:
                if (place := self._next(parts)) is not None:
                    await self._do(jobs, place)

    def _next(self, parts: tuple[str, ...]) -> int | None:
        wanted = (place for place, task in self._waiting.items() if task.part in parts)
        return next((place for place in wanted if place not in self._running), None)

    async def _do(self, jobs: Jobs, place: int) -> None:
        part, key, work = self._waiting[place]
        self._running.add(place)
        try:
            result = await jobs.run(work)
        except Exception as error:
            self.problems[part] = requests.explain(error)
            # Where the gas does not settle, no other map has anything to show.
            lost = tuple(self.layers) if part == "gas" else (part,)
            self._waiting = {at: one for at, one in self._waiting.items() if one.part not in lost}
            return
        finally:
            self._running.discard(place)
        self._waiting.pop(place, None)
        if part in self.layers:
            self.layers[part].add([result])
        else:
            getattr(self, part)[key] = result


study_of = lru_cache(maxsize=16)(Study)
"""Takes a `continuum.background`."""


def _plan(market: Market) -> list[Task]:
    """A coarse picture of every map comes first, then the rest of the page, then finer maps."""
    slow = {
        "simulation": continuum.simulated_map_tasks(market),
        "survival": theory_maps.survival_map_tasks(market),
        "noise": theory_maps.noise_map_tasks(market),
    }
    plan = [Task("gas", None, work) for work in continuum.solved_map_tasks(market)]
    # In no order, so that the errors measured so far stand for the whole map.
    shuffled = random.Random(0).sample(continuum.cells(), continuum.SIDE**2)
    strides = {cell: continuum.coarsest(cell) for cell in shuffled}
    for end in (0, 1):  # Most viewers' markets are at an end of the dial.
        at = continuum.nearest_cell(*continuum.place(with_formality(market, end)))
        strides[at] = continuum.LATTICES[1]
    for stride in continuum.LATTICES:
        cells = [cell for cell in shuffled if strides[cell] == stride]
        plan += [
            Task(name, at, slow[name][at]) for at in cells for name in slow if at in slow[name]
        ]
        if stride == continuum.LATTICES[1]:
            cut = continuum.cut_tasks(market) | theory_maps.survival_cut_tasks(market)
            plan += [Task("cut", point, work) for point, work in cut.items()]
            plan += [Task("fits", size, partial(_fits, size)) for size in SIZES]
    return plan


@cache
def _fits(size: int) -> dict[str, Any]:
    from engine.studies import temperature  # Its optimisers would delay the first map.

    book = temperature.simulate_book(size)
    return {"free": temperature.fit_psi_and_kappa(book), "fixed": temperature.fit_psi(book)}
