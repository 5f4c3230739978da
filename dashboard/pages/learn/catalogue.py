"""The lessons on disk, in a reader's language, and the places in them that links name.

A place is "" for the list, `name:step` for a question, and `name:step:guess` for its answer.
"""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from babel import localedata

from dashboard.core.files import ASSETS
from dashboard.core.translation import SOURCE
from dashboard.pages.learn.lessons import MAX_FILE_BYTES, Lesson, Step, parse
from engine import checks
from engine.errors import InputError
from engine.phrases import Phrase, phrase

FOLDER_VARIABLE = "MARKET_CONTINUUM_LESSONS"
LETTERS, NO_GUESS = "abcdef", "answer"


class Place(NamedTuple):
    name: str
    lesson: Lesson
    number: int
    guess: str
    """A letter or NO_GUESS once the step has been run; "" until then."""

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]


class Catalogue(NamedTuple):
    """Both by file name, less `.md`."""

    versions: dict[str, list[Lesson]]
    """The reader's own language first."""
    problems: dict[str, Phrase]

    @property
    def lessons(self) -> dict[str, Lesson]:
        return {name: versions[0] for name, versions in self.versions.items()}

    def find(self, text: str) -> Place:
        """In the first version that has it, since a translation may lack a step or a choice."""
        name, number, guess = [*text.split(":", 2), "", ""][:3]
        if name not in self.versions:
            missing = phrase("there is no lesson {name}", name=checks.brief(name))
            raise InputError(self.problems.get(name, missing))
        last = max(len(lesson.steps) for lesson in self.versions[name])
        if number and number not in map(str, range(1, last + 1)):
            values = {"name": name, "last": last, "got": checks.brief(number)}
            raise InputError("{name} has steps 1 to {last}; got {got}", **values)
        for lesson in self.versions[name]:
            place = Place(name, lesson, int(number or 1), guess)
            if place.number <= len(lesson.steps):
                guesses = (*LETTERS[: len(place.step.choices)], NO_GUESS)
                if not guess or guess in guesses:
                    return place
        values = {"guesses": ", ".join(guesses), "got": checks.brief(guess)}
        raise InputError("the prediction must be one of {guesses}; got {got}", **values)


def read(language: str = SOURCE) -> Catalogue:
    """The lessons as they are now. A teacher's file replaces a built-in one of its name."""
    found, built_in = Catalogue({}, {}), ASSETS / "lessons"
    files = _files(built_in)
    if folder := os.environ.get(FOLDER_VARIABLE):
        try:
            for name, own in _files(Path(folder).expanduser()).items():
                # The built-in translations do not translate a teacher's own text.
                files[name] = own if "" in own else files.get(name, {}) | own
        except OSError as error:
            values = {"variable": FOLDER_VARIABLE, "reason": error.strerror}
            problem = phrase("The folder that {variable} names cannot be read: {reason}", **values)
            found.problems[FOLDER_VARIABLE] = problem
    for name, paths in files.items():
        for code in sorted(paths, key=lambda code: (code != language, code)):
            key = f"{code}/{name}" if code else name
            try:
                with paths[code].open("rb") as file:
                    lesson = parse(f"{key}.md", file.read(MAX_FILE_BYTES + 1))
                written_in = SOURCE if paths[code].parent == built_in else code
                found.versions.setdefault(name, []).append(replace(lesson, language=written_in))
            except OSError as error:
                values = {"file": f"{key}.md", "reason": error.strerror}
                found.problems[key] = phrase("{file} cannot be read: {reason}", **values)
            except InputError as error:
                found.problems[key] = error.phrase
    return found


def _files(folder: Path) -> dict[str, dict[str, Path]]:
    """By name, with 2 before 10, and then by the language's folder, which is "" for the top."""
    paths = [("", path) for path in folder.iterdir()]
    languages = [path for _, path in paths if path.is_dir() and localedata.exists(path.name)]
    paths += [(one.name, path) for one in languages for path in one.iterdir()]
    files: dict[str, dict[str, Path]] = {}
    for code, path in sorted(paths, key=lambda entry: _order(entry[1].name)):
        # Editors leave hidden copies. A file name need not be valid Unicode, but a page must.
        if path.suffix.lower() == ".md" and path.name[0] not in ".~" and path.is_file():
            files.setdefault(path.stem.encode(errors="replace").decode(), {})[code] = path
    return files


def _order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())
