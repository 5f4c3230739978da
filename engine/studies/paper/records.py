"""What an experiment is, and what it returns. Texts for the reader are phrases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine.arrays import Floats

Task = Callable[[], Any]
Plan = dict[str, list[Task]]
Results = dict[str, list[Any]]
"""The results of a plan's tasks, under the same names."""


class Curve(NamedTuple):
    method: str
    """A code, which the CSV files hold too."""
    side: str
    """Either "asks", "bids" or "" for a quantity of the whole book."""
    x: Floats
    y: Floats
    sd: Floats | None = None
    """The standard deviation between runs, for a simulation."""


class Plot(NamedTuple):
    kind: str
    """One of "totals", "profiles", "descent" or "potentials"."""
    curves: tuple[Curve, ...]


@dataclass(frozen=True)
class Check:
    """A measured gap, and the range allowed for it. Both are shares: 0.01 is 1 %."""

    name: str
    gap: float
    low: float
    high: float
    reason: str
    """Where the allowed range comes from."""
    value: float | None = None
    reference: float | None = None
    """The two numbers compared. A distance between profiles has none."""
    printed: str = ""
    """The reference as the paper prints it, if it comes from there."""

    @property
    def passed(self) -> bool:
        return bool(self.low <= self.gap <= self.high)


class Difference(NamedTuple):
    """A gap that is more than noise and that no theory here bounds. It is shown, not judged."""

    name: str
    gap: float


@dataclass(frozen=True, eq=False)
class Figure:
    number: int
    """Its number in the paper."""
    plots: tuple[Plot, ...]
    checks: tuple[Check, ...]
    remark: str = ""
    """What a reader needs to make sense of a visible gap, with measured numbers."""
    differences: tuple[Difference, ...] = ()


@dataclass(frozen=True)
class Experiment:
    name: str
    figures: tuple[int, ...]
    plan: Callable[[int], Plan]
    """The tasks for a seed."""
    summary: Callable[[Results], tuple[Figure, ...]]

    def tasks(self, seed: int = 1) -> list[Task]:
        """Each takes a second at most. They may run in any order, and in any threads."""
        return [task for tasks in self.plan(seed).values() for task in tasks]

    def summarise(self, results: Sequence[Any]) -> tuple[Figure, ...]:
        """The figures, from the results of `tasks` in the same order."""
        names = [name for name, tasks in self.plan(0).items() for _ in tasks]
        grouped: Results = {name: [] for name in names}
        for name, result in zip(names, results, strict=True):
            grouped[name].append(result)
        return self.summary(grouped)
