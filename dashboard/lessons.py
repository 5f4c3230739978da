"""Finds, reads and checks lesson files. docs/teaching.md describes their format."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from urllib.parse import parse_qsl

from dashboard.core import links
from dashboard.core.files import ASSETS
from dashboard.core.scenario import (
    MARKET_KEYS,
    RUN_KEYS,
    Scenario,
    in_setting_order,
    playable,
    with_value,
)
from engine import checks, with_formality

VERSION = "1"
FOLDER_VARIABLE = "MARKET_CONTINUUM_LESSONS"
MAX_FILE_BYTES = 50_000
MAX_NAME_CHARACTERS = 100
STEPS_RANGE, CHOICES_RANGE = (1, 20), (2, 6)
KEYS = (*MARKET_KEYS, *RUN_KEYS, "formality")

_TITLE = re.compile(r"^# +(\S.*)", re.M)
_STEP = re.compile(r"^## +(\S.*)", re.M)
_CHOICE = re.compile(r"^ *[-*+] *\[ *([xX]?) *\] *(.*(?:\n +(?![-*+] *\[)\S.*)*)", re.M)
_FORMAT, _MARKET, _ACTION = (
    re.compile(rf"^({words}) ?:(.*)", re.M | re.I)
    for words in ("Lesson format", "Market", "Change|Restart")
)
_KEY = re.compile(r"(?<!\w)(\w+) *=")
_TYPOGRAPHIC_DASHES = str.maketrans("−–", "--")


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


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Catalogue:
    """Both by file name, less `.md`."""

    lessons: dict[str, Lesson]
    problems: dict[str, str]


def catalogue() -> Catalogue:
    """The lessons as they are on disk now. A teacher's file replaces a built-in one of its name."""
    found = Catalogue({}, {})
    paths = _lesson_files(ASSETS / "lessons")
    if folder := os.environ.get(FOLDER_VARIABLE):
        try:
            paths |= _lesson_files(Path(folder).expanduser())
        except OSError as error:
            found.problems[FOLDER_VARIABLE] = (
                f"The folder that {FOLDER_VARIABLE} names cannot be read: {error.strerror}"
            )
    for name, path in paths.items():
        try:
            with path.open("rb") as file:
                found.lessons[name] = parse(f"{name}.md", file.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            found.problems[name] = f"{name}.md cannot be read: {error.strerror}"
        except ValueError as error:
            found.problems[name] = str(error)
    return found


@lru_cache(maxsize=256)
def parse(file_name: str, content: bytes) -> Lesson:
    """Read one lesson. A fault raises a ValueError that names the file, the step and the cause."""
    with _faults_of(file_name):
        if ":" in file_name or len(file_name) > MAX_NAME_CHARACTERS:
            raise ValueError(
                f"its name goes in links, so it may have {MAX_NAME_CHARACTERS} characters, "
                "and no colon"
            )
        head, *parts = _STEP.split(_decoded(content))
        title, summary, base = _head(head)
        checks.whole_number('the number of steps ("## Title")', len(parts) // 2, *STEPS_RANGE)
    steps = []
    for number, (heading, body) in enumerate(zip(parts[::2], parts[1::2], strict=True), 1):
        with _faults_of(f"{file_name}, step {number} ({checks.brief(heading)})"):
            steps.append(_step(heading, body, base))
    return Lesson(title, summary, tuple(steps))


def _lesson_files(folder: Path) -> dict[str, Path]:
    """In the order of their names, with 2 before 10, and without editors' hidden copies."""

    def order(path: Path) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.name.casefold())

    return {
        # A file name need not be valid Unicode, but a page must.
        path.stem.encode(errors="replace").decode(): path
        for path in sorted(folder.iterdir(), key=order)
        if path.suffix.lower() == ".md" and path.name[0] not in ".~" and path.is_file()
    }


@contextmanager
def _faults_of(where: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None


def _decoded(content: bytes) -> str:
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"a lesson may hold {MAX_FILE_BYTES:,} bytes; this one is larger")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("it is not plain text; save it as text, in UTF-8")
    return "\n".join(line.rstrip().expandtabs(4) for line in text.splitlines())


def _head(text: str) -> tuple[str, str, Scenario]:
    versions = [version.strip() for _, version in _FORMAT.findall(text)]
    if not versions:
        raise ValueError(f'it needs the line "Lesson format: {VERSION}" before its first step')
    if versions != [VERSION]:
        raise ValueError(
            f"it has lesson format {checks.brief(', '.join(versions))}; "
            f"this release reads {VERSION}"
        )
    title = _TITLE.search(text)
    if title is None:
        raise ValueError('it needs a line "# Title" before its first step')
    if _ACTION.search(text) or _CHOICE.search(text):
        raise ValueError('its first step needs a line "## Title"')
    summary, base = _take_market(_FORMAT.sub("", _TITLE.sub("", text, count=1)), Scenario())
    return title[1], summary, base


def _step(title: str, text: str, base: Scenario) -> Step:
    actions = len(_ACTION.findall(text))
    if actions != 1:
        raise ValueError(f'it needs one line that begins "Change:" or "Restart:"; got {actions}')
    asking, action, settings, explanation = _ACTION.split(text)
    if _MARKET.search(explanation) or _CHOICE.search(explanation):
        raise ValueError(f'"Market:" and the choices must come before "{action}:"')
    asking, before = _take_market(asking, base)
    choices = _CHOICE.findall(asking)
    checks.whole_number('the number of choices ("- [ ] text")', len(choices), *CHOICES_RANGE)
    marked = [place for place, (mark, _) in enumerate(choices) if mark]
    if len(marked) != 1:
        raise ValueError(f'one choice must be marked as true, with "- [x]"; got {len(marked)}')
    lead, *between = _CHOICE.split(asking)[::3]
    if stray := "".join(between).strip():
        raise ValueError(f'only "{action}:" may follow the choices; got {checks.brief(stray)}')
    introduction, _, question = lead.strip().rpartition("\n\n")
    if not question:
        raise ValueError("it needs a question before its choices")
    if not all(words for _, words in choices):
        raise ValueError("one of its choices has no text")
    if not explanation.strip():
        raise ValueError(f'it needs an explanation after "{action}:"')
    return Step(
        title=title,
        introduction=introduction.strip(),
        question=question,
        choices=tuple(" ".join(words.split()) for _, words in choices),
        answer=marked[0],
        explanation=explanation.strip(),
        before=before,
        after=_with_settings(before, settings),
        restart=action.lower() == "restart",
    )


def _take_market(text: str, scenario: Scenario) -> tuple[str, Scenario]:
    """The text without its "Market:" lines, and the scenario with them."""
    for _, settings in _MARKET.findall(text):
        scenario = _with_settings(scenario, settings)
    return _MARKET.sub("", text).strip(), scenario


def _with_settings(scenario: Scenario, line: str) -> Scenario:
    settings = _settings(line)
    if "formality" in settings and settings.keys() & {"kappa", "psi"}:
        raise ValueError("formality sets kappa and psi, so one line may not give both kinds")
    for key, text in in_setting_order(settings):
        value = links.value_from_text(key, "" if (key, text) == ("overlays", "none") else text)
        if key == "formality":
            scenario = replace(scenario, market=with_formality(scenario.market, value))
        else:
            scenario = with_value(scenario, key, value)
    return playable(scenario)


def _settings(line: str) -> dict[str, str]:
    """Read `key=value key=value`, or a link from Share."""
    if "?" in line:
        query = parse_qsl(line.partition("?")[2].strip(), keep_blank_values=True)
        if settings := {key: text for key, text in query if key in KEYS}:
            return settings
        raise ValueError(f"the link holds no setting: {checks.brief(line.strip())}")
    stray, *parts = _KEY.split(" ".join(line.translate(_TYPOGRAPHIC_DASHES).split()))
    if stray:
        raise ValueError(f"settings are written like phi=20 psi=3; got {checks.brief(stray)}")
    settings = {}
    for key, text in zip(parts[::2], parts[1::2], strict=True):
        if key not in KEYS:
            raise ValueError(f"{checks.brief(key)} is not a setting; use {', '.join(KEYS)}")
        if key in settings:
            raise ValueError(f"{key} is given twice on one line")
        settings[key] = text.strip(" ,;").replace(", ", ",")
        if re.search(r"\d,0\d", text):
            raise ValueError(
                f"{key} needs a decimal point, since a comma parts asks from bids; "
                f"got {checks.brief(settings[key])}"
            )
    return settings
