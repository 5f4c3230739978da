"""From whatever the user gives to the tables that it holds."""

import io
import os
import re
import stat
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd
import pyarrow as pa

from engine.checks import brief
from engine.data.reading import columnar, containers, json_document, json_lines, limits, text
from engine.data.reading.containers import Pieces
from engine.data.reading.sheet import Heading, Sheet
from engine.errors import InputError
from engine.phrases import joined

Source: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame

_ZIP, _PARQUET = b"PK\x03\x04", b"PAR1"
_DEEPEST = 2
_PAPERS = re.compile(r"(?i)read_?me|licen[cs]e|citation|^\._|^\.DS_Store$|\.(md|pdf)$")
"""Files that come with the data in an archive."""


def sheets_of(source: Source, heading: Heading) -> list[Sheet]:
    """The tables in a file: one, or the sheets of a workbook, or two files in a zip."""
    try:
        return _in_source(source, heading)
    finally:
        pa.default_memory_pool().release_unused()


def _in_source(source: Source, heading: Heading) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [columnar.read_frame(source)]
    if isinstance(source, bytes | bytearray | memoryview):
        return _in_file(io.BytesIO(source), len(source), heading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "source must be a path, a file's bytes or a DataFrame; got {got}", got=brief(source)
        )
    with Path(source).open("rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode):
            sheets = _in_file(file, status.st_size, heading)
            for sheet in sheets:
                sheet.title = sheet.title or Path(source).name
            return sheets
        return sheets_of(file.read(limits.MAX_BYTES + 1), heading)  # A pipe is read only once.


def _in_file(file: IO[bytes], size: int, heading: Heading, depth: int = 0) -> list[Sheet]:
    if size > limits.MAX_BYTES:
        raise limits.too_large(size)
    packing, pieces = containers.unpacked(file, size)
    if packing:
        return _in_package(packing, pieces, heading, depth)
    head = next(pieces(), b"")[:4096]
    if head.startswith(_PARQUET):
        return [columnar.read_parquet(file, size)]
    if containers.is_tar(head):
        return _in_members("tar", containers.tar_members(file, size), heading, depth)
    if not head.startswith(_ZIP):
        return _in_text(pieces, head, heading)
    archive = containers.Archive(file, size)
    if "xl/workbook.xml" in archive.members:
        from engine.data.reading import workbook  # Slow to import, and most files are text.

        return workbook.read(archive, heading)
    members = [(name, partial(archive.pieces, name)) for name in archive.members]
    return _in_members("zip", members, heading, depth)


def _in_members(
    packing: str, members: Sequence[tuple[str, Pieces]], heading: Heading, depth: int
) -> list[Sheet]:
    members = [one for one in members if not _PAPERS.search(Path(one[0]).name)] or members
    if not 0 < len(members) <= (1 if depth and packing == "zip" else 2):
        raise InputError(
            "The file is an archive of {files:,} files, not a table. Save the table as CSV or xlsx",
            files=len(members),
        )
    sheets = []
    for name, pieces in members:
        for sheet in _in_package(packing, pieces, heading, depth):
            sheet.title = Path(name).name
            sheets.append(sheet)
    return sheets


def _in_package(packing: str, pieces: Pieces, heading: Heading, depth: int) -> list[Sheet]:
    head = b""
    for piece in pieces():
        if len(head := (head + piece)[:4096]) == 4096:
            break
    is_whole = head.startswith((_ZIP, _PARQUET)) or containers.is_tar(head)
    if is_whole or containers.unpacked(io.BytesIO(head), len(head))[0]:
        if depth + 1 >= _DEEPEST:
            raise InputError("The file is packed too many times over. Unpack it first")
        # It stays in memory while its own content is unpacked.
        data = containers.gathered(
            pieces, check_size=lambda size: limits.check_unpacked(size, limits.MAX_INNER_BYTES)
        )
        sheets = _in_file(io.BytesIO(data), len(data), heading, depth + 1)
    else:
        sheets = _in_text(pieces, head, heading)
    for sheet in sheets:
        sheet.form = joined(", ", (packing, sheet.form))
    return sheets


def _in_text(pieces: Pieces, head: bytes, heading: Heading) -> list[Sheet]:
    if json_document.is_document(pieces, head) and (sheets := json_document.read(pieces)):
        return sheets
    data, encoding, lines = text.as_utf8(pieces, head)
    if json_lines.is_json(data[:4096]):
        return [json_lines.read(data, lines)]
    return [text.read(data, encoding, lines, heading)]
