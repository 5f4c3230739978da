"""The server's side of one tab: routes each request, and makes each page when it is needed."""

import asyncio
import importlib
import time
from typing import Any

from param.parameterized import discard_events

from dashboard.core import admission, links, moves, requests, scenario, translation
from dashboard.core.controls import checked
from dashboard.core.navigation import PAGES
from dashboard.core.requests import Request, action, fields
from dashboard.core.session import Session
from dashboard.core.state import CHOICES
from dashboard.core.viewer import Page, Viewer
from dashboard.ui import shell
from dashboard.ui.stage import theory
from dashboard.ui.stage.stream import Stream
from engine import checks
from engine.errors import InputError
from engine.phrases import phrase

MAX_OPEN_REQUESTS = 64
"""Unanswered, or with an answer that the client has not read. Past this it is not listened to."""
SILENT_SECONDS = 3.0
"""A tab in sight speaks more often. A silent one is hidden or cut off, and costs little."""


class Tab:
    """Its own actions are called as "tab.method"."""

    def __init__(self, session: Session, page: str, returning: bool) -> None:
        self._session, self._viewer = session, Viewer(session)
        self._viewer.stream = self._stream = Stream(self._viewer)
        self._pages: dict[str, Page] = {}
        self._entered: Page | None = None
        self._greeted, self._returning = False, returning
        self._open_requests = 0
        session.listen(self._receive, self._close)
        # A page that is coming back may ask for several sessions, and uses only one.
        if not returning:
            admission.reserve(self, page)

    @action
    def hello(self, value: Any) -> None:
        """The browser brings the state. Nothing runs before this, since any GET builds a tab."""
        query, playing, tags, shown_in, checkpoint = fields(
            value, "query", "playing", "languages", "language", "checkpoint"
        )
        if self._greeted:
            return
        viewer, state = self._viewer, self._viewer.state
        viewer.browser_language = translation.preferred(str(tags))
        problems = links.restore(state, str(query))
        self._take_seat(state.page)
        for problem in problems:
            viewer.notify(problem)
        state.playing = playing is not False
        if checkpoint is not None:
            try:
                self._stream.resume(checkpoint)
            except InputError as error:
                viewer.notify(phrase("The run starts again: {reason}.", reason=error.phrase))
        state.param.watch(viewer.publish, ["scenario", *CHOICES])
        state.param.watch(self._turn_page, "page")
        state.param.watch(self._translate, "lang")
        if shown_in != viewer.language.code:
            self._translate()
        viewer.publish()
        viewer.spawn(self._enter(state.page))
        viewer.spawn(self._stream.flow())
        viewer.spawn(theory.follow(viewer))

    @action
    def ping(self, _: object) -> None:
        """Wi-Fi can vanish without closing the socket; then only the silence tells."""

    @action
    def set(self, values: Any) -> None:
        """Give controls, or the state's other params, new values: all of them or none."""
        fields(values)
        state, changes = self._viewer.state, {}
        before = after = state.scenario
        for name, value in values.items():
            if name in CHOICES:
                chosen = checked(CHOICES[name], value)
                changes[name] = list(chosen) if isinstance(chosen, tuple) else chosen
            else:
                after = moves.moved(after, name, value)
                self._stream.mark(name)
        state.param.update(changes | ({} if after is before else {"scenario": after}))
        if before.market.sizes != after.market.sizes and any("lam" in name for name in values):
            self._viewer.notify(
                phrase("λ acts on orders of varied size, so sizes are now exponential.")
            )

    @action
    def play(self, query: Any) -> None:
        """Play the scenario of a link. A button that holds one outlives its connection."""
        self._viewer.open_in_live(links.to_scenario(str(query)))

    @action
    def save(self, _: object) -> str:
        return scenario.to_json(self._viewer.state.scenario)

    @action
    def load(self, text: Any) -> None:
        self._viewer.open_in_live(scenario.from_json(str(text)))
        self._viewer.notify(phrase("Scenario loaded."))

    @action
    async def qr(self, link: Any) -> list[str]:
        return await self._viewer.jobs.run(shell.qr_rows, str(link))

    def _take_seat(self, page: str) -> None:
        """After a silent cut, the seats of a whole class are held by its own dead connections."""
        for tab, heard_at in list(_HEARD_AT.items() if self._returning else ()):
            if heard_at < time.monotonic() - SILENT_SECONDS and not admission.has_room(page):
                admission.release(tab)
        if not admission.occupy(self, page):
            raise InputError("the server is full")
        self._greeted, _HEARD_AT[self] = True, time.monotonic()

    def _receive(self, text: str) -> None:
        if self._session.closed:
            return
        if self._greeted:
            _HEARD_AT[self] = time.monotonic()
        if self._open_requests >= MAX_OPEN_REQUESTS:
            return
        try:
            request = requests.parse(text)
        except InputError as error:
            return self._viewer.notify(phrase("Not changed: {reason}.", reason=error.phrase))
        self._open_requests += 1
        self._session.spawn(self._answer(request))

    async def _answer(self, request: Request) -> None:
        try:
            answer = {"value": await requests.perform(await self._feature(request), request)}
        except Exception as error:
            answer = {"error": self._viewer.language.text(requests.explain(error))}

        def settled() -> dict[str, Any]:
            self._open_requests -= 1
            return answer | {"serial": request.serial}

        if request.serial:
            self._session.send("answer", settled, key=settled)
        else:
            settled()

    async def _feature(self, request: Request) -> object:
        own = {"tab": self, "stage": self._stream}
        name = checks.choice("feature", request.feature, (*own, *PAGES))
        if not self._greeted and (name, request.action) != ("tab", "hello"):
            raise InputError("a connection begins with tab.hello")
        return own.get(name) or await self._page(name)

    async def _page(self, name: str) -> Page:
        if name not in _VIEWS:
            # In a thread, since loading pandas or SciPy would stall every live stream.
            module = f"dashboard.pages.{name}.view"
            _VIEWS[name] = (await asyncio.to_thread(importlib.import_module, module)).View
        if name not in self._pages:
            self._pages[name] = _VIEWS[name](self._viewer)
        return self._pages[name]

    def _turn_page(self, turn: Any) -> None:
        # The game's page has seats of its own, so its players may find the others full.
        if "game" in (turn.old, turn.new) and not admission.occupy(self, turn.new):
            with discard_events(self._viewer.state):
                self._viewer.state.page = turn.old
            return self._viewer.notify(phrase("That page is full just now. Try again later."))
        self._leave_page()
        self._viewer.spawn(self._enter(turn.new))

    async def _enter(self, name: str) -> None:
        page = await self._page(name)
        if self._viewer.state.page == name and self._entered is None:
            self._entered = page
            page.enter()

    def _leave_page(self) -> None:
        page, self._entered = self._entered, None
        if page is not None:
            page.leave()

    def _translate(self, *_: object) -> None:
        language = self._viewer.language
        self._session.send("language", language.for_scripts | {"shell": shell.body(language)})
        self._viewer.show_again()

    def _close(self) -> None:
        admission.release(self)
        _HEARD_AT.pop(self, None)
        self._session.close()
        self._leave_page()
        self._stream.run = None


_VIEWS: dict[str, type[Page]] = {}
_HEARD_AT: dict[Tab, float] = {}
