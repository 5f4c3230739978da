"""Everything that belongs to one connected tab. Pages reach the rest of the dashboard by this."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any, Protocol

from dashboard.core import links, moves, requests, templates, translation
from dashboard.core.jobs import Jobs
from dashboard.core.navigation import PAGES
from dashboard.core.scenario import Scenario, playable
from dashboard.core.session import Session
from dashboard.core.state import CHOICES, State
from engine import Market
from engine.phrases import phrase

MAX_WAITING_NOTICES = 5


class Playback(Protocol):
    def restart(self, _: object = None) -> None: ...
    def mark(self, control: str) -> None: ...


class Viewer:
    stream: Playback

    def __init__(self, session: Session) -> None:
        self.session = session
        self.state = State()
        self.jobs = Jobs()
        self.browser_language = translation.SOURCE
        self._notices: list[str] = []
        self._views: dict[str, tuple[str, dict[str, Any]]] = {}

    @property
    def language(self) -> translation.Language:
        chosen = self.state.lang
        return translation.language(self.browser_language if chosen == "auto" else chosen)

    def show(self, element: str, template: str, /, **values: Any) -> None:
        """Fill the element that has this id. It is shown again if the language changes."""
        self._views[element] = template, values

        def view() -> dict[str, str]:
            try:
                return {"id": element, "html": templates.render(template, self.language, **values)}
            except Exception as error:
                # Raised from here, it would lose all that leaves in the same write.
                self._report(requests.explain(error))
                return {"id": "", "html": ""}

        self.session.send("view", view, key=element)

    def show_again(self) -> None:
        for element, (template, values) in list(self._views.items()):
            self.show(element, template, **values)

    def notify(self, text: str) -> None:
        """Show a notice: a phrase, as plain text."""
        self._notices = [*self._notices, text][-MAX_WAITING_NOTICES:]

        def notices() -> list[str]:
            waiting, self._notices = self._notices, []
            return [self.language.text(one) for one in waiting]

        self.session.send("notices", notices)

    def spawn(
        self, work: Coroutine[Any, Any, Any], failed: Callable[[str], object] | None = None
    ) -> asyncio.Task[Any]:
        """Work in the background. A failure's reason goes to `failed`, or else to a notice."""

        async def guarded() -> None:
            try:
                await work
            except Exception as error:
                (failed or self._report)(requests.explain(error))

        task = self.session.spawn(guarded())
        # A task that is cancelled before it starts never awaits `work`.
        task.add_done_callback(lambda _: work.close())
        return task

    def open_in_live(self, setting: Market | Scenario, restart: bool = True) -> None:
        """Play a market or a scenario, on the Live page unless the stage is in sight already."""
        if isinstance(setting, Market):
            setting = replace(self.state.scenario, market=setting)
        page = self.state.page if PAGES[self.state.page].shows_stage else "live"
        self.state.param.update(scenario=playable(setting), page=page, playing=True)
        if restart:
            self.stream.restart()

    def _report(self, reason: str) -> None:
        self.notify(phrase("This could not be done: {reason}.", reason=reason))

    def publish(self, *_: object) -> None:
        self.session.send("state", lambda: described(self.state))


def described(state: State) -> dict[str, Any]:
    """The state, as state.js holds it."""
    query = links.to_query(state)
    return {
        **{name: getattr(state, name) for name in CHOICES},
        "controls": moves.values(state.scenario),
        "query": query,
        "address": links.to_address(query),
    }


class Page:
    """A page's server side: the class `View` in dashboard/pages/NAME/view.py.

    It is made when a connection first needs it. Its element has the id `page-NAME`, and its
    `@action` methods are called as "NAME.method".
    """

    def __init__(self, viewer: Viewer) -> None:
        self.viewer = viewer

    def enter(self) -> None:
        """The page has come into sight."""

    def leave(self) -> None:
        """It has gone out of sight, or the connection has closed."""
