"""One pass over a table's rows, in batches, so that its text is never all in memory as cells."""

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

BATCH_CELLS = 30_000
MAX_MARKETS = 50_000

_NUMBER = np.dtype([("value", float), ("spelling", np.int8)])
_MOMENT = np.dtype([("value", float), ("spelling", np.int8), ("month_first", float)])


@dataclass
class Scan:
    """Each role's cells as arrays, for the rows that are not empty."""

    rows: NDArray[np.int32]
    empty_rows: int
    overlong: NDArray[np.bool_]
    """Rows with more cells than the header, whose values may sit in the wrong columns."""
    numeric: dict[str, Column]
    coded: dict[str, NDArray[Any]]
    unknown_words: dict[str, str]
    """The first unknown word of the sides and of the events."""


def scan(grid: Grid, layout: Layout) -> Scan:
    """Read every row below the header."""
    scanner = _Scanner(layout)
    rows = islice(grid.rows(), layout.header_row, None)
    while batch := list(islice(rows, BATCH_CELLS // len(layout.headers))):
        scanner.add(batch)
        if scanner.hopeless():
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
        self.parts: dict[str, list[NDArray[Any]]] = defaultdict(list)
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
        width = len(self.layout.headers)
        overlong = np.zeros(len(batch), bool)
        for index in np.flatnonzero(np.fromiter(map(len, batch), int) != width):
            overlong[index] = bool("".join(batch[index][width:]).strip())
            batch[index] = batch[index][:width] + [""] * (width - len(batch[index]))
        self.parts["rows"].append(rows)
        self.parts["overlong"].append(overlong)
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
        self.parts[role].append(values)
        if role == "order":
            self.parts["name"].append(np.array(texts, np.dtypes.StringDType()))
        elif dtype in (_NUMBER, _MOMENT):
            for spelling in set(distinct["spelling"].tolist()) - self.examples[role].keys():
                first = int(np.argmax(values["spelling"] == spelling))
                self.examples[role][spelling] = (int(rows[first]), texts[first])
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

    def hopeless(self) -> bool:
        """Whether a whole batch has no readable time: the rest would only delay the refusal."""
        latest = self.parts["time" if "time" in self.roles else "date"][-1]["spelling"]
        every = len(self.parts["rows"]) == 1 and latest.size > 50
        return every and bool((latest == cells.BAD).all())

    def finish(self) -> Scan:
        if not sum(map(len, self.parts["rows"])):
            raise ValueError(
                f"The file has no rows below its header in row {self.layout.header_row}"
            )
        arrays = {name: np.concatenate(self.parts.pop(name)) for name in list(self.parts)}
        numeric = {}
        for role in [role for role in ("date", "time", "price", "size") if role in arrays]:
            read = arrays.pop(role)
            values = read["value"].copy()
            doubt = cells.EITHER_FIRST in self.examples[role]
            numeric[role] = Column(
                self.layout.columns[role],
                values,
                read["spelling"].copy(),
                read["month_first"].copy() if doubt else values,
                self.examples[role],
            )
        rows, overlong = arrays.pop("rows"), arrays.pop("overlong")
        empty = self.last_row - self.layout.header_row - rows.size
        return Scan(rows, empty, overlong, numeric, arrays, self.unknown_words)
