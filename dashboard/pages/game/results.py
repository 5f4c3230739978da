"""What the host sees after a round: the rounds on the scale, and one of them in detail."""

import asyncio
from typing import Any

from bokeh.models import Range1d

from dashboard.core import links
from dashboard.core.jobs import Shared
from dashboard.core.scenario import Scenario
from dashboard.core.viewer import Viewer
from dashboard.ui.figures import draw, exported, label, new_plot, source
from dashboard.ui.theme import LIGHT
from engine import PRESETS, game
from engine.phrases import phrase
from engine.presets import FORMAL_PSI_SIGMA

_PAPER = {name: market.psi * market.sigma for name, market in PRESETS.items()}


class Panel:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._seat: game.Seat | None = None
        self._finished: list[dict[str, Any]] = []
        self._chosen: object = None
        self._pooled = False
        self._task: asyncio.Task[Any] | None = None

    def follow(
        self, games: game.Games, seat: game.Seat, finished: list[dict[str, Any]], own: int | None
    ) -> None:
        """Show each round as it ends. `own` is the number of a host who also plays."""
        if (seat, finished) != (self._seat, self._finished):
            self._games, self._seat, self._finished, self._own = games, seat, finished, own
            self._viewer.show("game-result", "pages/game/result.html", rows=[], waiting=finished)
            self.choose(None, self._pooled)

    def choose(self, number: object, pooled: object) -> None:
        self._chosen, self._pooled = number or None, pooled is True
        if self._task:
            self._task.cancel()
        if self._seat and self._finished:
            self._task = self._viewer.spawn(self._show(self._seat))

    async def _show(self, seat: game.Seat) -> None:
        groups = {
            tuple(one["pool"] if self._pooled else [one["number"]]): None for one in self._finished
        }
        rows = [await self._viewer.jobs.run(self._games.result, seat, one) for one in groups]
        by_round = {number: row for row in rows for number in row.figures["rounds"]}
        chosen = next((row for number, row in by_round.items() if number == self._chosen), None)
        chosen = chosen or by_round[self._finished[-1]["number"]]
        self._viewer.show(
            "game-result",
            "pages/game/result.html",
            game=game,
            rows=rows,
            chosen=chosen,
            own=self._own,
            pooled=self._pooled,
            can_pool=any(len(one["pool"]) > 1 for one in self._finished),
            link=chosen.market and links.from_scenario(Scenario(market=chosen.market)),
            paper=_PAPER,
            place=_place,
        )
        drawn = ("demand", "supply", "deal_prices", "deal_robots")
        self._viewer.session.send("game-curves", {key: chosen.figures[key] for key in drawn})


def _place(psi_sigma: float | None) -> str:
    """How far along the scale, for CSS. None, which stands for no bound, is at the formal end."""
    share = 1 if psi_sigma is None else psi_sigma / FORMAL_PSI_SIGMA
    return f"{min(max(share, 0), 1):.2%}"


def _figure() -> dict[str, Any]:
    ranges = {"x_range": Range1d(start=0, end=1), "y_range": Range1d(start=20, end=180)}
    plot = new_plot("curves", phrase("customers, or deals in order"), phrase("price"), **ranges)
    plot.yaxis.ticker.desired_num_ticks = 4
    for name, colour, baseline in (("demand", LIGHT.bid, "top"), ("supply", LIGHT.ask, "bottom")):
        steps = source(name, "x", "y")
        draw(plot, "step", colour, x="x", y="y", source=steps, mode="after", line_width=3)
        label(plot, f"{name}_label", colour, text_baseline=baseline)
    deals = source("deals", "x", "y", "fill")
    draw(plot, "scatter", LIGHT.text, x="x", y="y", source=deals, size=6, fill_alpha="fill")
    return exported(plot)


FIGURE = Shared(_figure, 1)
