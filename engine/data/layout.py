"""Finding the table in a file: its delimiter or sheet, its header row, and each column's role."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from engine import checks
from engine.data import vocabulary
from engine.data.source import Grid, Source, grids
from engine.data.vocabulary import ROLES, plain, role_of

Columns = Mapping[str, str | None]

HEAD_ROWS = 200
PREVIEW_ROWS = 5
MAX_COLUMNS = 500


@dataclass(frozen=True)
class Layout:
    """How a file is read. It holds no more of the file than a preview."""

    form: str
    header_row: int
    """Counted from 1, as a spreadsheet shows it."""
    headers: tuple[str, ...]
    preview: tuple[tuple[str, ...], ...]
    roles: dict[str, int]
    """The column that plays each role."""
    problem: str
    """Why the table cannot be read with these roles; empty if it can."""

    @property
    def kind(self) -> str:
        return "events" if "event" in self.roles else "adverts"

    @property
    def columns(self) -> dict[str, str]:
        return {role: self.headers[self.roles[role]] for role in ROLES if role in self.roles}


def locate(source: Source, columns: Columns | None = None) -> tuple[Grid, Layout]:
    """Find the table. `columns` maps a role to a header, or to None for "no such column"."""
    chosen = _checked(columns)
    named = {plain(header): role for role, header in chosen.items() if header}
    heads = [(grid, _head(grid)) for grid in grids(source)]
    ranked = [
        (_header_score(row, named), -order, -index)
        for order, (_, head) in enumerate(heads)
        for index, row in enumerate(head)
    ]
    if not ranked or not max(ranked)[0][1]:
        for grid, _ in heads:
            next(grid.rows(), None)  # Raises the reason, if the first row is broken.
        raise ValueError(f"The file has no table in its first {HEAD_ROWS} rows")
    _, order, index = max(ranked)
    grid, head = heads[-order]
    header, body = head[-index], [row for row in head[1 - index :] if "".join(row).strip()]
    if len(header) > MAX_COLUMNS:
        raise ValueError(f"The table has {len(header):,} columns; the limit is {MAX_COLUMNS}")
    headers = _distinct(header)
    body = [(row + [""] * len(headers))[: len(headers)] for row in body]
    roles, problem = _assign(headers, body, chosen)
    preview = tuple(tuple(cell.strip()[:80] for cell in row) for row in body[:PREVIEW_ROWS])
    problem = problem or _missing(roles, headers, 1 - index)
    return grid, Layout(grid.form, 1 - index, headers, preview, roles, problem)


def _checked(columns: Columns | None) -> Columns:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(
        header is None or isinstance(header, str) for header in columns.values()
    ):
        raise ValueError(f"columns must map roles to headers; got {checks.brief(columns)}")
    for role in columns:
        checks.choice("a column's role", role, ROLES)
    return columns


def _head(grid: Grid) -> list[list[str]]:
    rows: list[list[str]] = []
    # A wrong delimiter can make quotes look broken. Reading the right one reports real faults.
    with suppress(ValueError):
        for row in islice(grid.rows(), HEAD_ROWS):
            rows.append(row)
    return rows


def _header_score(row: list[str], named: Mapping[str, str]) -> tuple[int, int]:
    """The header names the most roles or, failing that, is the first of the fullest rows."""
    cells = [cell for cell in row[: MAX_COLUMNS + 1] if cell.strip()]
    words = [cell for cell in cells if not cell[0].isdigit()] if len(cells) > 1 else []
    roles = {named.get(plain(cell)) or role_of(cell) for cell in words} - {None}
    return (len(roles) if len(roles) > 1 else 0, len(cells))


def _distinct(header: list[str]) -> tuple[str, ...]:
    names = [" ".join(cell.replace("\ufeff", "").split())[:80] for cell in header]
    counts = Counter(names)
    return tuple(
        name if name and counts[name] == 1 else f"{name} (column {number})".strip()
        for number, name in enumerate(names, 1)
    )


def _assign(
    headers: tuple[str, ...], body: list[list[str]], chosen: Columns
) -> tuple[dict[str, int], str]:
    roles: dict[str, int] = {}
    problems = []
    for role, header in chosen.items():
        if header is None:
            continue
        found = [i for i, name in enumerate(headers) if name == header] or [
            i for i, name in enumerate(headers) if plain(name) == plain(header) != ""
        ]
        if len(found) != 1:
            problems.append(f"No single column is named {checks.brief(header)}. {_listed(headers)}")
        elif found[0] in roles.values():
            problems.append(f"Column {checks.brief(header)} is given two roles")
        else:
            roles[role] = found[0]
    rivals = {}
    for role in (role for role in ROLES if role not in chosen):
        free = [i for i in range(len(headers)) if i not in roles.values()]
        found = (
            [i for i in free if plain(headers[i]) == role]
            or [i for i in free if role_of(headers[i]) == role]
            or [i for i in free if not role_of(headers[i]) and _holds(role, [r[i] for r in body])]
        )
        if len(found) == 1:
            roles[role] = found[0]
        elif found:
            rivals[role] = " and ".join(checks.brief(headers[i]) for i in found[:3])
    problems += [
        f"Columns {names} could each be the {role}. Choose one with the option columns"
        for role, names in rivals.items()
        if "event" in roles or role not in ("order", "counterparty")
    ]
    return roles, problems[0] if problems else ""


def _holds(role: str, cells: list[str]) -> bool:
    """Headers such as "type" or "operación" say little, so sides and events go by their words."""
    known = {"side": vocabulary.SIDES, "event": vocabulary.EVENTS}.get(role)
    if known is None:
        return False
    words = [word for word in map(plain, cells) if word]
    hits = [word for word in words if word in known and len(word) > 1]
    if role == "event" and vocabulary.NEW not in map(known.get, hits):
        return False
    return len(hits) > 0.8 * len(words)


def _missing(roles: Mapping[str, int], headers: tuple[str, ...], row: int) -> str:
    needed = ["side", "price"]
    if "date" not in roles:
        needed.insert(0, "time")
    if "event" in roles or {"order", "counterparty"} <= roles.keys():
        needed += ["event", "order"]
    absent = [role.replace("time", "date or time") for role in needed if role not in roles]
    if not absent:
        return ""
    return (
        f"The header in row {row} has no column for: {', '.join(absent)}. {_listed(headers)}. "
        "Rename them, or assign them with the option columns"
    )


def _listed(headers: tuple[str, ...]) -> str:
    shown = ", ".join(map(checks.brief, headers[:12]))
    return f"The columns are {shown}{' and more' if len(headers) > 12 else ''}"
