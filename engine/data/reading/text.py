"""Delimited text: its encoding, its delimiter and its header. Arrow parses the rest."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from engine.data.reading import limits
from engine.data.reading.containers import PIECE, Pieces, gathered
from engine.data.reading.json_lines import is_array
from engine.data.reading.sheet import HEAD_ROWS, Heading, Sheet, from_arrays, from_rows
from engine.errors import InputError
from engine.phrases import phrase

DELIMITERS = {
    ",": phrase("commas"),
    ";": phrase("semicolons"),
    "\t": phrase("tabs"),
    "|": phrase("bars"),
    " ": phrase("spaces"),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_PADDING = b' "\t\v\f\x1c\x1d\x1e\x1f'
_END = "\ufdd0"  # A noncharacter, so no real cell equals it.


class _Lines:
    """Counts lines and cells as the pieces pass, and refuses what is past the limits."""

    def __init__(self, is_array: bool) -> None:
        # The rows of a JSON array end with their braces.
        self.ending, self.delimiter = (b"}", b",") if is_array else (b"\n", b"")
        self.count = self.cells = self.unfinished = 0

    def __call__(self, piece: bytes) -> None:
        if not self.delimiter:
            head = piece[: limits.MAX_LINE_BYTES]
            self.ending = b"\r" if head.count(b"\r") > 2 * head.count(b"\n") else b"\n"
            self.delimiter = max(b",", b";", b"\t", b"|", key=head.count)
        start = -self.unfinished
        while start + limits.MAX_LINE_BYTES < len(piece):
            end = piece.rfind(self.ending, max(start, 0), start + limits.MAX_LINE_BYTES + 1)
            if end < 0:
                raise limits.long_row(self.count + piece.count(self.ending, 0, max(start, 0)) + 1)
            start = end + 1
        last = piece.rfind(self.ending)
        self.unfinished = len(piece) - last - 1 + (self.unfinished if last < 0 else 0)
        letters = np.frombuffer(piece, np.uint8)  # NumPy counts several times faster than bytes.
        self.count += int(np.count_nonzero(letters == self.ending[0]))
        self.cells += int(np.count_nonzero(letters == self.delimiter[0]))
        limits.check_shape(self.count, cells=self.cells)


def as_utf8(pieces: Pieces, head: bytes) -> tuple[bytes, str, int]:
    """The text in UTF-8, the name of its own encoding, and its number of lines."""
    codec, name = _encoding(head)
    lines = _Lines(is_array(head))
    data = gathered(pieces if codec == "utf-8" else lambda: _recoded(pieces(), codec), lines)
    if codec == "utf-8" and not _is_utf8(data):
        del data
        data, name = gathered(lambda: _recoded(pieces(), "cp1252")), "Windows-1252"
    if not data or data.isspace():
        raise InputError("The file is empty")
    return data, name, lines.count


def _encoding(head: bytes) -> tuple[str, str]:
    for mark, codec, name in _MARKS:
        if head.startswith(mark):
            return codec, name
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "The file is an old .xls workbook, or has a password. Save the table as CSV or xlsx"
        )
    for codec, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 and not head[low::2].count(0):
            return codec, "UTF-16"
    if head.count(0) > 3 or head.startswith(b"%PDF"):
        raise InputError("The file is not text, a workbook or Parquet. Save the table as CSV")
    return "utf-8", "UTF-8"


def _recoded(pieces: Iterator[bytes], codec: str) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(pieces, codec, "replace"))


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), PIECE):
            decoder.decode(data[start : start + PIECE], final=start + PIECE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def read(data: bytes, encoding: str, lines: int, heading: Heading) -> Sheet:
    """The table in UTF-8 text."""
    start = data[: 4 * PIECE]
    heads = {
        mark: _head(start, mark) for mark in DELIMITERS if mark == "," or mark.encode() in start
    }
    ranks = {mark: max(map(heading.rank, head), default=(0, 0)) for mark, head in heads.items()}
    # Spaces also part the words of a title, so they count only where nothing else parts anything.
    marks = [mark for mark in ranks if mark != " " and ranks[mark][1] > 1] or list(ranks)
    mark = max(marks, key=ranks.__getitem__)
    if not ranks[mark][1]:
        next(_rows(data, ","), None)  # Raises the reason, if the first row is broken.
        raise InputError("The file has no table in its first {rows} rows", rows=HEAD_ROWS)
    header_row, header = heading.find(heads[mark])
    limits.check_shape(lines, len(header))
    form = phrase("{encoding} text with {marks}", encoding=encoding, marks=DELIMITERS[mark])
    plain_head = not any("\n" in cell for row in heads[mark][:header_row] for cell in row)
    if plain_head and (arrays := _regular(data, mark, header_row, len(header))):
        sheet = from_arrays(form, header_row, header, arrays, bare=_is_bare(data, mark))
    else:
        body = islice(enumerate(_rows(data, mark), 1), header_row, None)
        sheet = from_rows(form, header_row, header, body)
    sheet.delimiter, sheet.has_quotes = mark, b'"' in data
    return sheet


def _is_bare(data: bytes, mark: str) -> bool:
    """Whether no cell can have space around it."""
    return data.isascii() and not any(one in data for one in set(_PADDING) - {ord(mark)})


def _regular(data: bytes, mark: str, header_row: int, width: int) -> list[Any] | None:
    """The columns, if all rows are equally long and plainly quoted, as Arrow needs them."""
    if mark == " " or not width:
        return None
    quoted = b'"' in data
    if quoted:
        starts = range(0, len(data), PIECE)
        if sum(data.count(b'"', at, at + PIECE) for at in starts) % 2 or any(
            data.find(f'{mark} "'.encode(), at, at + PIECE + 2) >= 0
            or data.find(b'  "', at, at + PIECE + 2) >= 0
            for at in starts
        ):
            return None
    names = [str(number) for number in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=names, skip_rows=header_row),
            pyarrow.csv.ParseOptions(
                delimiter=mark, newlines_in_values=quoted, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string())
            ),
        ).columns
    except pa.ArrowInvalid:
        return None


def _head(data: bytes, mark: str) -> list[list[str]]:
    rows: list[list[str]] = []
    cells = 0
    # A wrong delimiter can make quotes look broken. Reading the right one reports real faults.
    with suppress(InputError):
        for row in islice(_rows(data, mark), HEAD_ROWS):
            rows.append(row[: limits.MAX_COLUMNS + 1])
            if (cells := cells + len(row)) > 20 * limits.MAX_COLUMNS:
                break
    return rows


def _rows(data: bytes, mark: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", errors="replace", newline="")
    # An open quote swallows all later rows in silence; then it swallows the end mark too.
    reader = csv.reader(chain(lines, [_END]), delimiter=mark, skipinitialspace=True)
    number = 0
    with suppress(csv.Error):
        for row in reader:
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                break
            number += 1
            yield row
    raise InputError("Row {row:,} opens a quotation mark that is never closed", row=number + 1)
