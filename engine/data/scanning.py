"""One pass over a table's rows, in batches, so that its text is never all in memory as cells."""

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import checks
from engine.data import cells, source, vocabulary
from engine.data.conventions import Column
from engine.data.layout import Layout
from engine.data.source import Grid

BATCH_CELLS = 8000
MAX_MARKETS = 50_000

_NUMBER = np.dtype([("value", float), ("spelling", np.int8)])
_MOMENT = np.dtype([("value", float), ("spelling", np.int8), ("month_first", float)])


class OrderNames:
    """Orders' names as the file spells them, packed, since only a few are ever looked up."""

    def __init__(self) -> None:
        self._first_rows: list[int] = []
        self._batches: list[tuple[NDArray[np.int32], str]] = []

    def add(self, rows: NDArray[np.int32], names: Sequence[str]) -> None:
        self._first_rows.append(int(rows[0]))
        self._batches.append((rows, json.dumps(names, separators=(",", ":"))))

    def in_row(self, row: int) -> str:
        rows, packed = self._batches[bisect_right(self._first_rows, row) - 1]
        return json.loads(packed)[np.searchsorted(rows, row)].strip()[:80]


@dataclass
class Scan:
    """Each role's cells as arrays, for the rows that are not empty."""

    rows: NDArray[np.int32]
    empty_rows: int
    overlong: NDArray[np.bool_]
    """Rows with more cells than the header, whose values may sit in the wrong columns."""
    numeric: dict[str, Column]
    coded: dict[str, NDArray[Any]]
    names: OrderNames
    unknown_words: dict[str, str]
    """The first unknown word of the sides and of the events."""


def scan(grid: Grid, layout: Layout) -> Scan:
    """Read every row below the header."""
    scanner = _Scanner(layout)
    rows = islice(grid.rows(), layout.header_row, None)
    while batch := list(islice(rows, BATCH_CELLS // len(layout.headers))):
        scanner.add(batch)
        if scanner.hopeless:
            break
    return scanner.finish()


class _Scanner:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.roles = {
            role: column
            for role, column in layout.roles.items()
            if layout.kind == "events" or role not in ("order", "counterparty")
        }
        self.last_row = layout.header_row
        self.hopeless = False
        """The first batch has no readable time, so reading on would only delay the refusal."""
        self.buffers: dict[str, tuple[bytearray, np.dtype[Any]]] = {}
        self.names = OrderNames()
        self.examples: dict[str, dict[int, tuple[int, str]]] = defaultdict(dict)
        self.unknown_words: dict[str, str] = {}
        self.markets: dict[str, int] = {}
        self.readers: dict[str, tuple[Callable[[str], Any], Any]] = {
            "date": (cells.moment, _MOMENT),
            "time": (cells.moment, _MOMENT),
            "price": (cells.number, _NUMBER),
            "size": (cells.number, _NUMBER),
            "side": (partial(cells.word, vocabulary.SIDES), np.int8),
            "event": (partial(cells.word, vocabulary.EVENTS), np.int8),
            "order": (cells.identity, np.int64),
            "counterparty": (cells.identity, np.int64),
            "market": (self._market, np.int32),
        }

    def add(self, batch: list[list[str]]) -> None:
        rows = np.arange(1, len(batch) + 1, dtype=np.int32) + self.last_row
        self.last_row += len(batch)
        if self.last_row > source.MAX_ROWS:
            raise source.too_many_rows()
        filled = list(map(bool, map(str.strip, map("".join, batch))))
        if not all(filled):
            batch, rows = list(compress(batch, filled)), rows[filled]
        if not batch:
            return
        width = len(self.layout.headers)
        overlong = np.zeros(len(batch), bool)
        for index in np.flatnonzero(np.fromiter(map(len, batch), int) != width):
            overlong[index] = bool("".join(batch[index][width:]).strip())
            batch[index] = batch[index][:width] + [""] * (width - len(batch[index]))
        self._append("rows", rows)
        self._append("overlong", overlong)
        for role, column in self.roles.items():
            self._add_column(role, list(map(itemgetter(column), batch)), rows)

    def _add_column(self, role: str, texts: Sequence[str], rows: NDArray[np.int32]) -> None:
        read, dtype = self.readers[role]
        # Most cells repeat, so each distinct one is read once.
        places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
        if "\n" in "".join(places):
            self._check_quotes(role, texts, rows)
        distinct = np.fromiter(map(read, places), dtype, len(places))
        values = distinct[np.fromiter(map(places.__getitem__, texts), np.intp, len(texts))]
        for part in values.dtype.names or ():
            self._append(f"{role} {part}", values[part])
        if values.dtype.names:
            first_times = dtype is _MOMENT and role not in self.examples and len(texts) > 50
            if first_times and not {"date", "time"} <= self.roles.keys():
                self.hopeless = bool((distinct["spelling"] == cells.BAD).all())
            for spelling in set(distinct["spelling"].tolist()) - self.examples[role].keys():
                first = int(np.argmax(values["spelling"] == spelling))
                self.examples[role][spelling] = (int(rows[first]), texts[first])
            return
        self._append(role, values)
        if role == "order":
            self.names.add(rows, texts)
        elif role in ("side", "event") and role not in self.unknown_words:
            for text in compress(places, distinct < 0):
                if text.strip():
                    self.unknown_words.setdefault(role, text.strip())

    def _check_quotes(self, role: str, texts: Sequence[str], rows: NDArray[np.int32]) -> None:
        for row, text in zip(rows, texts, strict=True):
            if "\n" in text.strip():
                raise ValueError(
                    f"Row {row:,}, column {checks.brief(self.layout.columns[role])}: the cell runs "
                    "over several lines. Look for a stray quotation mark"
                )

    def _market(self, cell: str) -> int:
        code = self.markets.setdefault(cell.strip().casefold(), len(self.markets))
        if code >= MAX_MARKETS:
            raise ValueError(
                f"Column {checks.brief(self.layout.columns['market'])} names more than the limit "
                f"of {MAX_MARKETS:,} markets"
            )
        return code

    def finish(self) -> Scan:
        rows = self._array("rows")
        if not rows.size:
            raise ValueError(
                f"The file has no rows below its header in row {self.layout.header_row}"
            )
        numeric = {}
        for role, examples in self.examples.items():
            values = self._array(f"{role} value")
            doubt = role in ("date", "time") and cells.EITHER_FIRST in examples
            month_first = self._array(f"{role} month_first") if doubt else values
            spellings = self._array(f"{role} spelling")
            header = self.layout.columns[role]
            numeric[role] = Column(header, values, spellings, month_first, examples)
        coded = {role: self._array(role) for role in self.roles if role not in numeric}
        empty = self.last_row - self.layout.header_row - rows.size
        overlong = self._array("overlong")
        return Scan(rows, empty, overlong, numeric, coded, self.names, self.unknown_words)

    def _append(self, name: str, values: NDArray[Any]) -> None:
        # One growing buffer: thousands of small arrays, joined later, would double the memory.
        self.buffers.setdefault(name, (bytearray(), values.dtype))[0].extend(values.tobytes())

    def _array(self, name: str) -> NDArray[Any]:
        return np.frombuffer(*self.buffers[name]) if name in self.buffers else np.zeros(0)
