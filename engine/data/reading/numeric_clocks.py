"""Times that are numbers: Unix time, spreadsheet days, or dates and clocks without their marks."""

import re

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
_UNITS = (
    (r"ms|msecs?|mill?i[a-z]*", 1e-3, phrase("Times are milliseconds, as their header says.")),
    (
        r"[uµμ]s|usecs?|mi[ck]ro[a-z]*",
        1e-6,
        phrase("Times are microseconds, as their header says."),
    ),
    (r"ns|nsecs?|nano[a-z]*", 1e-9, phrase("Times are nanoseconds, as their header says.")),
    (r"mins?|minut[a-z]*", 60, phrase("Times are minutes, as their header says.")),
)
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
    if low >= 1e12 and high < 3.2e13 and np.unique(known[:1000]).size >= 10:
        hours = _time_of_day(values % 1e6)
        timed = np.isnan(hours).sum() == values.size - known.size and 1990 < low // 1e6 % 1e4 < 2100
        if timed and (readings := _short_dates(values // 1e6, True, options.dates)):
            form = min(readings, key=lambda form: np.nanstd(readings[form]))
            return found(readings[form] + hours, written(f"{form}hhmmss"))
    for per_second, text in _UNIX.items():
        if _UNIX_YEARS[0] < low / per_second and high / per_second < _UNIX_YEARS[1]:
            return found(values / per_second, text)
    dated = _SPREADSHEET_DAYS[0] <= low and high < _SPREADSHEET_DAYS[1]
    whole_seconds = (dated or 0 <= low <= high < 1) and _are_seconds_of_days(known)
    if options.clock == "days" or whole_seconds or (is_date and dated):
        days = values - _SPREADSHEET_DAYS[0] * dated
        seconds = np.round(days * DAY, 0 if whole_seconds else 3)
        text = phrase("Times are spreadsheet day numbers.")
        return found(seconds, text, DATE if dated else TIME_OF_DAY)
    if is_date and (run_on := _past_months_end(values)) is not None:
        text = phrase("Times are days of the month, and run on into the next.")
        return found(run_on, text, NUMBER)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.header).lower())
    for pattern, length, text in _UNITS:
        if any(re.fullmatch(pattern, word) for word in words):
            plain = found(values * length, text, TIME_OF_DAY)._replace(periods=())
    if dated and plain.kind == NUMBER:
        plain = plain._replace(how=decision(plain.how.text, "clock", ["days"]))
    short = is_date and low >= 1_01_00 and high < 1e8 and not (known % 1).any()
    if short and (readings := _short_dates(values, high >= 1e6, options.dates)):
        form = min(readings, key=lambda form: np.nanstd(readings[form]))
        return found(readings[form], written(form))
    if low >= 1e7 and high < 2.4e8:  # With milliseconds.
        return _without_colons(column, values / 1000, known / 1000, options) or plain
    return _without_colons(column, values, known, options) or plain


def _are_seconds_of_days(known: Floats) -> bool:
    """Whether the numbers are all whole seconds in days, as nearly as their decimals allow."""
    some = np.unique(known[:: known.size // 500 + 1])
    decimals = next((n for n in range(9) if np.array_equal(some.round(n), some)), 9)
    step = DAY / 10**decimals
    if step >= 1 or step**some.size > 1e-4:  # Any numbers might be.
        return False
    return bool(np.abs(some * DAY - np.round(some * DAY)).max() <= 0.51 * step)


def _past_months_end(days: Floats) -> Floats | None:
    """29, 30, 31, 1, 2 are five days running."""
    known = days[~np.isnan(days)]
    if known.min() < 1 or not 28 <= known.max() <= 31 or (known % 1).any():
        return None
    for rising in (known, known[::-1]):
        drops = np.diff(rising)[np.diff(rising) < 0]
        if drops.size == 1 and drops[0] <= -24 and rising[-1] < rising[0] < rising.max():
            return days + known.max() * (days < rising[0])
    return None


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
    if (
        not (telling or options.clock in ("hours", "minutes"))
        or (distinct // 100 % 100 >= 60).any()
    ):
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
