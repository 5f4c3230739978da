"""Numbers as people write them.

A cell such as 1.234 has two readings. It is only marked at first; the whole file decides.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from math import nan

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.data.options import Question
from engine.data.reading.sheet import BLANKS, Column, Flags, array
from engine.errors import InputError
from engine.phrases import phrase

EMPTY, BAD = 0, 1
WHOLE, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP = 2, 3, 4, 5, 6
"""Spellings, by the decimal mark that they prove or leave in doubt."""

_LARGEST = 1e20
_PLAIN = r"^-?\d{1,30}(\.\d{1,40})?$"
_SHORT = re.compile(r"[0-9]{1,18}(\.[0-9]{1,18})?")
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SIGNS = "$€£¥₱₿₹₽₦₺₩₪₫₴₡₲"
_WORD = rf"(?:[^\W\d_]|[{_SIGNS}])+\.?"
_PARTS = re.compile(
    rf"(-?)\s*({_WORD})?\s*([-+]?[\d.,](?:[\d.,\s'’]*\d)?\.?(?:[eE][-+]?\d+)?)(?:[.,]-)?"
    rf"\s*({_WORD})?(?:\s+(?:de\s+)?({_WORD}))?"
)
_FORMS = [
    (re.compile(rf"[-+]?{pattern}"), groups, spelling)
    for pattern, groups, spelling in (
        (r"\d+", "", WHOLE),
        (r"\d*\.?\d*([eE][-+]?\d+)?", "", POINT),
        (r"\d*,\d*([eE][-+]?\d+)?", "", COMMA),
        (r"\d{1,3}(,\d\d)*(,\d{3})+(\.\d*)?", ",", POINT),
        (r"\d{1,3}(\.\d{3})+(,\d*)?", ".", COMMA),
    )
]
_SPACED = re.compile(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_FACTORS = {
    word: factor
    for factor, words in {
        1e2: "hundred cien cientos",
        1e3: "k thousand thousands grand mil miles mille mila tsd tausend luca lucas "
        "tys rb ribu тыс 千",
        1e4: "万",
        1e5: "lakh lakhs",
        1e6: "m mm mn mln mio million millions millón millon millones milhão milhões milioni млн",
        1e9: "bn billion",
    }.items()
    for word in words.split()
}
_MONEY = re.compile(
    rf"[a-z]{{0,2}}[{_SIGNS}]|bs|fr|kr|rs|mlc|usd[tc]|btc|eth|pesos?|euros?|d[oó]ll?ar(e?s)?"
)
_TRIMMINGS = re.compile(
    r"^(?:[@~≈]|[SB]/\.?|Bs\.[SF]\.?)\s*|\s*(?:/[-=]|c/u)$|(?<=[A-Z]{3})/(?=[A-Z]{3})"
)
"""Marks around a price that change nothing, as in @300, S/ 300, 300/- and 300 CUP/USD."""
_NO_PRICE = re.compile(
    r"nego[tc]|n[ée]gociable|convenir|consultar|tratar|combinar|request|^(tbd|poa|obo|vb|s/p)$"
)


@dataclass
class Numbers:
    column: Column
    values: Floats
    spellings: NDArray[np.int8]
    is_money: bool = False

    def has(self, spelling: int) -> bool:
        return bool((self.spellings == spelling).any())


def read_numbers(column: Column) -> Numbers:
    """NaN where a cell is empty or bad. A mark in doubt is read as a decimal mark."""
    plain, values = column.filled, None
    with suppress(pa.ArrowInvalid):
        pa.array(column.sample, pa.string()).cast(pa.float64())  # Arrow is slow to give up.
        values = _floats(column, plain)
    if values is None:
        plain = array(pc.match_substring_regex(column.text, _PLAIN))
        values = _floats(column, plain)
    point = array(pc.find_substring(column.text, "."))
    spellings = np.where(point < 0, np.int8(WHOLE), np.int8(POINT))
    thousandths = (point > 0) & (array(pc.binary_length(column.text)) - point == 4)
    if thousandths.any():
        digits = 1 + (np.abs(values) >= 10).view(np.int8) + (np.abs(values) >= 100) + (values < 0)
        spellings[thousandths & (np.abs(values) >= 1) & (point == digits)] = POINT_OR_GROUP
    spellings[np.isnan(values)] = EMPTY
    huge = np.abs(values) >= _LARGEST
    values[huge], spellings[huge] = nan, BAD
    found = Numbers(column, values, spellings)
    if (rest := column.filled & ~plain).any():
        _read_the_rest(found, rest)
    return found


def _floats(column: Column, where: Flags) -> Floats:
    text = column.text if where.all() else pc.if_else(where, column.text, None)
    return np.array(array(text.cast(pa.float64())))


def _read_the_rest(found: Numbers, rest: Flags) -> None:
    units: dict[str, int] = {"": 0}

    def read(cell: str) -> tuple[float, int, int]:
        value, spelling, unit = number(cell)
        return value, spelling, units.setdefault(unit, len(units))

    cells = found.column.only(rest).each(read, [("value", float), ("how", "i1"), ("unit", "i4")])
    found.values[rest], found.spellings[rest] = cells["value"], cells["how"]
    unit_of = np.zeros(rest.size, np.int32)
    unit_of[rest] = cells["unit"]
    counts = Counter(dict(zip(units, np.bincount(cells["unit"]).tolist(), strict=False)))
    del counts[""]
    numbers = int((found.spellings > BAD).sum())
    found.is_money = any(map(_is_money, counts))
    # A word on every number is its unit. A word on some may change them, as "dozen" does.
    strange = [u for u, count in counts.items() if not _is_money(u) and count < 0.9 * numbers]
    codes = [unit for unit, _ in counts.most_common() if unit.upper() in _currencies()]
    signs = [unit for unit, _ in counts.most_common() if unit[-1] in _SIGNS]
    strange += codes[1:] + [sign for sign in signs if sign[-1] != signs[0][-1]]
    odd = np.isin(unit_of, [units[unit] for unit in strange])
    if odd.sum() > max(3, 0.02 * numbers):
        raise InputError(
            "{cell} has a word or a currency that other numbers in the column lack, so they cannot "
            "be compared. Write plain numbers, with any currency in a column of its own",
            cell=found.column.cite(odd),
        )
    found.values[odd], found.spellings[odd] = nan, BAD


@cache
def _currencies() -> frozenset[str]:
    from babel.core import get_global

    return frozenset(get_global("all_currencies"))


def _is_money(unit: str) -> bool:
    return bool(_MONEY.fullmatch(unit)) or unit.upper() in _currencies()


def is_currency(word: str) -> bool:
    """A code needs its capitals, since "all" and "top" are codes too."""
    return bool(_MONEY.fullmatch(word.casefold())) or word in _currencies()


def narrow(text: str) -> str:
    """Full-width digits and marks, and no-break spaces, as their ordinary selves."""
    return unicodedata.normalize("NFKC", text)


def number(cell: str) -> tuple[float, int, str]:
    """A cell's value, its spelling, and the unit written beside it."""
    if _SHORT.fullmatch(cell):
        return *_digits(cell), ""
    if cell.casefold() in BLANKS or _NO_PRICE.search(cell[:60].casefold()):
        return nan, EMPTY, ""
    text = narrow(cell[:61]).replace("−", "-").replace('"', "").lstrip("'=").strip()
    text = _TRIMMINGS.sub("", text)
    # 2k5 is 2,500, and "mil" alone is one thousand.
    text = re.sub(r"^(\d+)([kK])(\d)$", lambda m: f"{m[1]}{m[3]}00", text)
    text = "1000" if text.casefold() in ("mil", "mille", "thousand") else text
    if len(text) > 60 or not (parts := _PARTS.fullmatch(text)):
        return nan, BAD, ""
    sign, before, digits, *after = parts.groups("")
    words = [word.casefold().rstrip(".") for word in after if word]
    factor = _FACTORS[words.pop(0)] if words and words[0] in _FACTORS else 1
    if words and words[0][0] == "k" and _MONEY.fullmatch(words[0][1:]) and factor == 1:
        factor, words[0] = 1e3, words[0][1:]
    if len(words) > 1:
        return nan, BAD, ""
    value, spelling = _digits(sign + digits)
    if spelling in (POINT_OR_GROUP, COMMA_OR_GROUP) and re.search(r"\d[.,]-", text):
        value, spelling = round(1000 * value), WHOLE  # The dash stands for the decimals.
    if factor != 1:
        value = float(f"{value * factor:.15g}")
    if not abs(value) < _LARGEST:
        return nan, BAD, ""
    return value, spelling, words[0] if words else before.casefold().rstrip(".")


def _digits(text: str) -> tuple[float, int]:
    if _DOUBTFUL.fullmatch(text):
        return float(text.replace(",", ".")), COMMA_OR_GROUP if "," in text else POINT_OR_GROUP
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    for form, groups, spelling in _FORMS:
        if form.fullmatch(text):
            with suppress(ValueError):
                return float(text.replace(groups, "").replace(",", ".")), spelling
    return nan, BAD


def settle(columns: Sequence[Numbers], delimiter: str, decimal: str | None) -> str | None:
    """Multiply by 1000 where a mark in doubt groups thousands. Returns the decimal mark found."""
    marks = _proven(columns)
    for doubtful, name, other in (
        (POINT_OR_GROUP, "point", "comma"),
        (COMMA_OR_GROUP, "comma", "point"),
    ):
        thousands = any(_look_like_thousands(found, doubtful) for found in columns)
        for found in (found for found in columns if found.has(doubtful)):
            where = found.spellings == doubtful
            proven = _proven([found]) or _proven(columns)
            if decimal or len(proven) == 1:
                groups = name != (decimal or next(iter(proven)))
            elif not proven and thousands:
                groups = True
            elif (
                not proven
                and (name == "comma") == (delimiter == ";")
                and not (found.is_money or _are_round(found.values[where]))
            ):
                groups = False
            else:
                value = float(found.values[where][0])
                text = phrase(
                    "{cell} could be {small:g} or {large:.0f}. "
                    "Set the option decimal to point or comma",
                    cell=found.column.cite(where),
                    small=value,
                    large=1000 * value,
                )
                raise Question(text, "decimal")
            if groups:
                found.values[where] = np.round(found.values[where] * 1000)
            marks.add(other if groups else name)
    return decimal or ("both" if len(marks) > 1 else next(iter(marks), None))


def _proven(columns: Sequence[Numbers]) -> set[str]:
    marks = ((POINT, "point"), (COMMA, "comma"))
    return {name for spelling, name in marks if any(found.has(spelling) for found in columns)}


def _are_round(values: Floats) -> bool:
    """People name 1.150 and 1.225 in thousands; true third decimals also end in other digits."""
    last = np.unique(np.round(values[:10_000] * 1000))
    return bool(last.size >= 10 and not (last % 5).any())


def _look_like_thousands(found: Numbers, doubtful: int) -> bool:
    """Whoever writes 25 with no decimals does not write 1.3 as 1.300."""
    padded = np.round(found.values[found.spellings == doubtful] * 1000) % 10 == 0
    if not padded.any():
        return False
    whole = np.abs(found.values[found.spellings == WHOLE])
    return bool(whole.size and 0 < whole.max() < 1000)
