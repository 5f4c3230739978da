"""Everything that belongs to one open tab. Pages reach the rest of the dashboard through this."""

from collections.abc import Callable
from dataclasses import replace

from dashboard import admission, controls, links, presets, theme
from dashboard.jobs import Jobs
from dashboard.live.overlays import Overlays
from dashboard.live.stream import Stream
from dashboard.scenario import Scenario
from dashboard.session import Session
from dashboard.state import LIVE_PAGES, State, checked_for_live
from engine import Market

MAX_WAITING_NOTICES = 5


class Viewer:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.state = State()
        self.jobs = Jobs(session)
        self.stream = Stream(session, self.state, self.notify)
        self.answered = 0
        """The serial number of the latest request, which the next state will reflect."""
        self._sending = False
        self._notices: list[str] = []
        self.state.param.watch(self._publish_soon, list(self.state.param))
        admission.reserve(self)

    @property
    def palette(self) -> theme.Palette:
        return theme.DARK if self.state.dark else theme.LIGHT

    def on_restyle(self, restyle: Callable[[], object]) -> None:
        """Call `restyle` whenever the palette or the size of type changes."""
        shown = (self.palette, self.state.presenting)

        def check(*_: object) -> None:
            nonlocal shown
            if shown != (shown := (self.palette, self.state.presenting)):
                restyle()

        self.state.param.watch(check, ["theme", "system_is_dark", "presenting"])

    def notify(self, text: str) -> None:
        """Show a notice. It is shown as plain text, never as markup."""
        self._notices = [*self._notices, text][-MAX_WAITING_NOTICES:]
        self._publish_soon()

    def open_in_live(self, setting: Market | Scenario, restart: bool = True) -> None:
        """Play a market or a scenario, on the Live page unless its plots are in sight already."""
        if isinstance(setting, Market):
            setting = replace(self.state.scenario, market=setting)
        page = self.state.page if self.state.page in LIVE_PAGES else "live"
        self.state.param.update(scenario=checked_for_live(setting), page=page, playing=True)
        if restart:
            self.stream.restart()

    def arrive(self) -> None:
        """The page has loaded. Nothing runs before this, since any GET builds a viewer."""
        if not self.state.loaded:
            self.state.loaded = True
            admission.occupy(self)
            Overlays(self.session, self.state, self.jobs).refresh()
            self.session.spawn(self.stream.flow())

    def close(self, *_: object) -> None:
        admission.release(self)
        self.session.close()
        self.stream.run = None

    def _publish_soon(self, *_: object) -> None:
        if self.state.loaded and not self._sending:
            self._sending = True
            self.session.spawn(self.session.change(self._publish))

    def _publish(self) -> None:
        self._sending = False
        state, shown = self.state, controls.values(self.state.scenario)
        self.session.send(
            "state",
            {
                "answered": self.answered,
                "controls": shown,
                "preset_note": presets.MENU[shown["preset"]].note if shown["preset"] else "",
                "page": state.page,
                "built": state.built,
                "playing": state.playing,
                "dark": state.dark,
                "presenting": state.presenting,
                "query": links.to_query(state),
            },
        )
        if self._notices:
            self.session.send("notice", {"texts": self._notices})
            self._notices = []
