"""Reads and checks one lesson file. docs/teaching.md describes the format."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import parse_qsl

from dashboard.core import controls, links
from dashboard.core.scenario import Scenario, in_setting_order, playable, with_value
from dashboard.core.state import CHOICES
from engine import checks, with_formality
from engine.errors import InputError
from engine.phrases import phrase

VERSION = "1"
MAX_FILE_BYTES = 50_000
MAX_NAME_CHARACTERS = 100
STEPS_RANGE, CHOICES_RANGE = (1, 20), (2, 6)
KEYS = (*controls.KEYS, "formality", "view")

_TITLE = re.compile(r"^# +(\S.*)", re.M)
_STEP = re.compile(r"^## +(\S.*)", re.M)
_CHOICE = re.compile(r"^ *[-*+] *\[ *([xX]?) *\] *(.*(?:\n +(?![-*+] *\[)\S.*)*)", re.M)
_FORMAT, _MARKET, _ACTION = (
    re.compile(rf"^({words}) ?:(.*)", re.M | re.I)
    for words in ("Lesson format", "Market", "Change|Restart")
)
_KEY = re.compile(r"(?<!\w)(\w+) *=")
_TYPOGRAPHIC_DASHES = str.maketrans("−–", "--")


class Setting(NamedTuple):
    scenario: Scenario = Scenario()
    view: str = CHOICES["view"].default


@dataclass(frozen=True)
class Step:
    """`before` runs while the student predicts, and `after` answers. Texts are Markdown."""

    title: str
    introduction: str
    question: str
    choices: tuple[str, ...]
    answer: int
    explanation: str
    before: Scenario
    after: Scenario
    restart: bool
    views: tuple[str, str]
    """What the stage shows before and after."""


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]
    language: str = ""
    """Its code, where that is known."""


@lru_cache(maxsize=256)
def parse(file_name: str, content: bytes) -> Lesson:
    """Read one lesson. A fault raises an InputError that names the file, the step and the cause."""
    with _faults_of(file_name):
        if ":" in file_name or len(file_name.rpartition("/")[2]) > MAX_NAME_CHARACTERS:
            raise InputError(
                "its name goes in links, so it may have {limit} characters, and no colon",
                limit=MAX_NAME_CHARACTERS,
            )
        head, *parts = _STEP.split(_decoded(content))
        title, summary, base = _head(head)
        steps = list(zip(parts[::2], parts[1::2], strict=True))
        checks.whole_number(phrase('the number of steps ("## Title")'), len(steps), *STEPS_RANGE)
    read = []
    for number, (heading, body) in enumerate(steps, 1):
        where = {"file": file_name, "number": number, "title": checks.brief(heading)}
        with _faults_of(phrase("{file}, step {number} ({title})", **where)):
            read.append(_step(heading, body, base))
    return Lesson(title, summary, tuple(read))


@contextmanager
def _faults_of(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError("{where}: {reason}", where=where, reason=error.phrase) from None


def _decoded(content: bytes) -> str:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            "a lesson may hold {limit:,} bytes; this one is larger", limit=MAX_FILE_BYTES
        )
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("it is not plain text; save it as text, in UTF-8")
    return "\n".join(line.rstrip().expandtabs(4) for line in text.splitlines())


def _head(text: str) -> tuple[str, str, Setting]:
    versions = ", ".join(version.strip() for _, version in _FORMAT.findall(text))
    if not versions:
        raise InputError('it needs the line "Lesson format: 1" before its first step')
    if versions != VERSION:
        values = {"got": checks.brief(versions), "version": VERSION}
        raise InputError("it has lesson format {got}; this release reads {version}", **values)
    title = _TITLE.search(text)
    if title is None:
        raise InputError('it needs a line "# Title" before its first step')
    if _ACTION.search(text) or _CHOICE.search(text):
        raise InputError('its first step needs a line "## Title"')
    summary, base = _take_market(_FORMAT.sub("", _TITLE.sub("", text, count=1)), Setting())
    return title[1], summary, base


def _step(title: str, text: str, base: Setting) -> Step:
    if (got := len(_ACTION.findall(text))) != 1:
        raise InputError(
            'it needs one line that begins "Change:" or "Restart:"; got {got}', got=got
        )
    asking, action, settings, explanation = _ACTION.split(text)
    if _MARKET.search(explanation) or _CHOICE.search(explanation):
        raise InputError('"Market:" and the choices must come before "{action}:"', action=action)
    asking, before = _take_market(asking, base)
    choices = _CHOICE.findall(asking)
    counted = phrase('the number of choices ("- [ ] text")')
    checks.whole_number(counted, len(choices), *CHOICES_RANGE)
    marked = [place for place, (mark, _) in enumerate(choices) if mark]
    if (got := len(marked)) != 1:
        raise InputError('one choice must be marked as true, with "- [x]"; got {got}', got=got)
    lead, *between = _CHOICE.split(asking)[::3]
    if stray := "".join(between).strip():
        values = {"action": action, "got": checks.brief(stray)}
        raise InputError('only "{action}:" may follow the choices; got {got}', **values)
    introduction, _, question = lead.strip().rpartition("\n\n")
    if not question:
        raise InputError("it needs a question before its choices")
    if not all(words for _, words in choices):
        raise InputError("one of its choices has no text")
    if not explanation.strip():
        raise InputError('it needs an explanation after "{action}:"', action=action)
    after = _changed(before, settings)
    return Step(
        title=title,
        introduction=introduction.strip(),
        question=question,
        choices=tuple(" ".join(words.split()) for _, words in choices),
        answer=marked[0],
        explanation=explanation.strip(),
        before=before.scenario,
        after=after.scenario,
        restart=action.lower() == "restart",
        views=(before.view, after.view),
    )


def _take_market(text: str, setting: Setting) -> tuple[str, Setting]:
    """The text without its "Market:" lines, and the setting with them."""
    for _, line in _MARKET.findall(text):
        setting = _changed(setting, line)
    return _MARKET.sub("", text).strip(), setting


def _changed(setting: Setting, line: str) -> Setting:
    scenario, texts = setting.scenario, _texts(line)
    view = controls.checked(CHOICES["view"], texts.pop("view", setting.view).lower())
    if "formality" in texts and texts.keys() & {"kappa", "psi"}:
        raise InputError("formality sets kappa and psi, so one line may not give both kinds")
    for key, text in in_setting_order(texts):
        value = links.value_from_text(key, "" if (key, text) == ("overlays", "none") else text)
        if key == "formality":
            scenario = replace(scenario, market=with_formality(scenario.market, value))
        else:
            scenario = with_value(scenario, key, value)
    return Setting(playable(scenario), view)


def _texts(line: str) -> dict[str, str]:
    """Read `key=value key=value`, or a link from Share."""
    if "?" in line:
        query = parse_qsl(line.partition("?")[2].strip(), keep_blank_values=True)
        if texts := {key: text for key, text in query if key in KEYS}:
            # Share leaves the usual view out.
            return {"view": Setting().view} | texts
        raise InputError("the link holds no setting: {got}", got=checks.brief(line.strip()))
    stray, *parts = _KEY.split(" ".join(line.translate(_TYPOGRAPHIC_DASHES).split()))
    if stray:
        got = checks.brief(stray)
        raise InputError("settings are written like phi=20 psi=3; got {got}", got=got)
    texts = {}
    for key, text in zip(parts[::2], parts[1::2], strict=True):
        if key not in KEYS:
            got = checks.brief(key)
            raise InputError("{got} is not a setting; use {keys}", got=got, keys=", ".join(KEYS))
        if key in texts:
            raise InputError("{key} is given twice on one line", key=key)
        texts[key] = text.strip(" ,;").replace(", ", ",")
        if re.search(r"\d,0\d", text):
            raise InputError(
                "{key} needs a decimal point, since a comma parts asks from bids; got {got}",
                key=key,
                got=checks.brief(texts[key]),
            )
    return texts
