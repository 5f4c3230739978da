"""From a file, however it was packed and encoded, to rows of text cells."""

import codecs
import csv
import datetime
import gzip
import io
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from engine import checks

Source = str | os.PathLike[str] | bytes

MAX_BYTES = 200_000_000
"""Of the file, and of what it unpacks to."""
MAX_ROWS = 4_000_000
MAX_LINE_BYTES = 100_000
MAX_SHEETS = 20

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_READABLE = "Save the table as CSV, TSV or xlsx; gzip is fine too"
_END = "\ufdd0"  # A noncharacter, so no real cell equals it.


class Grid(NamedTuple):
    """One way to see the file as a table: a delimiter for text, a sheet for a workbook."""

    form: str
    delimiter: str
    rows: Callable[[], Iterator[list[str]]]


def grids(source: Source) -> list[Grid]:
    """Every table that the file could be. Refuses what is past the limits."""
    data, packing = _load(source), ""
    if data.startswith(b"\x1f\x8b"):
        data, packing = _gunzip(data), "gzip, "
    if data.startswith(b"PK"):
        members = _zip_members(data)
        if "xl/workbook.xml" in members:
            return _sheets(data, packing)
        if members:
            data, packing = _unzip(data, members), "zip, "
    if not data or data.isspace():
        raise ValueError("The file is empty")
    codec, encoding = _encoding(data)
    _check_lines(data)
    return [
        Grid(f"{packing}{encoding} text with {name}", mark, partial(_text_rows, data, codec, mark))
        for mark, name in DELIMITERS.items()
    ]


def too_large(what: str) -> ValueError:
    return ValueError(f"{what} the limit of {MAX_BYTES / 1e6:g} MB. Fit a shorter period")


def too_many_rows() -> ValueError:
    return ValueError(
        f"The file has more than the limit of {MAX_ROWS:,} rows. Fit a shorter period"
    )


def _load(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        if (size := path.stat().st_size) > MAX_BYTES:
            raise too_large(f"The file has {size / 1e6:,.1f} MB, more than")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # A pipe has no size to ask for.
    else:
        raise ValueError(f"source must be a path or a file's bytes; got {checks.brief(source)}")
    if len(data) > MAX_BYTES:
        raise too_large("The file is larger than")
    return data


def _gunzip(packed: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged or cut short ({error})") from None
    if len(data) > MAX_BYTES:
        raise too_large("The file unpacks to more than")
    return data


def _zip_members(data: bytes) -> list[str]:
    """The files in a zip archive; none if this is text that happens to begin with PK."""
    if data[2:4] != b"\x03\x04":
        return []
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise ValueError(f"The xlsx or zip file is damaged or cut short ({error})") from None
    # zipfile never hands out more than a member's declared size.
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise too_large("The file unpacks to more than")
    return [m.filename for m in members if not m.is_dir() and "__MACOSX" not in m.filename]


def _unzip(data: bytes, members: list[str]) -> bytes:
    if len(members) > 1:
        raise ValueError(
            f"The file is an archive of {len(members)} files, not a table. {_READABLE}"
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)).open(members[0]) as member:
            return member.read(MAX_BYTES)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ValueError(f"The zip file cannot be unpacked ({error})") from None


def _encoding(data: bytes) -> tuple[str, str]:
    """The codec, and its name for people."""
    for mark, codec, name in _MARKS:
        if data.startswith(mark):
            return codec, name
    head = data[:4096]
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"The file is an old .xls workbook, or has a password. {_READABLE}")
    for codec, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 and not head[low::2].count(0):
            return codec, "UTF-16"
    if head.count(0) > 3 or head.startswith(b"%PDF"):
        raise ValueError(f"The file is not text or a workbook. {_READABLE}")
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
    except UnicodeDecodeError:
        return "cp1252", "Windows-1252"
    return "utf-8", "UTF-8"


def _check_lines(data: bytes) -> None:
    ending = max(b"\n", b"\r", key=data.count)
    if data.count(ending) > MAX_ROWS:
        raise too_many_rows()
    for start in range(0, len(data) - MAX_LINE_BYTES, MAX_LINE_BYTES):
        if data.find(ending, start, start + MAX_LINE_BYTES) < 0:
            raise ValueError(
                f"Row {data.count(ending, 0, start) + 1:,} is longer than the limit of "
                f"{MAX_LINE_BYTES:,} bytes. {_READABLE}"
            )


def _text_rows(data: bytes, codec: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), codec, errors="replace", newline="")
    # An open quote swallows all later rows in silence; then it swallows the end mark too.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                break
            number += 1
            yield row
    except csv.Error:
        pass
    raise ValueError(f"Row {number + 1:,} opens a quotation mark that is never closed")


def _sheets(data: bytes, packing: str) -> list[Grid]:
    import openpyxl  # Slow to import, and most files are text.

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # About styles.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise _damaged_workbook(error) from None
    return [
        Grid(f"{packing}xlsx, sheet {checks.brief(sheet.title)}", "", partial(_sheet_rows, sheet))
        for sheet in book.worksheets[:MAX_SHEETS]
    ]


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the table.
    try:
        for row in sheet.iter_rows(values_only=True):
            yield [_cell_text(value) for value in row]
    except Exception as error:
        raise _damaged_workbook(error) from None


def _damaged_workbook(error: Exception) -> ValueError:
    return ValueError(f"The workbook is damaged ({checks.brief(error)}). {_READABLE}")


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A stored 1.234 is a fraction for certain, and a fourth decimal keeps it one.
        text = repr(value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).removesuffix(" 00:00:00")
