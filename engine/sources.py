"""Digests of the engine's own source, which tell one version of it from another."""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

FOLDER = Path(__file__).parent
_IMPORT = re.compile(
    r"^[ \t]*((?:from (?:engine\b|\.)[\w.]* import|import(?= engine\b)) (?:\([^)]*\)|.*))", re.M
)


def _read(path: Path) -> str:
    # As text, so that a checkout with Windows' line ends is the same engine.
    return path.read_text(encoding="utf-8", errors="replace")


# Read once, with the first import: an upgrade on disk does not change a process that is running.
_AS_IMPORTED = {
    path: _read(path)
    for path in FOLDER.rglob("*.py")
    if all(part.isidentifier() for part in path.relative_to(FOLDER).with_suffix("").parts)
}


@cache
def engine_digest() -> str:
    """Names the whole engine that this process runs, wherever it is installed."""
    return _digest(_AS_IMPORTED)


def module_digest(path: Path) -> str | None:
    """Names the module at `path` together with all that it draws on.

    None if it is not part of the engine, or if one of those files was edited while this process
    ran: nothing then tells which version of it was loaded.
    """
    if path not in _AS_IMPORTED:
        return None
    paths = drawn_on(path)
    try:
        unchanged = all(_read(one) == _AS_IMPORTED[one] for one in paths)
    except OSError:
        return None
    return _digest(paths) if unchanged else None


def drawn_on(path: Path) -> set[Path]:
    """`path`, and each of the engine's files that it imports, directly or through others."""
    found, waiting = set(), {path}
    while waiting:
        found |= waiting
        waiting = {imported for one in waiting for imported in _imports(one)} - found
    return found


@cache
def _imports(path: Path) -> frozenset[Path]:
    package = ".".join(path.relative_to(FOLDER.parent).parent.parts)
    # Parsing only these statements takes a tenth of the time that whole files would.
    statements = ast.parse("\n".join(_IMPORT.findall(_AS_IMPORTED[path]))).body
    files = (_file_of(name) for one in statements for name in _imported_names(one, package))
    return frozenset(file for file in files if file is not None)


def _imported_names(statement: ast.stmt, package: str) -> Iterator[str]:
    if isinstance(statement, ast.Import):
        yield from (alias.name for alias in statement.names)
    elif isinstance(statement, ast.ImportFrom):
        module = resolve_name("." * statement.level + (statement.module or ""), package)
        yield from (f"{module}.{alias.name}" for alias in statement.names)


def _file_of(name: str) -> Path | None:
    """The file of the module `name`, or else of the module that holds `name`."""
    stem = FOLDER.parent.joinpath(*name.split("."))
    for module in (stem, stem.parent):
        for path in (module / "__init__.py", module.with_name(f"{module.name}.py")):
            if path in _AS_IMPORTED:
                return path
    return None


def _digest(paths: Iterable[Path]) -> str:
    named = sorted((path.relative_to(FOLDER).as_posix(), _AS_IMPORTED[path]) for path in paths)
    text = "\0".join(part for pair in named for part in pair)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
