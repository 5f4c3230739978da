"""A whole column of times. It settles what single cells leave open, such as day or month first."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.arrays import Floats
from engine.checks import brief
from engine.data.options import VALUES, Options, Question, choices_of, quoted
from engine.data.reading import dates
from engine.data.reading.dates import DAY
from engine.data.reading.numbers import BAD, number
from engine.data.reading.sheet import Column, Flags, array
from engine.data.record import Decision, decision
from engine.errors import InputError
from engine.phrases import phrase

NUMBER, DATE, TIME_OF_DAY = "number", "date", "time of day"
_ORDERS = tuple(VALUES["dates"])
_LONG_STAMP = re.compile(r"(19|20)\d\d[01]\d[0-3]\d\d{6}(\d{6}|\d{9})")
"""yyyymmddhhmmss and a fraction, which are more digits than a float holds."""
_MOMENT = np.dtype([("readings", float, 3), ("spelling", np.int8)])


class Clock(NamedTuple):
    values: Floats
    """NaN where unreadable. Seconds, unless the kind is NUMBER."""
    kind: str
    how: Decision
    periods: tuple[float, ...] = ()
    """After how long a reading may start again from the beginning."""


def is_numeric(column: Column, is_date: bool, options: Options) -> bool:
    """Whether the times are numbers, and not dates such as 13.01."""
    sample = column.sample
    if sample and all(_LONG_STAMP.fullmatch(cell) for cell in sample):
        return False
    dotted = [found for cell in sample if (found := re.fullmatch(r"\d\d?\.(\d\d?)\.?", cell))]
    if options.clock != "number" and len(dotted) > 0.9 * len(sample):
        dated = np.mean([dates.moment(found[0])[1] == dates.YEARLESS for found in dotted]) > 0.9
        months = all(len(found[1]) == 2 and int(found[1]) <= 12 for found in dotted)
        if dated and (is_date or options.dates or (months and len(set(sample)) > 3)):
            return False
    return 2 * sum(how > BAD and not unit for _, how, unit in map(number, sample)) >= len(sample)


def read_clock(column: Column, options: Options, beside_dates: bool) -> Clock:
    """Dates and clock readings that are written as text."""
    if (values := _iso(column)) is not None and not options.dates:
        return Clock(values, DATE, Decision(phrase("Times are dates.")))
    if _are_dotted_clocks(column.sample) and not options.dates:
        column = Column(column.header, pc.replace_substring(column.text, ".", ":"), column.rows)
    zones: set[str] = set()
    # Reading on would only delay the refusal.
    hopeless = all(dates.moment(cell)[1] == dates.BAD for cell in column.sample)

    def read(cell: str) -> tuple[dates.Readings, int]:
        readings, spelling, zone = dates.moment("!" if hopeless else cell)
        if spelling > dates.BAD:
            zones.add(zone)
        return readings, spelling

    cells = column.each(read, _MOMENT)
    if len(zones) > 1:
        raise InputError(
            "Column {column} changes to or from a time zone that is not known ({zones}). Write "
            "zones as offsets, such as +01:00",
            column=brief(column.header),
            zones=quoted(sorted(zones - {""})),
        )
    readings, spelling = cells["readings"], cells["spelling"]
    kinds = [spelling == dates.DATE, spelling == dates.YEARLESS, spelling >= dates.CLOCK]
    kind = int(np.argmax([where.sum() for where in kinds]))
    readings[~kinds[kind]] = np.nan
    if kind == 2:
        return _clock_readings(column, readings, spelling, options, beside_dates)
    order, others = _date_order(column, readings, options.dates)
    values = readings[:, _ORDERS.index(order or "day-first")].copy()
    text = {
        None: phrase("Times are dates."),
        "day-first": phrase("Times are dates, day first."),
        "month-first": phrase("Times are dates, month first."),
        "year-first": phrase("Times are dates, year first."),
    }[order]
    if order and not options.dates and _swap_back(values, readings):
        text = phrase(
            "{dates} Those that a spreadsheet rewrote have their day and month swapped back.",
            dates=text,
        )
        others = [order]
    if kind == 1:
        values = _one_year(values)
        text = phrase("{dates} They have no year, and are taken to lie within one.", dates=text)
    return Clock(values, DATE, decision(text, "dates" if others else "", others))


def _are_dotted_clocks(cells: list[str]) -> bool:
    """23.50.00 is a clock reading, to judge by the middle numbers that are no month."""
    found = [re.fullmatch(r"[0-2]?\d\.([0-5]\d)\.[0-5]\d", cell) for cell in cells]
    middles = [int(one[1]) for one in found if one]
    return len(middles) > 0.9 * len(cells) and any(not 1 <= middle <= 31 for middle in middles)


def _iso(column: Column) -> Floats | None:
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            kind = pa.timestamp("ns", zone)
            pa.array(column.sample, pa.string()).cast(kind)  # Arrow is slow to give up.
            stamps = pc.if_else(column.filled, column.text, None).cast(kind).cast(pa.int64())
            seconds, rest = np.divmod(array(stamps.fill_null(0)), 10**9)
            return np.where(column.filled, seconds + rest // 1000 / 1e6, np.nan)
    return None


def _date_order(
    column: Column, readings: Floats, given: str | None
) -> tuple[str | None, list[str]]:
    """The order of day, month and year, None if it is plain, and the others that are possible."""
    valid = ~np.isnan(readings)
    plain = (readings == readings[:, :1]).all(axis=1) | ~valid.any(axis=1)
    if plain.all():
        return None, []
    counts = valid.sum(axis=0)
    possible = [index for index in range(3) if counts[index] == counts.max()]
    if given:
        if _ORDERS.index(given) not in possible:
            raise InputError(
                "{cell} is not a {order} date",
                cell=column.cite(valid[:, possible[0]] & ~valid[:, _ORDERS.index(given)]),
                order=given,
            )
        return given, [_ORDERS[index] for index in possible if _ORDERS[index] != given]
    day_only, month_only = valid[:, 0] & ~valid[:, 1], valid[:, 1] & ~valid[:, 0]
    if day_only.any() and month_only.any() and 2 not in possible:
        raise InputError(
            "{cell} has the day first, but {other} in row {row:,} has the month first. Write all "
            "dates one way",
            cell=column.cite(day_only),
            other=brief(column.cell(month_only)),
            row=int(column.rows[np.argmax(month_only)]),
        )
    likely = list(possible)
    if 2 in likely and len(likely) > 1:
        # Taking days for years scatters a file over decades.
        days = {i: np.unique(readings[valid[:, i], i] // DAY) for i in likely}
        gaps = {i: np.median(np.diff(days[i])) if days[i].size > 1 else 0 for i in likely}
        usual = min(gaps[i] for i in likely[:-1])
        if gaps[2] >= 10 * usual:
            likely.remove(2)
        elif usual > 10 * gaps[2]:
            likely = [2]
    # Nobody who writes dates with dots puts the month first.
    if likely[:2] == [0, 1] and (
        re.match(r"\D*\d+\.", column.cell(~plain))
        or np.array_equal(readings[:, 0], readings[:, 1], equal_nan=True)
    ):
        likely.remove(1)
    if len(likely) > 1:
        cell = column.cite(~plain)
        if 2 in likely:
            text = phrase(
                "{cell} could have the year first or last, and no other row tells. Set the option "
                "dates to day-first, month-first or year-first",
                cell=cell,
            )
        else:
            text = phrase(
                "{cell} could have the day or the month first, and no other row tells. Set the "
                "option dates to day-first or month-first",
                cell=cell,
            )
        raise Question(text, "dates", choices_of("dates", *(_ORDERS[i] for i in likely)))
    return _ORDERS[likely[0]], [_ORDERS[index] for index in possible if index != likely[0]]


def _swap_back(values: Floats, readings: Floats) -> bool:
    """A spreadsheet of another country takes 05/01 for 1 May, and leaves 13/01 as it was typed."""
    rewritten = (readings == readings[:, :1]).all(axis=1)
    typed = np.isnan(readings[:, 0]) != np.isnan(readings[:, 1])
    known = ~np.isnan(values)
    if not (rewritten.any() and typed.any() and (rewritten | typed)[known].all()):
        return False
    days = (values[rewritten] // DAY).astype("datetime64[D]")
    months, years = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
    day, month = (days - months).astype(int), (months - years).astype(int)
    turned = (years.astype("datetime64[M]") + day).astype("datetime64[D]") + month
    swapped = values.copy()
    swapped[rewritten] += DAY * (turned - days).astype(int)
    if day.max() >= 12 or np.ptp(swapped[known]) > 0.8 * np.ptp(values[known]):
        return False
    values[:] = swapped
    return True


def _one_year(values: Floats) -> Floats:
    """Dates without a year begin after their longest gap, and have a 29 February only if seen."""
    leap_day, year = dates.midnight(dates.LEAP_YEAR, 2, 29), 366 * DAY
    if not ((values >= leap_day) & (values < leap_day + DAY)).any():
        values, year = values - DAY * (values >= leap_day), 365 * DAY
    days = np.unique(values[~np.isnan(values)])
    first = days[np.argmax(np.diff(days, prepend=days[-1] - year))]
    return values + year * (values < first)


def _may_be_a_stopwatch(seconds: Floats) -> bool:
    """Readings that begin near 0:00:00 and never show a second."""
    return bool(not (seconds % 60).any() and np.unique(seconds).size >= 30 and seconds[0] < 900)


def _hours_or_minutes(column: Column, where: Flags) -> Question:
    text = phrase(
        "{cell} could be hours and minutes, or minutes and seconds. Set the option clock to "
        "hours or minutes",
        cell=column.cite(where),
    )
    return Question(text, "clock", choices_of("clock", "hours", "minutes"))


def _clock_readings(
    column: Column, readings: Floats, spelling: np.ndarray, options: Options, beside_dates: bool
) -> Clock:
    short, stopwatch = spelling == dates.SHORT_CLOCK, (spelling == dates.STOPWATCH).any()
    full = spelling == dates.CLOCK
    if not (short.any() or stopwatch or beside_dates) and _may_be_a_stopwatch(readings[full, 0]):
        # A spreadsheet takes 1:05 for an hour and five minutes, and saves it as 1:05:00.
        if options.clock not in ("hours", "minutes"):
            raise _hours_or_minutes(column, readings[:, 0] > 0)
        if options.clock == "minutes":
            how = decision(phrase("Times are minutes and seconds."), "clock", ["hours"])
            return Clock(readings[:, 0] / 60, TIME_OF_DAY, how, (3600.0,))
    if not short.any():
        periods = (3600.0,) if stopwatch else (DAY, DAY / 2)
        how = Decision(phrase("Times are clock readings."))
        return Clock(readings[:, 0].copy(), TIME_OF_DAY, how, periods)
    first, last = readings[short, 1].min() / 60, readings[short, 1].max() / 60
    # A stopwatch shows 59:59 and then 1:00:00.
    outgrown = full.any() and last >= 24 and readings[full, 0].min() >= 3600
    if options.clock in ("hours", "minutes"):
        minutes = options.clock == "minutes"
    elif stopwatch or outgrown or (last > 24 and not beside_dates):
        minutes = True
    elif beside_dates or full.any() or first >= 6:
        minutes = False
    elif first < 0.25 and last < 22:
        minutes = True
    else:
        raise _hours_or_minutes(column, short)
    if minutes:
        how = decision(phrase("Times are minutes and seconds."), "clock", ["hours"])
    else:
        how = decision(phrase("Times are hours and minutes."), "clock", ["minutes"])
    periods = (3600.0,) if minutes else (DAY, DAY / 2)
    return Clock(readings[:, int(minutes)].copy(), TIME_OF_DAY, how, periods)
