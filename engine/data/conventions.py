"""Settling what single cells leave open: the decimal mark, day or month first, the time unit."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from engine import checks
from engine.arrays import Floats
from engine.data import cells
from engine.data.cells import COMMA, COMMA_OR_GROUP, DAY, POINT, POINT_OR_GROUP

DECIMALS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first")
OWN_UNIT = "time unit"
"""The unit of a clock that is just numbers."""

_UNIX_YEARS = (9e8, 4.2e9)  # 1998 to 2103
_SPREADSHEET_DAYS = (25_569, 80_000)  # 1970 to 2119


@dataclass
class Column:
    """A column of numbers or times, as its cells were read one by one."""

    header: str
    values: Floats
    spellings: NDArray[np.int8]
    month_first: Floats
    examples: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The first (row, cell) of each spelling."""

    def cite(self, spelling: int) -> str:
        row, cell = self.examples[spelling]
        return f"Row {row:,}, column {checks.brief(self.header)}: {checks.brief(cell.strip())}"


def settle_numbers(columns: list[Column], delimiter: str, decimal: str | None) -> str | None:
    """Multiply by 1000 where a mark in doubt groups thousands. Returns the decimal mark found."""
    marks = set()
    for column in columns:
        proven = _proven([column]) or _proven(columns)
        for doubtful, name in ((POINT_OR_GROUP, "point"), (COMMA_OR_GROUP, "comma")):
            if doubtful not in column.examples:
                continue
            where = column.spellings == doubtful
            if decimal or len(proven) == 1:
                groups = name != (decimal or next(iter(proven)))
            elif not proven and _look_like_thousands(column, where):
                groups = True
            elif not proven and (name == "comma") == (delimiter == ";"):
                groups = False
            else:
                value = column.values[where][0]
                raise ValueError(
                    f"{column.cite(doubtful)} could be {value:g} or {value * 1000:.0f}. "
                    "Set the option decimal to point or comma"
                )
            if groups:
                column.values[where] = np.round(column.values[where] * 1000)
            else:
                marks.add(name)
    return decimal or " and ".join(sorted(marks | _proven(columns))) or None


def _proven(columns: Iterable[Column]) -> set[str]:
    seen = {spelling for column in columns for spelling in column.examples}
    return {name for spelling, name in ((POINT, "point"), (COMMA, "comma")) if spelling in seen}


def _look_like_thousands(column: Column, where: NDArray[np.bool_]) -> bool:
    """Whoever writes 25 with no decimals does not write 1.3 as 1.300."""
    whole = np.abs(column.values[column.spellings == cells.WHOLE])
    padded = np.round(column.values[where] * 1000) % 10 == 0
    return bool(whole.size and 0 < whole.max() < 1000 and padded.any())


def settle_times(column: Column, dates: str | None, is_date: bool) -> tuple[Floats, str, str]:
    """Times (NaN where unreadable), their kind ("number", "date" or "clock") and its description.

    Dates and clock readings come out in seconds.
    """
    spellings = column.spellings
    kinds = {
        "number": (spellings >= cells.WHOLE) & (spellings <= COMMA_OR_GROUP),
        "date": (spellings >= cells.DATE) & (spellings <= cells.EITHER_FIRST),
        "clock": spellings == cells.CLOCK,
    }
    kind = max(kinds, key=lambda name: kinds[name].sum())
    values, described = column.values, {"date": "dates", "clock": "clock readings"}.get(kind, "")
    if kind == "date" and (order := _date_order(column, dates)):
        values = column.month_first if order == "month-first" else values
        described = f"dates, {order.replace('-', ' ')}"
    values = np.where(kinds[kind], values, np.nan)
    if kind == "number":
        return _numbers_as_times(values, is_date)
    return values, kind, described


def _date_order(column: Column, dates: str | None) -> str | None:
    proofs = dict(zip(DATE_ORDERS, (cells.DAY_FIRST, cells.MONTH_FIRST), strict=True))
    seen = [order for order, spelling in proofs.items() if spelling in column.examples]
    if dates:
        for order in set(seen) - {dates}:
            raise ValueError(f"{column.cite(proofs[order])} is not a {dates} date")
        return dates
    if len(seen) == 2:
        row, cell = column.examples[cells.MONTH_FIRST]
        raise ValueError(
            f"{column.cite(cells.DAY_FIRST)} has the day first, but {checks.brief(cell)} in row "
            f"{row:,} has the month first. Write all dates one way"
        )
    if not seen and cells.EITHER_FIRST in column.examples:
        raise ValueError(
            f"{column.cite(cells.EITHER_FIRST)} could have the day or the month first, and no "
            "other row tells. Set the option dates to day-first or month-first"
        )
    return seen[0] if seen else None


def _numbers_as_times(values: Floats, is_date: bool) -> tuple[Floats, str, str]:
    known = values[~np.isnan(values)]
    if not known.size:
        return values, "number", "numbers"
    low, high = known.min(), known.max()
    for per_second, name in ((1, ""), (1e3, "milli"), (1e6, "micro"), (1e9, "nano")):
        if _UNIX_YEARS[0] < low / per_second and high / per_second < _UNIX_YEARS[1]:
            return values / per_second, "date", f"Unix time in {name}seconds"
    if is_date and _SPREADSHEET_DAYS[0] <= low and high < _SPREADSHEET_DAYS[1]:
        seconds = np.round((values - _SPREADSHEET_DAYS[0]) * DAY, 3)
        return seconds, "date", "spreadsheet day numbers"
    if low >= 1900_01_01 and high < 2200_00_00 and not (known % 1).any():
        distinct, where = np.unique(np.nan_to_num(values).astype(int), return_inverse=True)
        days = np.array([cells.midnight(n // 10_000, n // 100 % 100, n % 100) for n in distinct])
        if is_date or not np.isnan(days[distinct > 0]).any():
            return days[where], "date", "dates written as yyyymmdd"
    return values, "number", "numbers"
