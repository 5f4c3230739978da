"""Other theories of the current market, drawn over its profiles on request."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from dashboard.jobs import Job, Jobs
from dashboard.live import frames
from dashboard.scenario import Scenario
from dashboard.session import Session
from dashboard.state import State
from engine import Market
from engine.meanfield import stationary


class Overlays:
    """Solves off the live stream, one setting at a time; a drag's in-between values are skipped."""

    def __init__(self, session: Session, state: State, jobs: Jobs) -> None:
        self._session, self._state, self._jobs = session, state, jobs
        self._solved: list[tuple[str, Market]] = []
        self._busy = False
        state.param.watch(self.refresh, "scenario")

    def refresh(self, *_: object) -> None:
        wanted = _problems(self._state.scenario)
        if not self._busy and wanted != self._solved:
            self._busy, self._solved = True, wanted
            self._jobs.start([partial(_curves, *problem) for problem in wanted], self._report)

    def _report(self, job: Job) -> None:
        if job.ended:
            self._busy = False
            curves = {
                name: job.results.get(place, {"problem": job.error})
                for place, (name, _) in enumerate(self._solved)
            }
            self._session.send("overlays", {"curves": curves})
            self.refresh()


def _problems(scenario: Scenario) -> list[tuple[str, Market]]:
    """Each overlay's market, with what it ignores made constant so that it is solved once."""
    unit = {"sizes": "unit", "lam": 1.0, "kappa": 1.0}
    fixed: dict[str, dict[str, Any]] = {
        "informal": {"psi": 0.0},
        "order-book": unit | {"psi": 0.0},
        "instant": unit,
    }
    return [(name, replace(scenario.market, **fixed[name])) for name in scenario.overlays]


@lru_cache(maxsize=64)
def _curves(name: str, market: Market) -> dict[str, Any]:
    from engine.meanfield.closed_form import informal_solution  # SciPy's solvers load slowly.

    try:
        book = informal_solution(market) if name == "informal" else stationary(market, model=name)
    except ValueError as error:
        return {"problem": str(error)}
    return {
        "lattice": frames.lattice(market),
        "books": frames.packed(market, (book.asks, book.bids)),
        "totals": [book.total_asks, book.total_bids],
    }
