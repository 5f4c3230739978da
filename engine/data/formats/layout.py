"""Each column's role: by the user's word, by its header, or by what it holds."""

from collections.abc import Callable, Mapping

import numpy as np

from engine.checks import brief
from engine.data.events import NEW, NO_ORDER, UNKNOWN
from engine.data.formats import vocabulary
from engine.data.formats.vocabulary import plain
from engine.data.options import ROLES, Choice, Options, Question, quoted
from engine.data.reading import dates
from engine.data.reading.names import read_names
from engine.data.reading.numbers import BAD, number
from engine.data.reading.sheet import Column, Sheet
from engine.errors import InputError
from engine.phrases import joined, phrase

Roles = dict[str, int]
"""The column that plays each role."""

MAX_WORDS = 40
"""A column of sides or events has no more different words than this."""


def named(sheet: Sheet, header: str) -> int:
    """The column that the user means."""
    headers = sheet.headers
    found = [i for i, name in enumerate(headers) if name == header] or [
        i for i, name in enumerate(headers) if plain(name) == plain(header) != ""
    ]
    if len(found) != 1:
        raise InputError(
            "No single column is named {name}. The columns are {columns}",
            name=brief(header),
            columns=quoted(headers),
        )
    return found[0]


def by_headers(sheet: Sheet, headers: Mapping[str, str]) -> Roles | None:
    """The roles of a published format, if the sheet has all of its headers."""
    places = {plain(header): place for place, header in enumerate(sheet.headers)}
    found = {role: places[plain(name)] for role, name in headers.items() if plain(name) in places}
    return found if len(found) == len(headers) else None


def by_any_header(sheet: Sheet, words: Mapping[str, str]) -> Roles | None:
    """As by_headers, where each role has several plain headers, the likeliest first."""
    places = {plain(header): place for place, header in reversed(list(enumerate(sheet.headers)))}
    found = {
        role: next((places[word] for word in own.split() if word in places), -1)
        for role, own in words.items()
    }
    return None if -1 in found.values() else found


def assign(sheet: Sheet, options: Options, known: Roles | None) -> tuple[Roles, InputError | None]:
    """The roles, and what is wrong with them. `known` are those of a published format."""
    roles: Roles = {}
    try:
        for role, header in options.columns.items():
            if header is not None and (place := named(sheet, header)) in roles.values():
                raise InputError("Column {name} is given two roles", name=brief(header))
            if header is not None:
                roles[role] = place
        reserved = {named(sheet, header) for header in (*options.ignore, *options.markets)}
    except InputError as problem:
        return roles, problem
    if known is not None:
        taken = reserved | set(roles.values())
        rest = {r: i for r, i in known.items() if r not in options.columns and i not in taken}
        return rest | roles, None

    rivals: dict[str, list[int]] = {}
    for fits in _TESTS:
        for role in ROLES:
            if role in roles or role in rivals or role in options.columns:
                continue
            free = [i for i in range(len(sheet.columns)) if i not in {*roles.values(), *reserved}]
            found = [i for i in free if fits(role, sheet.columns[i], sheet, roles)]
            if len(found) == 2 and role == "order":  # Beside "order id", "id" numbers the rows.
                found = [i for i in found if plain(sheet.headers[i]) != "id"] or found
            if len(found) == 1:
                roles[role] = found[0]
            elif found and (
                fits in _TESTS[:2] or role not in ("date", "time") or not _timed(roles)
            ):
                rivals[role] = found
    for role, found in rivals.items():
        optional = ("order", "counterparty") * ("event" not in roles) + ROLES[9:]
        if role not in optional:
            return roles, which_of(role, sheet, found)
    return roles, None


def which_of(role: str, sheet: Sheet, places: list[int]) -> Question:
    text = phrase(
        "Columns {names} could each be the {role}. Choose one with the option columns",
        names=quoted((sheet.headers[place] for place in places), 4),
        role=role,
    )
    return Question(text, "columns", _giving(role, sheet, places))


def _timed(roles: Roles) -> bool:
    return "date" in roles or "time" in roles


def _giving(role: str, sheet: Sheet, places: list[int]) -> list[Choice]:
    return [
        Choice(
            phrase("Column {name} is the {role}", name=brief(sheet.headers[place]), role=role),
            {"columns": {role: sheet.headers[place]}},
        )
        for place in places[:12]
    ]


def require(sheet: Sheet, roles: Roles, *needed: str) -> None:
    """Asks for the first role that no column plays. A date will do for the time."""
    absent = [
        role for role in needed if role not in roles and not (role == "time" and _timed(roles))
    ]
    if absent:
        text = phrase(
            "The header in row {row} has no column for: {roles}. The columns are {columns}. "
            "Rename them, or assign them with the option columns",
            row=max(sheet.header_row, 1),
            roles=joined(", ", [phrase("date or time") if r == "time" else r for r in absent]),
            columns=quoted(sheet.headers),
        )
        free = [place for place in range(len(sheet.columns)) if place not in roles.values()]
        raise Question(text, "columns", _giving(absent[0], sheet, free))


def _share(column: Column, holds: Callable[[str], bool]) -> float:
    return sum(map(holds, column.sample)) / max(len(column.sample), 1)


def _is_number(cell: str) -> bool:
    return number(cell)[1] > BAD


def _suits(role: str, column: Column) -> bool:
    """Whether a header that only hints at a role is borne out by the cells."""
    if role in ("price", "size"):
        return _share(column, _is_number) > 0.5
    if role in ("date", "time"):
        return _share(column, lambda c: _is_number(c) or dates.moment(c)[1] > dates.BAD) > 0.5
    return bool(column.sample) and (role != "side" or len(set(column.sample)) <= MAX_WORDS)


def _by_own_name(role: str, column: Column, *_: object) -> bool:
    return plain(column.header) == plain(role)


def _by_usual_word(role: str, column: Column, *_: object) -> bool:
    return vocabulary.usual_role(column.header) == role


def _by_other_word(role: str, column: Column, sheet: Sheet, roles: Roles) -> bool:
    if vocabulary.other_role(column.header) != role:
        return False
    if role in ("date", "time") and _timed(roles):
        return _completes_the_time(role, column, sheet, roles)
    return _suits(role, column)


def _completes_the_time(role: str, column: Column, sheet: Sheet, roles: Roles) -> bool:
    """A date goes with a clock reading."""
    known = sheet.columns[roles["date" if role == "time" else "time"]]
    day, clock = (known, column) if role == "time" else (column, known)
    return (
        _share(clock, lambda cell: dates.moment(cell)[1] >= dates.CLOCK) > 0.8
        and _share(day, lambda cell: ":" not in cell and dates.moment(cell)[1] > dates.BAD) > 0.8
    )


def _by_words(role: str, column: Column, sheet: Sheet, roles: Roles) -> bool:
    """Headers such as "type" or "operación" say little, so sides and events go by their words."""
    if role not in ("side", "event") or len(set(column.sample)) > MAX_WORDS:
        return False
    if vocabulary.usual_role(column.header):
        return False
    sides = _share(column, lambda cell: len(cell) > 1 and vocabulary.side_of(cell) != UNKNOWN)
    kinds = {vocabulary.event_of(cell) for cell in column.sample} - {UNKNOWN}
    if role == "side":
        return sides > 0.8 and not kinds
    events = _share(column, lambda cell: vocabulary.event_of(cell) != UNKNOWN)
    if not (events + sides > 0.5 and len(kinds | ({NEW} if sides else set())) > 1):
        return False
    # A table with one row an order may say what became of each, and is no log.
    return (NEW in kinds or sides > 0) and any(map(repeats_names, _ids(sheet, roles)))


def _ids(sheet: Sheet, roles: Roles) -> list[Column]:
    if "order" in roles:
        return [sheet.columns[roles["order"]]]
    return [column for place, column in enumerate(sheet.columns) if place not in roles.values()]


def repeats_names(column: Column) -> bool:
    """Whether most cells are filled with names that come a few times each, as orders' do."""
    filled = column.filled.sum()
    if 2 * filled < column.filled.size or _share(column, lambda c: number(c)[0] % 1 > 0) > 0.5:
        return False
    return bool(filled / 12 < column.variety - (filled < column.filled.size) < filled)


def _by_part_of_header(role: str, column: Column, sheet: Sheet, roles: Roles) -> bool:
    if vocabulary.role_in(column.header) != role or vocabulary.usual_role(column.header):
        return False
    if role in ("date", "time") and _timed(roles):
        return _completes_the_time(role, column, sheet, roles)
    sided = role in ("price", "size") and vocabulary.side_of(column.header) != UNKNOWN
    return not sided and _suits(role, column)


def _by_content(role: str, column: Column, sheet: Sheet, roles: Roles) -> bool:
    """For headers in any language. Prices and sizes are never guessed."""
    if vocabulary.usual_role(column.header) or vocabulary.other_role(column.header):
        return False
    if role in ("date", "time"):
        if _timed(roles):
            return role == "time" and _completes_the_time(role, column, sheet, roles)
        spellings = (dates.DATE,) if role == "date" else (dates.CLOCK, dates.SHORT_CLOCK)
        return _share(column, lambda c: not _is_number(c) and dates.moment(c)[1] in spellings) > 0.8
    if role == "side":
        return {plain(cell) for cell in column.sample} in ({"a", "b"}, {"b", "s"}, {"c", "v"})
    if role == "order":
        return "event" in roles and column.filled.mean() > 0.9 and repeats_names(column)
    if role == "counterparty" and "order" in roles and "buy_order" not in roles:
        if not 0 < column.filled.mean() < 0.7 or len(set(column.sample)) < 0.3 * len(column.sample):
            return False
        own, other = read_names(sheet.columns[roles["order"]]), read_names(column)
        names_another = (np.isin(other, own) & (other != own))[other != NO_ORDER]
        return bool(names_another.size > 2 and names_another.mean() > 0.9)
    return False


_TESTS: tuple[Callable[[str, Column, Sheet, Roles], bool], ...] = (
    _by_own_name,
    _by_usual_word,
    _by_other_word,
    _by_words,
    _by_part_of_header,
    _by_content,
)
