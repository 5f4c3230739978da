"""Bring the catalogues in assets/translations up to date with the source, or start one.

    python -m tools.translations [LANGUAGE ...]      or      make translations ARGS=es

A changed string keeps its old translation, marked fuzzy. The tests fail until that is resolved.
"""

import argparse
import ast
from collections.abc import Container, Iterator
from pathlib import Path
from string import Formatter
from typing import IO, Any

from babel import Locale, UnknownLocaleError
from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "assets" / "translations"
KEYWORDS = {"phrase": None, "plural": (1, 2), "InputError": None, "UnsolvedError": None}
"""Whatever takes a template."""
TWO_FORMS = "nplurals=2; plural=(n != 1);"
"""As translation.js has. Babel gives Spanish and French a third plural, for millions."""


def python_strings(file: IO[bytes], keywords: Container[str], *_: Any, **__: Any) -> Iterator[Any]:
    """Babel's own reader of Python misses a phrase in a list within another phrase's values."""
    for call in ast.walk(ast.parse(file.read())):
        if isinstance(call, ast.Call) and getattr(call.func, "id", None) in keywords:
            texts = [getattr(one, "value", None) for one in call.args[:2]]
            if texts and isinstance(texts[0], str):
                yield call.lineno, ast.unparse(call.func), tuple(texts), []


def extracted(root: Path = ROOT) -> Catalog:
    """Every string. Its locations are file names, by which the scripts are sent their own."""
    with Path(__file__).with_name("babel.cfg").open() as file:
        methods, options = parse_mapping_cfg(file)
    template = Catalog(project="Market Continuum")

    def ours(folder: str) -> bool:
        return Path(folder).relative_to(root).parts[0] in ("engine", "dashboard")

    found = extract_from_dir(root, methods, options, KEYWORDS, directory_filter=ours)
    for name, _, message, *_ in sorted(found, key=lambda one: one[:2]):
        template.add(message, locations=[(Path(name).as_posix(), None)])  # type: ignore[list-item]
    return template


def read(file: Path) -> Catalog:
    with file.open("rb") as content:
        return read_po(content, file.stem, abort_invalid=True)


def write(file: Path, catalogue: Catalog) -> None:
    file.parent.mkdir(exist_ok=True)
    with file.open("wb") as content:
        write_po(content, catalogue, width=100, ignore_obsolete=True, include_lineno=False)


def update(file: Path, template: Catalog) -> None:
    started = Catalog(file.stem, header_comment="", project=template.project, fuzzy=False)
    started.mime_headers = [("Plural-Forms", TWO_FORMS)]
    catalogue = read(file) if file.exists() else started
    catalogue.update(template, update_creation_date=False)
    write(file, catalogue)


def faults(catalogue: Catalog, template: Catalog) -> Iterator[str]:
    """What keeps a reader from seeing all of today's strings in their language."""
    for stale in catalogue:
        if stale.id and stale.id not in template:
            yield f"stale: {stale.id!r}"
    for wanted in template:
        if not wanted.id:
            continue
        given = catalogue.get(wanted.id)
        if given is None or given.id != wanted.id or not all(_forms(given.string)):
            yield f"missing: {wanted.id!r}"
        elif given.fuzzy:
            yield f"fuzzy: {wanted.id!r}"
        elif _placeholders(given.string) != _placeholders(wanted.id):
            yield f"placeholders differ: {wanted.id!r}"
        elif _in_scripts(wanted.locations) and not _in_scripts(given.locations):
            yield f"not sent to the scripts: {wanted.id!r}"


def _forms(text: object) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (str(text or ""),)


def _placeholders(text: object) -> list[set[tuple[str | None, ...]]] | None:
    try:
        parsed = [Formatter().parse(form) for form in _forms(text)]
        return [{part[1:] for part in form if part[1] is not None} for form in parsed]
    except ValueError:
        return None


def _in_scripts(locations: list[tuple[str, int]]) -> bool:
    return any(name.endswith(".js") for name, _ in locations)


def main() -> None:
    parser = argparse.ArgumentParser(description="Update the translations' catalogues.")
    parser.add_argument("languages", nargs="*", help="such as es; by default, all that there are")
    codes = parser.parse_args().languages or [file.stem for file in FOLDER.glob("*.po")]
    template = extracted()
    print(f"The source has {len(template)} strings.")
    for code in codes:
        try:
            file = FOLDER / f"{Locale.parse(code)}.po"
        except (ValueError, UnknownLocaleError):
            parser.error(f"{code!r} is not a language's code, such as es or pt_BR")
        update(file, template)
        print(f"{file.relative_to(ROOT)}: {len(list(faults(read(file), template)))} need work.")


if __name__ == "__main__":
    main()
