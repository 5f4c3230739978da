"""What one cell says of a date or a time of day, under each way to read it."""

import re
from datetime import UTC, date, datetime
from functools import cache, lru_cache
from math import nan

from engine.data.reading.numbers import narrow
from engine.data.reading.sheet import BLANKS

DAY = 86_400.0
EMPTY, BAD, DATE, YEARLESS, CLOCK, SHORT_CLOCK, STOPWATCH = range(7)
"""A short clock is 9:30, which may be hours or minutes; a stopwatch is 09:30.5."""
LEAP_YEAR = 2000
"""Stands in for a year that is not written."""

Readings = tuple[float, float, float]
"""Seconds, with the day, the month or the year first; for a short clock, hours or minutes first."""
_NOTHING = (nan, nan, nan)
_EPOCH = datetime(1970, 1, 1)
_CLOCK = re.compile(
    r"T?(?<![\d:])(\d{1,4})[:h]([0-5]\d)(?::([0-5]\d))?(?:[.,:](\d+))?"
    r"\s*(?:(?i:([ap])\.?\s?m)\b\.?)?\s*(?:(?i:Z|UTC|GMT|h|hr?s|hr|Uhr)\b)?"
    r"\s*(?:([-+])(\d\d?):?(\d\d)?(?![-/.\d]))?\s*(?:[(\[]?([A-Z]{2,5}|\w+/[A-Za-z_/]+)[)\]]?$)?"
)
_ELAPSED = re.compile(r"(\d+) days?,? ?|(?:(\d+) ?h)? ?(?:(\d+) ?m(?:in)?)? ?(?:([\d.]+) ?s)?")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})(?:\2 ?(\d{1,4}))?\.?")
_RESPELLINGS = [
    (re.compile(written), usual)
    for written, usual in (
        (r"^(\d+)['′] ?([\d.]+)[\"'′]*$", r"\1m \2s"),
        (r"^(\d+)h ?(\d\d)m(?:in)? ?(\d\d(?:\.\d+)?)s$", r"\1:\2:\3"),
        (r"(?<=\d\d)[_T ](\d\d)[-._](\d\d)[-._](\d\d)$", r" \1:\2:\3"),
        (r"((?<=\d{4}):|(?<=\.\d\d)D)(?=\d\d:\d\d:\d\d)", " "),  # Web servers, SAS, kdb+.
        (r"(?<=-\d\d)-(\d\d)\.(\d\d)\.(\d\d)", r" \1:\2:\3"),  # DB2.
        (r"(\d+)[時时](\d\d)分(\d\d)秒", r"\1:\2:\3"),
        (r"^PT(?=\d)[\d.HMS]+$", lambda found: found[0][2:].lower()),  # ISO durations.
        (r"^(\d+) ?ms$", lambda found: f"{int(found[1]) / 1000:.3f}s"),
    )
]
_LANGUAGES = ("it", "de", "fr", "pt", "es", "en")
ZONES = {
    zone: hours
    for hours, zones in {
        -8: "PST",
        -7: "PDT MST",
        -6: "MDT CST",
        -5: "CDT EST",
        -4: "EDT AST CLT",
        -3: "ADT CLST BRT ART",
        0: "UTC GMT WET",
        1: "CET MEZ BST WEST",
        2: "CEST MESZ EET",
        3: "EEST MSK",
        10: "AEST",
        11: "AEDT",
    }.items()
    for zone in zones.split()
}
"""Offsets matter only where a file changes its zone, as when summer time begins."""


def moment(cell: str) -> tuple[Readings, int, str]:
    """A cell's readings, its spelling, and the name of a zone that is not in ZONES.

    Dates are seconds since 1970, and clock readings seconds since midnight.
    """
    text = narrow(cell[:81]).strip().lstrip("'")
    if text.casefold() in BLANKS:
        return _NOTHING, EMPTY, ""
    if len(text) > 80:
        return _NOTHING, BAD, ""
    text = re.sub(r"^(\d{8})(\d{6})(\d{6,9})$", r"\1T\2.\3", text)
    try:
        stamp = datetime.fromisoformat(text)
        value = (stamp - (_EPOCH.replace(tzinfo=UTC) if stamp.tzinfo else _EPOCH)).total_seconds()
        return (value, value, value), DATE, ""
    except ValueError:
        pass
    for written, usual in _RESPELLINGS:
        text = written.sub(usual, text)
    seconds, zone = 0.0, ""
    if clock := _CLOCK.search(text):
        hour, minute, second, fraction, half, sign, zone_hour, zone_minute, zone = clock.groups("")
        text = f"{text[: clock.start()]} {text[clock.end() :]}".strip(" ,")
        if not (text or second or half or sign or zone):
            short = 60 * int(hour) + int(minute) + float(f"0.{fraction}0")
            if fraction:
                return (short, short, short), STOPWATCH, ""
            return (60 * short, short, nan), SHORT_CLOCK, ""
        hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        offset = 60 * ZONES.get(zone, 0)
        if sign:
            offset = int(sign + "1") * (60 * int(zone_hour) + int(zone_minute or 0))
        seconds = 60 * (60 * hours + int(minute) - offset) + float(f"{second or 0}.{fraction}0")
        zone = "" if sign or zone in ZONES else zone
    if (elapsed := _elapsed(text)) == elapsed:
        return (seconds + elapsed,) * 3, CLOCK, zone
    (first, middle, last), spelling = _day(text)
    return (first + seconds, middle + seconds, last + seconds), spelling, zone


def _elapsed(text: str) -> float:
    """Seconds in "2 days" or "1m 30s"; 0 in nothing."""
    found = _ELAPSED.fullmatch(text)
    try:
        parts = zip(found.groups("0"), (DAY, 3600, 60, 1), strict=True) if found else [("nan", 1)]
        return sum(float(count) * length for count, length in parts)
    except ValueError:
        return nan


@lru_cache(maxsize=4096)
def _day(text: str) -> tuple[Readings, int]:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    # The last, since the Spanish "mar" is Tuesday before it is March.
    month = next((_months()[word] for word in reversed(words) if word in _months()), None)
    if month:
        readings, yearless = _named(month, re.findall(r"\d+", text))
    elif found := _NUMERIC.fullmatch(_without_words(text)):
        readings, yearless = _numeric(found[1], found[3], found[4])
    else:
        return _NOTHING, BAD
    valid = any(value == value for value in readings)
    return readings, (YEARLESS if yearless else DATE) if valid else BAD


def _without_words(text: str) -> str:
    """Without a weekday, and with the marks of Chinese and Japanese dates as hyphens."""
    return re.sub(r"^[^\W\d]+[.,]* |\s\(?[^\W\d]+\.?\)?$|日", "", re.sub("[年月]", "-", text))


def _numeric(first: str, second: str, third: str | None) -> tuple[Readings, bool]:
    a, b = int(first), int(second)
    if third is None:
        return (midnight(LEAP_YEAR, b, a), midnight(LEAP_YEAR, a, b), nan), True
    c = int(third)
    if len(first) == 4:
        return (midnight(a, b, c),) * 3, False
    year_first = midnight(_year(a), b, c) if len(first) == 2 and len(third) <= 2 else nan
    return (midnight(_year(c), b, a), midnight(_year(c), a, b), year_first), False


def _named(month: int, numbers: list[str]) -> tuple[Readings, bool]:
    if len(numbers) == 1:
        return (midnight(LEAP_YEAR, month, int(numbers[0])),) * 3, True
    if len(numbers) != 2:
        return _NOTHING, False
    day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    usual = midnight(_year(year), month, day)
    short = len(numbers[0]) == len(numbers[1]) == 2
    return (usual, usual, midnight(_year(day), month, year) if short else usual), False


def _year(year: int) -> int:
    return year + (2000 if year < 69 else 1900 if year < 100 else 0)


@cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names

    months = {"setiembre": 9}
    for language in _LANGUAGES:
        for month, name in get_month_names("wide", locale=language).items():
            months |= dict.fromkeys((name.casefold()[:length] for length in (3, 4, 20)), month)
    del months["jui"]  # June or July.
    return months


def midnight(year: int, month: int, day: int) -> float:
    """Seconds from 1970 to the start of a day; NaN if there is no such day."""
    try:
        return (date(year, month, day) - _EPOCH.date()).days * DAY
    except (ValueError, OverflowError):
        return nan
