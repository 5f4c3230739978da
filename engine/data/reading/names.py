"""Orders' names. They are opaque text, turned into whole numbers that are equal where they are."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.arrays import Counts
from engine.data.reading.numbers import narrow
from engine.data.reading.sheet import BLANKS, Column, array
from engine.errors import InputError

NO_NAME = -(2**63)
_MANY_NAMES, _RARE = 20, 0.02
_WHOLE = re.compile(r"(0|[1-9][0-9]*|[1-9][0-9]{0,2}(?:[.,\s'’][0-9]{3})+)(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"([1-9])(?:[.,](\d+))?[eE]\+(\d\d)")


def key_of(cell: str) -> int:
    """The same for 1200, 1,200 and 1200.0, as programs rewrite it, but not for 01200."""
    if cell.casefold() in BLANKS:
        return NO_NAME
    if whole := _WHOLE.fullmatch(narrow(cell[:60])):
        cell = re.sub(r"\D", "", whole[1])
        if len(cell) < 20 and int(cell) < 2**63:
            return int(cell)
    return _hashed(cell)


def _hashed(cell: str) -> int:
    return -1 - hash(cell) % (2**63 - 1)


def read_names(column: Column) -> Counts:
    """A key for each cell; NO_NAME for an empty one. Keys below 0 stand for text."""
    if all(cell.isdecimal() for cell in column.sample):
        with suppress(pa.ArrowInvalid):
            numbers = pc.if_else(column.filled, column.text, None).cast(pa.int64())
            if pc.all(pc.equal(numbers.cast(pa.string()), column.text)).as_py() is not False:
                keys = array(numbers.fill_null(NO_NAME))
                if not (column.filled & (keys < 0)).any():
                    return keys
    keys = column.each(key_of, np.int64)
    # Among ids of two or three letters, NA and nan come up like any other.
    lengths = {len(cell) for cell in column.sample if cell.isalpha()}
    if lengths & {2, 3} and column.variety > _MANY_NAMES:
        for code, count in enumerate(np.bincount(column.codes[(keys == NO_NAME) & column.filled])):
            cell = column.words[code] if 0 < count <= _RARE * keys.size else ""
            if cell.isalpha() and len(cell) in lengths:
                keys[column.codes == code] = _hashed(cell)
    return keys


def refuse_rounded(column: Column) -> None:
    """A spreadsheet shows a long number as 2.00235E+15, and saves what it shows."""
    if not any(_EXPONENT.fullmatch(cell) for cell in column.sample):
        return

    def lost_digits(cell: str) -> bool:
        found = _EXPONENT.fullmatch(cell)
        return bool(found and (len(found[2] or "") < int(found[3]) - 3 or int(found[3]) > 15))

    if (rounded := column.each(lost_digits, bool)).sum() > 0.1 * column.filled.sum():
        raise InputError(
            "{cell} is an id that was rounded, as a spreadsheet does to long numbers, so different "
            "orders now share a name. Export the file again with the ids as text",
            cell=column.cite(rounded),
        )


class Names:
    """Turns keys back into names. It keeps only those that are not numbers."""

    def __init__(self, column: Column | None = None, keys: Counts | None = None) -> None:
        self._keys, self._texts = np.zeros(0, np.int64), pa.array([], pa.string())
        if column is not None and keys is not None:
            places = np.flatnonzero((keys < 0) & (keys != NO_NAME))
            self._keys, first = np.unique(keys[places], return_index=True)
            self._texts = column.text.take(places[first])

    def __getitem__(self, key: int) -> str:
        place = int(np.searchsorted(self._keys, key))
        known = place < self._keys.size and self._keys[place] == key
        return self._texts[place].as_py()[:80] if known else str(key) if key >= 0 else ""
