"""The Learn page: a list of lessons, and one step at a time beside the live market.

A place is "" for the list, `name:step` for a question, and `name:step:guess` for its answer.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import jinja2
import panel as pn
from markdown_it import MarkdownIt
from markupsafe import Markup

from dashboard import controls, lessons, widgets
from dashboard.core.files import asset_text
from dashboard.lessons import Catalogue, Lesson, Step
from dashboard.core.scenario import OPENING_MARKET
from dashboard.core.viewer import Viewer
from engine import checks

LETTERS = "abcdef"
NO_GUESS = "answer"

# With no HTML, images or links, nothing in a lesson can run or reach another origin.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable(["image", "link", "autolink", "reference"])
)


class Place(NamedTuple):
    name: str
    lesson: Lesson
    number: int
    guess: str
    """A letter or NO_GUESS once the step has been run; "" until then."""

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    @property
    def text(self) -> str:
        return f"{self.name}:{self.number}:{self.guess}".removesuffix(":")


def build(viewer: Viewer) -> pn.Column:
    return _LearnPage(viewer).view


def find_place(text: str, catalogue: Catalogue) -> Place | None:
    """The place that a link names, or None for the list."""
    if not text:
        return None
    name, _, rest = text.partition(":")
    number, _, guess = rest.partition(":")
    if name not in catalogue.lessons:
        raise ValueError(catalogue.problems.get(name, f"there is no lesson {checks.brief(name)}"))
    lesson = catalogue.lessons[name]
    numbers = [str(place + 1) for place in range(len(lesson.steps))]
    if number and number not in numbers:
        raise ValueError(f"{name} has steps 1 to {numbers[-1]}; got {checks.brief(number)}")
    place = Place(name, lesson, int(number or 1), guess)
    if guess:
        checks.choice("the prediction", guess, (*LETTERS[: len(place.step.choices)], NO_GUESS))
    return place


def markup(place: Place | None, catalogue: Catalogue, turn: int = 0) -> str:
    """`turn` counts the viewer's moves here. Only a move takes the focus, and each one redraws."""
    names = list(catalogue.lessons)
    following = names[names.index(place.name) + 1 :] if place else []
    return _TEMPLATE.render(
        place=place,
        catalogue=catalogue,
        next_lesson=following[0] if following else None,
        turn=turn,
        letters=LETTERS,
        no_guess=NO_GUESS,
    )


class _LearnPage:
    """Native HTML, like the Live controls. learn.js sends back the place that a click asks for."""

    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._turn = 0
        self._pane = widgets.html("", "learn")
        script = widgets.html(f"<script>{asset_text('scripts/learn.js')}</script>")
        request = pn.widgets.TextInput(visible=False, tags=["lesson_request"])
        request.param.watch(self._move, "value")
        self.view = pn.Column(self._pane, script, request, sizing_mode="stretch_width", margin=0)
        viewer.state.param.watch(self._return, "page")
        place = self._show(viewer.state.lesson)
        # A shared link brings its own market; a link that names only a step does not.
        if place and viewer.state.scenario.market == OPENING_MARKET:
            self._play(place)

    def _move(self, event: Any) -> None:
        self._turn += 1
        _serial, _, text = event.new.partition(" ")
        if place := self._show(text):
            self._play(place)

    def _return(self, event: Any) -> None:
        """Files may have been added while the viewer was on another page."""
        if event.new == "learn" and not self._viewer.state.lesson:
            self._turn = 0
            self._show("")

    def _show(self, text: str) -> Place | None:
        catalogue = lessons.catalogue()
        try:
            place = find_place(text, catalogue)
        except ValueError as error:
            place = None
            self._viewer.notify(f"That lesson could not be opened: {error}.")
        self._viewer.state.lesson = place.text if place else ""
        self._pane.object = markup(place, catalogue, self._turn)
        return place

    def _play(self, place: Place) -> None:
        step, state = place.step, self._viewer.state
        if state.page != "learn":
            return
        if place.guess:
            self._viewer.stream.mark(_moved_slider(step))
            self._viewer.open_in_live(step.after, restart=step.restart)
        else:
            # A step that begins where the last one ended keeps the history on the plots.
            restart = state.scenario.market != step.before.market
            self._viewer.open_in_live(step.before, restart=restart)


def _moved_slider(step: Step) -> str:
    """The one slider that a step moves, for its mark on the time axis; "" if there is no such."""
    before, after = controls.values(step.before), controls.values(step.after)
    moved = {name for name in (*controls.MAIN_SLIDERS, "shock") if before[name] != after[name]}
    moved -= {"kappa", "psi"} if before["on_dial"] and after["on_dial"] else {"formality"}
    return moved.pop() if len(moved) == 1 else ""


@lru_cache(maxsize=1024)
def _html(text: str, inline: bool = False) -> Markup:
    text = text.replace(" %", "\N{NO-BREAK SPACE}%")
    return Markup(_MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text))


_TEMPLATE = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
    asset_text("templates/learn.html"),
    globals={"prose": _html, "line": lambda text: _html(text, inline=True)},
)
