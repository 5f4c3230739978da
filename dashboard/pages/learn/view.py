"""Shows the place that the state's `lesson` names, and plays a step when the viewer moves to it."""

import asyncio
from functools import lru_cache
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup

from dashboard.core import controls, moves
from dashboard.core.requests import action
from dashboard.core.scenario import OPENING_MARKET
from dashboard.core.viewer import Page, Viewer
from dashboard.pages.learn import catalogue
from dashboard.pages.learn.catalogue import Place
from dashboard.pages.learn.lessons import Step
from engine.errors import InputError
from engine.phrases import phrase

# With no HTML, images or links, nothing in a lesson can run or reach another origin.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.disable(["image", "link", "autolink", "reference"])


class View(Page):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._in_turn = asyncio.Lock()
        viewer.state.param.watch(lambda _: self.enter(), "lang")

    def enter(self) -> None:
        """It leaves the market alone, which may be carrying on after a drop."""
        self.viewer.spawn(self._show())

    @action
    async def begin(self, _: object) -> None:
        """A shared link brings its own market; a link that names only a step does not."""
        if self.viewer.state.scenario.market == OPENING_MARKET:
            self._play(await self._show())

    @action
    async def go(self, text: Any) -> None:
        self._play(await self._show(str(text)))

    async def _show(self, text: str | None = None) -> Place | None:
        viewer, place = self.viewer, None
        async with self._in_turn:
            found = await asyncio.to_thread(catalogue.read, viewer.language.code)
            try:
                if text := viewer.state.lesson if text is None else text:
                    place = found.find(text)
            except InputError as error:
                reason = error.phrase
                viewer.notify(phrase("That lesson could not be opened: {reason}.", reason=reason))
            viewer.state.lesson = text if place else ""
            viewer.show("page-learn", "pages/learn/learn.html", place=place, found=found, **HELPERS)
        return place

    def _play(self, place: Place | None) -> None:
        viewer = self.viewer
        if place is None or viewer.state.page != "learn":
            return
        step = place.step
        viewer.state.view = step.views[bool(place.guess)]
        if place.guess:
            viewer.stream.mark(_moved_slider(step))
            viewer.open_in_live(step.after, step.restart)
        else:
            # A step that begins where the last one ended keeps the history on the plots.
            viewer.open_in_live(step.before, viewer.state.scenario.market != step.before.market)


def _moved_slider(step: Step) -> str:
    """The one slider that a step moves, for its mark on the time axis; "" if there is no such."""
    before, after = moves.values(step.before), moves.values(step.after)
    moved = {name for name in (*controls.MAIN, "shock") if before[name] != after[name]}
    moved -= {"kappa", "psi"} if before["on_dial"] and after["on_dial"] else {"formality"}
    return moved.pop() if len(moved) == 1 else ""


@lru_cache(maxsize=1024)
def _markdown(text: str, inline: bool = True) -> Markup:
    text = text.replace(" %", "\N{NO-BREAK SPACE}%").replace(" ± ", "\xa0±\xa0")
    return Markup(_MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text))


HELPERS = {"markdown": _markdown, "letters": catalogue.LETTERS, "no_guess": catalogue.NO_GUESS}
