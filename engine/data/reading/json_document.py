"""The tables inside one JSON value, as web services and pandas write them."""

import re
from collections.abc import Iterator
from typing import Any

from engine.data.reading import json_lines, limits
from engine.data.reading.containers import Pieces, gathered
from engine.data.reading.sheet import Sheet
from engine.errors import InputError

_DEEPEST = 4

Records = Iterator[Any]


def is_document(pieces: Pieces, head: bytes) -> bool:
    """Whether the text is an array of arrays, or an object that no second one follows."""
    if not re.match(rb'(\xef\xbb\xbf)?\s*(\{|\[\s*\[)\s*"', head):
        return False
    start = b""
    for piece in pieces():
        if len(start := start + piece) > limits.MAX_LINE_BYTES:
            break
    return not re.search(rb"\}[ \t]*[\r\n]+[ \t]*\{", start[: 2 * limits.MAX_LINE_BYTES])


def _check_size(size: int) -> None:
    if size > limits.MAX_DOCUMENT_BYTES:
        raise InputError(
            "The file is one JSON value of more than the limit of {limit:g} MB. Save the table "
            "as JSON lines, with one object on each line, or as CSV",
            limit=limits.MAX_DOCUMENT_BYTES / 1e6,
        )


def read(pieces: Pieces) -> list[Sheet]:
    """Each table is named by its key, as a workbook's sheet is. There may be none."""
    data = gathered(pieces, check_size=_check_size)
    try:
        document = json_lines.DECODER.decode(data.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return []
    sheets: list[Sheet] = []
    for name, records in _tables(document, "", _DEEPEST):
        if len(sheets) == limits.MAX_SHEETS:
            return []  # So many lists are no tables.
        sheets.append(json_lines.from_records(records))
        sheets[-1].name = name[:80]
    return sheets


def _all_are(values: Any, kind: type) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _named(header: list[Any], rows: Any) -> Records:
    limits.check_shape(columns=len(header))
    names = list(map(str, header))
    return (dict(zip(names, row, strict=False)) for row in rows)


def _are_cells(values: Any) -> bool:
    return not any(isinstance(cell, list | dict) for cell in values)


def _tables(value: Any, name: str, depth: int) -> Iterator[tuple[str, Records]]:
    if isinstance(value, list) and _all_are(value, dict):
        yield name, iter(value)
    elif isinstance(value, list) and _all_are(value, list) and not name:
        yield name, _named(value[0], value[1:])
    elif isinstance(value, dict) and (records := _records(value)):
        yield name, records
    elif isinstance(value, dict) and depth:
        for key, inner in value.items():
            yield from _tables(inner, key, depth - 1)


def _records(table: dict[str, Any]) -> Records | None:
    """The rows of an object that is itself a table: by columns, by rows, or with a header apart."""
    header, rows, parts = table.get("columns"), table.get("data"), list(table.values())
    if isinstance(header, list) and isinstance(rows, list) and _all_are(rows, list):
        return _named(header, rows)
    if len(parts) < 3:
        return None
    if _all_are(parts, list) and len(set(map(len, parts))) == 1 and all(map(_are_cells, parts)):
        return _named(list(table), zip(*parts, strict=True))
    if not _all_are(parts, dict) or not all(_are_cells(part.values()) for part in parts):
        return None
    if not all(key[:1].isdigit() for key in parts[0]):
        return iter(parts)
    return _named(list(table), ([part.get(key) for part in parts] for key in parts[0]))
