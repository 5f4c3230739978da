"""Times that are numbers: Unix time, spreadsheet days, or dates and clocks without their marks."""

import numpy as np

from engine.arrays import Floats
from engine.data.options import Options, Question, choices_of
from engine.data.reading.clocks import DATE, NUMBER, TIME_OF_DAY, Clock
from engine.data.reading.dates import DAY, midnight
from engine.data.reading.sheet import Column
from engine.data.record import Decision, decision
from engine.phrases import phrase

_UNIX_YEARS = (9e8, 4.2e9)  # 1998 to 2103
_SPREADSHEET_DAYS = (25_569, 80_000)  # 1970 to 2119
_UNIX = {
    1: phrase("Times are Unix time in seconds."),
    1e3: phrase("Times are Unix time in milliseconds."),
    1e6: phrase("Times are Unix time in microseconds."),
    1e9: phrase("Times are Unix time in nanoseconds."),
}
_STAMPS = {
    1: "yyyymmdd",
    1e2: "yyyymmddhh",
    1e4: "yyyymmddhhmm",
    1e6: "yyyymmddhhmmss",
    1e9: "yyyymmddhhmmssfff",
}
_TELLING = 30
"""So many different numbers do not all end below 60 by chance."""


def numbers_as_times(column: Column, values: Floats, is_date: bool, options: Options) -> Clock:
    known = values[~np.isnan(values)]
    plain = Clock(values, NUMBER, Decision(phrase("Times are numbers, in the file's own unit.")))
    if not known.size or options.clock == "number":
        return plain

    def found(seconds: Floats, text: str, kind: str = DATE) -> Clock:
        periods = (DAY,) if kind == TIME_OF_DAY else ()
        return Clock(seconds, kind, decision(text, "clock", ["number"]), periods)

    def written(form: str) -> str:
        return phrase("Times are written as {form}.", form=form)

    # One stray value, such as a 0 for "unknown", must not change what the rest are.
    low, high = np.quantile(known[:: known.size // 5000 + 1], (0.01, 0.99), method="nearest")
    for scale, form in _STAMPS.items():
        if low >= 1900_01_01 * scale and high < 2200_00_00 * scale:
            seconds = _stamps(values, scale)
            failed = np.isnan(seconds).sum() - (values.size - known.size)
            whole = scale > 1e4 or not (known % 1).any()
            if whole and (failed <= 0.01 * known.size or (is_date and scale == 1)):
                return found(seconds, written(form))
    if low >= 10_01_01 * 1e6 and high < 70_00_00 * 1e6:
        seconds = _stamps(values + 2000_00_00 * 1e6, 1e6)
        if np.isnan(seconds).sum() - (values.size - known.size) <= 0.01 * known.size:
            return found(seconds, written("yymmddhhmmss"))
    for per_second, text in _UNIX.items():
        if _UNIX_YEARS[0] < low / per_second and high / per_second < _UNIX_YEARS[1]:
            return found(values / per_second, text)
    if is_date and _SPREADSHEET_DAYS[0] <= low and high < _SPREADSHEET_DAYS[1]:
        seconds = np.round((values - _SPREADSHEET_DAYS[0]) * DAY, 3)
        return found(seconds, phrase("Times are spreadsheet day numbers."))
    short = is_date and low >= 1_01_00 and high < 1e8 and not (known % 1).any()
    if short and (readings := _short_dates(values, high >= 1e6, options.dates)):
        form = min(readings, key=lambda form: np.nanstd(readings[form]))
        return found(readings[form], written(form))
    if low >= 1e7 and high < 2.4e8:  # With milliseconds.
        return _without_colons(column, values / 1000, known / 1000, options) or plain
    return _without_colons(column, values, known, options) or plain


def _days(numbers: Floats) -> Floats:
    """From yyyymmdd."""
    whole = np.nan_to_num(numbers).clip(0, 1e8).astype(np.int64)
    distinct, where = np.unique(whole, return_inverse=True)
    days = [midnight(n // 10_000, n // 100 % 100, n % 100) for n in distinct[:100_000].tolist()]
    return np.array(days + [np.nan] * (distinct.size - len(days)))[where]


def _time_of_day(digits: Floats) -> Floats:
    """From hhmmss."""
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    valid = (hours <= 24) & (minutes < 60) & (seconds < 60)
    return np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)


def _stamps(values: Floats, scale: float) -> Floats:
    return _days(values // scale) + _time_of_day(values % scale * (1e6 / scale))


def _short_dates(values: Floats, long_year: bool, order: str | None) -> dict[str, Floats]:
    """The readings of 240113 or 13012024 under which nearly all are dates."""
    rest, last = np.divmod(values, 10_000 if long_year else 100)
    first, middle = np.divmod(rest, 100)
    year, letters = (last, "yyyy") if long_year else (2000 + last, "yy")
    forms = {
        ("day-first", f"ddmm{letters}"): 10_000 * year + 100 * middle + first,
        ("month-first", f"mmdd{letters}"): 10_000 * year + 100 * first + middle,
        ("year-first", "yymmdd"): np.nan * values if long_year else 2000_00_00 + values,
    }
    readings = {form: _days(n) for (first, form), n in forms.items() if order in (None, first)}
    most = 0.01 * values.size + np.isnan(values).sum()
    return {form: days for form, days in readings.items() if np.isnan(days).sum() <= most}


def _without_colons(
    column: Column, values: Floats, known: Floats, options: Options
) -> Clock | None:
    """93015 for 9:30:15, and 930 or 9.30 for 9:30. Their last two digits never reach 60."""
    if known.min() < 0 or known.max() >= 240_000:
        return None
    dotted = known.max() < 100 and np.abs(100 * known - np.round(100 * known)).max() < 1e-6
    scale = 100 if dotted and (known % 1).any() else 1
    if (np.round(scale * known[:1000], 6) % 100 >= 60).any():
        return None
    distinct = np.unique(np.floor(np.round(scale * known, 6)))
    if (distinct % 100 >= 60).any():
        return None
    endings = np.unique(distinct % 100)
    carries = np.count_nonzero((np.diff(distinct // 100) == 1) & (np.diff(distinct) < 70))
    telling = distinct.size >= _TELLING and endings.size >= 20 and carries >= 2
    if not (telling or options.clock) or (distinct // 100 % 100 >= 60).any():
        return None
    digits = np.round(scale * values, 6)
    if distinct.max() < 10_000 and not options.clock:
        text = phrase(
            "{cell} looks like a clock reading, since no time in the column ends in 60 to 99. Set "
            "the option clock to hours, minutes or number",
            cell=column.cite(values == known.max()),
        )
        raise Question(text, "clock", choices_of("clock", "hours", "minutes", "number"))
    hours_first = distinct.max() < 10_000 and options.clock == "hours"
    text = phrase("Times are clock readings without their colons.")
    seconds = _time_of_day(100 * digits if hours_first else digits)
    return Clock(seconds, TIME_OF_DAY, decision(text, "clock", ["number"]), (DAY,))
