"""JSON lines, or an array of objects. Keys are the columns, and nested keys are joined by a dot."""

import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from engine.data.reading import limits
from engine.data.reading.sheet import Sheet, from_arrays, stored_number
from engine.errors import InputError

_BATCH_ROWS = 2000
_BETWEEN = re.compile(r"\s*(?:(\])|[\[,])\s*")
_ENVELOPE = re.compile(r"^(data|payload|result|message)\.")
# Numbers stay text. Arrow's reader would round long ids, and build any number of columns.
DECODER = json.JSONDecoder(parse_float=stored_number, parse_int=str, parse_constant=str)


def is_json(head: bytes) -> bool:
    return bool(re.match(rb'\s*\{\s*"', head)) or is_array(head)


def is_array(head: bytes) -> bool:
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*\[\s*\{\s*"', head))


def read(data: bytes, lines: int) -> Sheet:
    return _sheet((_items if is_array(data[:4096]) else _rows)(data), lines)


def from_records(records: Iterable[Any]) -> Sheet:
    def rows() -> Iterator[dict[str, str]]:
        for number, record in enumerate(records, 1):
            row: dict[str, str] = {}
            try:
                _flatten(record, "", row)
            except RecursionError:
                raise _no_object(number) from None
            yield row

    return _sheet(rows(), 0)


def _sheet(rows: Iterator[dict[str, str]], lines: int) -> Sheet:
    chunks: dict[str, list[Any]] = {}
    batch: list[dict[str, str]] = []
    count = 0

    def flush() -> None:
        limits.check_shape(count, len(chunks))
        for key, column in chunks.items():
            column.append(pa.array([row.get(key) for row in batch], pa.string()))
        batch.clear()

    try:
        for row in rows:
            if not row.keys() <= chunks.keys():
                limits.check_shape(max(lines, count), len(chunks.keys() | row.keys()))
                before = pa.nulls(count - len(batch), pa.string())
                chunks |= {key: [before] for key in row if key not in chunks}
            batch.append(row)
            if (count := count + 1) % _BATCH_ROWS == 0:
                flush()
        flush()
    except UnicodeError:
        raise InputError("The file has text that is not valid Unicode") from None
    header = list(chunks)
    arrays = [pa.chunked_array(chunks.pop(key)) for key in header]
    # A feed wraps each record in an envelope, whose key says nothing of the columns.
    bare = [_ENVELOPE.sub("", key) for key in header]
    header = [new if bare.count(new) == 1 else old for new, old in zip(bare, header, strict=True)]
    return from_arrays("JSON", 0, header, arrays)


def _rows(data: bytes) -> Iterator[dict[str, str]]:
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(data), "utf-8"), 1):
        row: dict[str, str] = {}
        try:
            if line.strip():
                _flatten(DECODER.decode(line), "", row)
        except (ValueError, RecursionError, AttributeError):
            raise _no_object(number) from None
        yield row


def _items(data: bytes) -> Iterator[dict[str, str]]:
    """An array may be all on one line, so it is decoded through a window."""
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    window, at = "", 0
    for number in itertools.count(1):
        if len(window) - at < limits.MAX_LINE_BYTES:
            window, at = window[at:] + text.read(limits.MAX_LINE_BYTES), 0
        if not (mark := _BETWEEN.match(window, at)):
            raise _no_object(number)
        if mark[1]:
            if window[mark.end() :].strip() or text.read(1):
                raise _no_object(number)
            return
        row: dict[str, str] = {}
        try:
            record, at = DECODER.raw_decode(window, mark.end())
            _flatten(record, "", row)
        except (ValueError, RecursionError, AttributeError):
            raise _no_object(number) from None
        yield row


def _no_object(row: int) -> InputError:
    return InputError(
        "Row {row:,} is not a JSON object. Save the table as JSON lines, with one object on each "
        "line, or as CSV",
        row=row,
    )


def _flatten(record: Any, prefix: str, row: dict[str, str]) -> None:
    for key, value in record.items():
        if isinstance(value, str):
            row[prefix + key] = value
        elif isinstance(value, dict):
            _flatten(value, f"{prefix}{key}."[-80:], row)
        else:
            row[prefix + key] = "" if value is None else json.dumps(value)
