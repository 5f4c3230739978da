"""The page's server side: advances the study of the viewer's market, and sends what is new."""

import asyncio
from typing import Any

from dashboard.core.jobs import Shared
from dashboard.core.requests import action, fields
from dashboard.core.viewer import Page, Viewer
from dashboard.pages.continuum import plots, results
from dashboard.pages.continuum.study import LANES, SIZES, SLOW_MAPS, Study, study_of
from engine import Market, checks
from engine.market import pair
from engine.studies import continuum, measure, theory_maps

QUICK_PARTS = ("gas", "cut", "fits")
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.25, 1.5
"""Between updates. They grow rarer, since each changes less of the picture than the last."""
_FIGURES = Shared(plots.figure, size=len(plots.KINDS))


class View(Page):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._observable: str | None = None
        self._cancelled, self._seen = False, 0
        self._following: asyncio.Task[None] | None = None
        viewer.state.param.watch(self._follow_market, "scenario")

    def enter(self) -> None:
        self._stop()
        market = self._market
        self.viewer.show(
            "page-continuum",
            "pages/continuum/page.html",
            **_TEMPLATE_NAMES,
            market=market,
            chosen=continuum.nearest_cell(*continuum.place(market)),
        )
        self._following = self.viewer.spawn(self._follow(study_of(continuum.background(market))))

    def leave(self) -> None:
        self._stop()
        self._seen = 0

    @action
    def choose(self, value: Any) -> None:
        """The browser keeps the choices. It also says how many tasks' results it has `seen`, so
        that a restarted server sends nothing until it has caught up."""
        observable, cancelled, seen = fields(value, "observable", "cancelled", "seen")
        self._observable = checks.choice("observable", observable, tuple(results.OBSERVABLES))
        self._cancelled, self._seen = cancelled is True, checks.whole_number("seen", seen, 0, 10**6)
        if self._following:
            self.enter()

    @action
    async def figure(self, kind: Any) -> Any:
        return await self.viewer.jobs.share(_FIGURES, checks.choice("kind", kind, (*plots.KINDS,)))

    @action
    def play(self, cell: Any) -> None:
        """`cell` counts along the rows of a map."""
        place = checks.whole_number("cell", cell, 0, continuum.SIDE**2 - 1)
        self.viewer.open_in_live(continuum.market_at(self._market, divmod(place, continuum.SIDE)))

    @property
    def _market(self) -> Market:
        return self.viewer.state.scenario.market

    def _follow_market(self, _: object) -> None:
        if self._following:
            self.leave()
            self.enter()

    def _stop(self) -> None:
        if self._following:
            self._following.cancel()
        self._following = None

    async def _follow(self, study: Study) -> None:
        parts = QUICK_PARTS if self._cancelled else (*QUICK_PARTS, *SLOW_MAPS)
        shown: dict[str, int] = {}
        pause = FIRST_PAUSE_SECONDS
        async with asyncio.TaskGroup() as group:
            lanes: list[asyncio.Task[None]] = []
            while True:
                self._show(study, shown)
                if not study.left(*parts):
                    return
                # A lane ends when others have begun all that is left, but they may leave.
                lanes = [lane for lane in lanes if not lane.done()]
                while len(lanes) < LANES:
                    lanes.append(group.create_task(study.advance(self.viewer.jobs, parts)))
                await asyncio.wait(lanes, timeout=pause)
                await asyncio.sleep(FIRST_PAUSE_SECONDS / 5)
                pause = min(1.1 * pause, LONGEST_PAUSE_SECONDS)

    def _show(self, study: Study, shown: dict[str, int]) -> None:
        """`shown` holds the tasks that each section lacked when it was last sent."""

        def show(section: str, **values: Any) -> None:
            values |= _TEMPLATE_NAMES | {"study": study, "market": self._market}
            self.viewer.show(f"continuum-{section}", f"pages/continuum/{section}.html", **values)

        def is_new(section: str, *parts: str) -> bool:
            before, shown[section] = shown.get(section), study.left(*parts)
            return before != shown[section]

        if not (name := self._observable):
            return
        show("progress", left=study.left(*SLOW_MAPS), cancelled=self._cancelled)
        if study.done < self._seen:
            return
        if is_new("maps", *study.layers):
            gas, simulated, survival, _ = study.layers.values()
            show("headline", name=name, score=theory_maps.score(gas, survival, simulated, name))
            show("notes", name=name)
            place = continuum.nearest_place(self._market)
            about = {"observable": name, "done": study.done, "sigma": study.market.sigma}
            content = about | {"place": place, "maps": results.maps(study, name)}
            self.viewer.session.send("continuum.maps", content)
        for section, numbers in (("cut", results.cut), ("fits", results.fits)):
            if is_new(section, section):
                show(section)
                self.viewer.session.send(f"continuum.{section}", numbers(study))


_TEMPLATE_NAMES = {
    "continuum": continuum,
    "theory_maps": theory_maps,
    "results": results,
    "as_order_book": measure.as_order_book,
    "pair": pair,
    "SIZES": SIZES,
}
