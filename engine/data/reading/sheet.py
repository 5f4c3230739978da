"""A table of text cells, which is what every kind of file is first turned into."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.checks import brief
from engine.data.reading import limits
from engine.phrases import Phrase, phrase

Flags = NDArray[np.bool_]
Codes = NDArray[np.int32]

HEAD_ROWS = 200
BLANKS = frozenset(
    ("", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "n/d")
) | {"nat", "."}
LOOKS_GROUPED = r"^(-?[1-9]\d{0,2}\.\d{3})$"
_BATCH_CELLS = 20_000
_WORTH_RELEASING = 8_000_000


def array(values: Any) -> NDArray[Any]:
    return values.to_numpy(zero_copy_only=False)


def stored_number(text: str) -> str:
    """A stored 1.234 is a fraction for certain, and a fourth decimal keeps it one."""
    return text + "0" if text[-4:-3] == "." and re.match(LOOKS_GROUPED, text) else text


class Column:
    """Cells as an Arrow array of trimmed text, with the row number of each."""

    def __init__(self, header: str, text: Any, rows: Codes) -> None:
        self.header, self.text, self.rows = header, text, rows

    @cached_property
    def filled(self) -> Flags:
        return array(pc.not_equal(self.text, ""))

    @cached_property
    def _encoded(self) -> tuple[Codes, Any]:
        encoded = self.text.dictionary_encode()
        return array(encoded.indices), encoded.dictionary

    @property
    def codes(self) -> Codes:
        """For each cell, its place in `words`."""
        return self._encoded[0]

    @property
    def variety(self) -> int:
        return len(self._encoded[1])

    @cached_property
    def words(self) -> list[str]:
        """The distinct cells, in the order of their first appearance."""
        return self._encoded[1].to_pylist()

    @cached_property
    def sample(self) -> list[str]:
        """Up to 300 cells that say something, from all over the column."""
        places = np.flatnonzero(self.filled)
        cells = self.text.take(places[:: places.size // 300 + 1]).to_pylist()
        return [cell for cell in cells if cell.casefold() not in BLANKS]

    def each(self, read: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """`read` of every cell. Most cells repeat, so each distinct one is read once."""
        distinct = self._encoded[1]
        batches = (distinct[at : at + 10_000].to_pylist() for at in range(0, len(distinct), 10_000))
        values = (read(cell) for batch in batches for cell in batch)
        return np.fromiter(values, dtype, len(distinct))[self.codes]

    def equals(self, text: str) -> Flags:
        return array(pc.equal(self.text, text))

    def contains(self, text: str) -> Flags:
        return array(pc.match_substring(self.text, text))

    def only(self, where: Flags) -> "Column":
        return Column(self.header, self.text.filter(where), self.rows[where])

    def cell(self, where: Flags) -> str:
        """The first cell for which `where` holds."""
        return self.text[int(np.argmax(where))].as_py()

    def cite(self, where: Flags) -> Phrase:
        return phrase(
            "Row {row:,}, column {column}: {cell}",
            row=int(self.rows[np.argmax(where)]),
            column=brief(self.header),
            cell=brief(self.cell(where)),
        )


@dataclass
class Sheet:
    """Rows are numbered from 1, as a spreadsheet shows them. Empty ones are left out."""

    form: str
    """The container, for people."""
    header_row: int
    """0 if there is no header."""
    columns: list[Column]
    rows: Codes
    overlong: Flags
    """Rows with more cells than the header, whose values may sit in the wrong columns."""
    empty_rows: int
    delimiter: str = ""
    has_quotes: bool = False
    name: str = ""
    """Of a workbook's sheet."""
    title: str = ""
    """The name of the file, where it is known."""

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(column.header for column in self.columns)

    def only(self, where: Flags) -> "Sheet":
        rows = self.rows[where]
        columns = [Column(one.header, one.text.filter(where), rows) for one in self.columns]
        return replace(self, columns=columns, rows=rows, overlong=self.overlong[where])


class Heading(NamedTuple):
    """How to tell the header: `score` counts the roles that a row names, or `row` is known."""

    score: Callable[[Sequence[str]], int]
    row: int | None = None

    def rank(self, cells: Sequence[str]) -> tuple[int, int]:
        """The header names the most roles or, failing that, is the first of the fullest rows."""
        filled = [cell for cell in cells[: limits.MAX_COLUMNS + 1] if cell.strip()]
        return self.score(filled), len(filled)

    def find(self, head: Sequence[Sequence[str]]) -> tuple[int, list[str]]:
        """The header's row and its cells; row 0 and empty cells for a table that has none."""
        ranks = [self.rank(cells) for cells in head]
        best = ranks.index(max(ranks))
        row = best + 1 if self.row is None else min(self.row, len(head))
        numbers = sum(bool(re.fullmatch(r"[-+]?\d[-\d.,:/ TZ]*", c.strip())) for c in head[best])
        if not row or (self.row is None and not ranks[best][0] and 2 * numbers >= ranks[best][1]):
            return 0, [""] * len(head[best])
        return row, list(head[row - 1])


def distinct_headers(cells: Iterable[str]) -> list[str]:
    names = [" ".join(cell.replace("\ufeff", "").split())[:80] for cell in cells]
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} (column {number})".strip()
        for number, name in enumerate(names, 1)
    ]


def from_arrays(
    form: str,
    header_row: int,
    header: Sequence[str],
    arrays: list[Any],
    overlong: Flags | None = None,
    rows: Codes | None = None,
    bare: bool = False,
) -> Sheet:
    """Empties `arrays`, chunked Arrow text, as it goes, so that no table is held twice.

    `bare` promises that no cell needs trimming.
    """
    count = len(arrays[0]) if arrays else 0
    if rows is None:
        rows = np.arange(header_row + 1, header_row + 1 + count, dtype=np.int32)
    columns = []
    for name in distinct_headers(header):
        text = arrays.pop(0).combine_chunks()
        text = text.fill_null("") if text.null_count else text
        columns.append(Column(name, text if bare else pc.utf8_trim_whitespace(text), rows))
        if text.nbytes > _WORTH_RELEASING:
            del text
            pa.default_memory_pool().release_unused()
    overlong = np.zeros(count, bool) if overlong is None else overlong
    filled = overlong.copy()
    for column in columns:
        filled |= column.filled
    empty = (int(rows[-1]) - header_row if count else 0) - int(filled.sum())
    sheet = Sheet(form, header_row, columns, rows, overlong, empty)
    return sheet if filled.all() else sheet.only(filled)


def from_rows(
    form: str, header_row: int, header: Sequence[str], body: Iterable[tuple[int, list[str]]]
) -> Sheet:
    """From numbered rows of any lengths, a batch at a time."""
    width, body = len(header), iter(body)
    limits.check_shape(columns=width)
    chunks: list[list[Any]] = [[] for _ in header]
    numbers, overlong, count = [np.zeros(0, np.int32)], [np.zeros(0, bool)], 0
    while batch := list(islice(body, _BATCH_CELLS // max(width, 10))):
        limits.check_shape(count := count + len(batch), width)
        numbers.append(np.array([number for number, _ in batch], np.int32))
        overlong.append(np.array([bool("".join(cells[width:]).strip()) for _, cells in batch]))
        columns = zip_longest(header, *(cells[:width] for _, cells in batch), fillvalue="")
        for chunk, cells in zip(chunks, columns, strict=True):
            chunk.append(pa.array(cells[1:], pa.string()))
    arrays = [pa.chunked_array(chunks.pop(0), pa.string()) for _ in header]
    return from_arrays(
        form, header_row, header, arrays, np.concatenate(overlong), np.concatenate(numbers)
    )
