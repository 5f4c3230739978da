"""xlsx workbooks, parsed as a stream by expat.

openpyxl builds a whole row, and every style, before it yields anything, so its work cannot be
bounded. It is asked only what a number format and a day number mean.
"""

import datetime
import posixpath
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from engine.checks import brief
from engine.data.reading import limits
from engine.data.reading.containers import Archive
from engine.data.reading.sheet import HEAD_ROWS, Heading, Sheet, from_rows, stored_number
from engine.errors import InputError
from engine.phrases import phrase

INDEX = "xl/workbook.xml"
MAX_STYLE_TAGS = 500_000
MAX_SHARED_TEXTS = 1_000_000
MAX_ROW_BYTES = 2_000_000
MAX_LETTERS = 50_000_000
MAX_CELL_LETTERS = 200
"""Longer cells are cut, since one long text can be shared by millions of them."""
_WIDEST = 16_384
_DEEPEST = 32

Attributes = dict[str, str]
Start = Callable[[str, Attributes], None]
End = Callable[[str, str], None]


def read(archive: Archive, heading: Heading) -> list[Sheet]:
    """Every sheet that is not empty."""
    try:
        book = _Book(archive)
        found = (book.sheet(name, path, heading) for name, path in book.paths.items())
        return [sheet for sheet in found if sheet]
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):
        raise _damaged() from None


def _damaged() -> InputError:
    return InputError("The workbook is damaged. Save the table as CSV")


def _too_many(what: str, limit: int) -> InputError:
    return InputError(
        "The workbook has more than the limit of {limit:,} {what}. Save the table as CSV",
        limit=limit,
        what=what,
    )


class _Book:
    def __init__(self, archive: Archive) -> None:
        self.archive, self.epoch = archive, WINDOWS_EPOCH
        self.texts: list[str] = []
        self.heights: dict[str, int] = {}
        self.cells = self.letters = 0
        self.time_styles: dict[str, bool] = {}
        """The styles that show a time, and whether it is a duration."""
        links = [found for _, found in self._tags("xl/_rels/workbook.xml.rels", "Relationship")]
        parts = {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:],
            )
            for link in links
        }
        self.paths = {}
        for tag, found in self._tags(INDEX, "sheet", "workbookPr"):
            if found.get("date1904") in ("1", "true"):
                self.epoch = MAC_EPOCH
            elif tag == "sheet":
                kind, path = parts[{key.rpartition(":")[2]: found[key] for key in found}["id"]]
                if kind == "worksheet":
                    self.paths[found["name"][:80]] = path
        if len(self.paths) > limits.MAX_SHEETS:
            raise _too_many(phrase("sheets"), limits.MAX_SHEETS)
        if len(set(self.paths.values())) < len(self.paths):
            raise _damaged()
        self._check_rows()
        shared = dict(parts.values())
        if "styles" in shared:
            self._read_styles(shared["styles"])
        if shared.get("sharedStrings") in archive.members:
            self._read_texts(shared["sharedStrings"])

    def _parse(self, path: str, start: Start, end: End) -> Iterator[None]:
        """Calls `start` with each tag's attributes and `end` with its text; pauses often."""
        parser, text, depth = expat.ParserCreate(), [""], 0

        def opened(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            if (depth := depth + 1) > _DEEPEST:
                raise _damaged()
            text[0] = ""
            start(tag.rpartition(":")[2], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2], text[0])

        def letters(more: str) -> None:
            text[0] = (text[0] + more)[:MAX_CELL_LETTERS]

        def doctype(*_: object) -> None:
            raise _damaged()  # Only there can entities be declared, which expand without bound.

        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = letters, doctype
        parser.buffer_text, fed = True, 0
        for piece in self.archive.pieces(path):
            for at in range(0, len(piece), 1 << 16):
                parser.Parse(part := piece[at : at + (1 << 16)])
                if (fed := fed + len(part)) - parser.CurrentByteIndex > MAX_ROW_BYTES:
                    raise _damaged()  # One endless tag, which expat would hold whole.
                yield
        parser.Parse(b"", True)

    def _tags(self, path: str, *wanted: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        marks = 0
        for piece in self.archive.pieces(path):
            if (marks := marks + piece.count(b"<") + piece.count(b"=") // 4) > MAX_STYLE_TAGS:
                raise _too_many(phrase("styles and settings"), MAX_STYLE_TAGS)

        def start(tag: str, attributes: Attributes) -> None:
            if tag in wanted:
                found.append((tag, attributes))

        list(self._parse(path, start, lambda tag, text: None))
        return found

    def _check_rows(self) -> None:
        for path in self.paths.values():
            since_row = self.heights[path] = 0
            for piece in self.archive.pieces(path):
                count = piece.count(b"<row") + piece.count(b":row ")
                self.heights[path] += count
                limits.check_shape(sum(self.heights.values()))
                if (since_row := 0 if count else since_row + len(piece)) > MAX_ROW_BYTES:
                    raise _too_many(phrase("bytes in one row"), MAX_ROW_BYTES)

    def _read_styles(self, path: str) -> None:
        formats, place = {str(key): code for key, code in BUILTIN_FORMATS.items()}, None
        durations: dict[str, bool | None] = {}
        for tag, found in self._tags(path, "numFmt", "cellXfs", "xf"):
            if tag == "numFmt":
                formats.setdefault(found["numFmtId"], found.get("formatCode", "")[:100])
            elif tag == "cellXfs":
                place = 0
            elif place is not None:
                if (code := formats.get(found.get("numFmtId", "0"), "")) not in durations:
                    durations[code] = is_timedelta_format(code) if is_date_format(code) else None
                if (duration := durations[code]) is not None:
                    self.time_styles[str(place)] = duration
                place += 1

    def _read_texts(self, path: str) -> None:
        count = 0
        for piece in self.archive.pieces(path):
            if (count := count + piece.count(b"<si") + piece.count(b":si")) > MAX_SHARED_TEXTS:
                raise _too_many(phrase("different texts"), MAX_SHARED_TEXTS)

        def start(tag: str, _: Attributes) -> None:
            if tag == "si":
                self.texts.append("")

        def end(tag: str, text: str) -> None:
            if tag == "t":
                self.texts[-1] = (self.texts[-1] + text)[:MAX_CELL_LETTERS]

        list(self._parse(path, start, end))

    def sheet(self, name: str, path: str, heading: Heading) -> Sheet | None:
        rows = self._rows(path)
        first = list(islice(rows, HEAD_ROWS))
        if not first:
            return None
        by_number = dict(first)
        head = [by_number.get(number, []) for number in range(1, HEAD_ROWS + 1)]
        header_row, header = heading.find(head)
        header += [""] * (max(len(cells) for _, cells in first) - len(header))
        self.cells += self.heights[path] * len(header)
        limits.check_shape(columns=len(header), cells=self.cells)
        body = (row for row in chain(first, rows) if row[0] > header_row)
        sheet = from_rows(phrase("xlsx, sheet {name}", name=brief(name)), header_row, header, body)
        sheet.name = name
        return sheet

    def _rows(self, path: str) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold anything, with their numbers."""
        done: list[tuple[int, list[str]]] = []
        cells: list[str] = []
        cell: Attributes = {}
        number = column = 0

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal cell, cells, column, number
            if tag == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                cell, column = (
                    attributes,
                    column_index_from_string(letters) if letters else column + 1,
                )
                if column > _WIDEST:
                    limits.check_shape(columns=column)
            elif tag == "row":
                cells, column, number = [], 0, int(attributes.get("r", number + 1))
                limits.check_shape(number)

        def end(tag: str, text: str) -> None:
            if text and tag in ("v", "t"):
                if column > limits.MAX_COLUMNS:
                    limits.check_shape(columns=column)
                cells.extend([""] * (column - len(cells)))
                cells[column - 1] = (cells[column - 1] + self._text(cell, text))[:MAX_CELL_LETTERS]
            elif tag == "row" and cells and number > 0:
                done.append((number, cells))
                self.letters += sum(map(len, cells))
                if self.letters > MAX_LETTERS:
                    raise _too_many(phrase("letters"), MAX_LETTERS)

        for _ in chain(self._parse(path, start, end), [None]):
            yield from done
            done.clear()

    def _text(self, cell: Attributes, text: str) -> str:
        kind = cell.get("t", "n")
        if kind == "s":
            return self.texts[int(text)]
        if kind == "b":
            return str(text == "1")
        if kind != "n":
            return text
        if (duration := self.time_styles.get(cell.get("s", "0"))) is None:
            whole = re.fullmatch(r"-?\d+", text)
            return text if whole else stored_number(repr(float(text)).removesuffix(".0"))
        try:
            value = from_excel(float(text), self.epoch, timedelta=duration)
        except (OverflowError, ValueError):
            return text
        if isinstance(value, datetime.timedelta):
            minutes, seconds = divmod(value.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return str(value).removesuffix(" 00:00:00")
