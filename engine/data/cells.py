"""What one cell says, and how sure its spelling is.

A cell such as 1.234 or 01/02/2024 has two readings. It is only marked here; the whole column
decides (see `conventions`).
"""

import re
import unicodedata
from datetime import UTC, date, datetime
from functools import lru_cache
from math import nan

from dateutil import parser

from engine.data.vocabulary import BLANKS, plain

EMPTY, BAD = 0, 1
WHOLE, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP = 2, 3, 4, 5, 6
"""Numbers, by the decimal mark that they prove or leave in doubt."""
DATE, DAY_FIRST, MONTH_FIRST, EITHER_FIRST = 7, 8, 9, 10
CLOCK = 11

DAY = 86_400.0
NO_ORDER = -(2**63)
_LARGEST = 1e20

_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₱₿]|[A-Z]{3}|(?i:usd|eur|cup|mlc|pesos?|euros?|d[oó]lares))"
_DECORATION = re.compile(rf"^({_CURRENCY}|['=])|(?<=-){_CURRENCY}|{_CURRENCY}$|\"")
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
_ZERO_FRACTION = re.compile(r"[.,]0{1,2}$")
_GROUPED_ID = re.compile(r"\d{1,3}([.,\s'’]\d{3})+")
_CLOCK = re.compile(
    r"T?(?<![\d:])(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\b\.?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_EPOCH = datetime(1970, 1, 1)


class _Spanish(parser.parserinfo):
    JUMP = [*parser.parserinfo.JUMP, "de", "del"]  # noqa: RUF012
    MONTHS = [  # noqa: RUF012
        (name, name[:3], name[:4])
        for name in (
            *("enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto"),
            *("septiembre", "octubre", "noviembre", "diciembre"),
        )
    ]
    WEEKDAYS = [  # noqa: RUF012
        ("lunes", "lun"),
        ("martes", "martes"),  # "mar" is March.
        ("miércoles", "mié"),
        ("jueves", "jue"),
        ("viernes", "vie"),
        ("sábado", "sáb"),
        ("domingo", "dom"),
    ]


_LANGUAGES = (parser.parser(), parser.parser(_Spanish()))


def number(cell: str) -> tuple[float, int]:
    """The value and its spelling. A mark in doubt is read as a decimal mark."""
    text = cell.strip()
    try:
        value = float(text)
    except ValueError:
        return _decorated_number(text)
    if not abs(value) < _LARGEST:
        return nan, EMPTY if value != value else BAD
    if "." not in text:
        return value, WHOLE
    return value, POINT_OR_GROUP if text[-4:-3] == "." and _DOUBTFUL.fullmatch(text) else POINT


def _decorated_number(text: str) -> tuple[float, int]:
    if text.casefold() in BLANKS:
        return nan, EMPTY
    if len(text) > 60:
        return nan, BAD
    text = _DECORATION.sub("", _narrow(text).replace("−", "-")).strip()
    if _DOUBTFUL.fullmatch(text):
        return float(text.replace(",", ".")), COMMA_OR_GROUP if "," in text else POINT_OR_GROUP
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    for form, groups, spelling in _FORMS:
        if form.fullmatch(text):
            try:
                value = float(text.replace(groups, "").replace(",", "."))
            except ValueError:
                break
            return (value, spelling) if abs(value) < _LARGEST else (nan, BAD)
    return nan, BAD


def _narrow(text: str) -> str:
    """Full-width digits and marks, and no-break spaces, as their ordinary selves."""
    return unicodedata.normalize("NFKC", text)


def moment(cell: str) -> tuple[float, int, float]:
    """A time, its spelling, and its value if the month comes first.

    Dates are seconds since 1970, and clock readings seconds since midnight.
    """
    if ":" not in cell:
        value, spelling = number(cell)
        if spelling != BAD:
            return value, spelling, value
    text = _narrow(cell).strip().lstrip("'")
    if len(text) > 60:
        return nan, BAD, nan
    try:
        stamp = datetime.fromisoformat(text)
        value = (stamp - (_EPOCH.replace(tzinfo=UTC) if stamp.tzinfo else _EPOCH)).total_seconds()
        return value, DATE, value
    except ValueError:
        pass
    seconds = 0.0
    if clock := _CLOCK.search(text):
        seconds = _seconds(*clock.groups())
        text = f"{text[: clock.start()]} {text[clock.end() :]}".strip(" ,")
        if not text:
            return seconds, CLOCK, seconds
    day, spelling, swapped = _day(text)
    return day + seconds, spelling, swapped + seconds


def _seconds(
    hour: str, minute: str, second: str, half: str, sign: str, zone_hour: str, zone_minute: str
) -> float:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    zone = int(sign + "1") * (60 * int(zone_hour) + int(zone_minute or 0)) if sign else 0
    return 60 * (60 * hours + int(minute) - zone) + float((second or "0").replace(",", "."))


@lru_cache(maxsize=4096)
def _day(text: str) -> tuple[float, int, float]:
    numeric = _NUMERIC_DATE.fullmatch(text)
    if not numeric:
        value = _named_day(text)
        return value, DATE if value == value else BAD, value
    first, second, third = (int(numeric[group]) for group in (1, 3, 4))
    if len(numeric[1]) == 4:
        usual = swapped = midnight(first, second, third)
    else:
        year = third + (2000 if third < 69 else 1900 if third < 100 else 0)
        usual, swapped = midnight(year, second, first), midnight(year, first, second)
    if usual == swapped:
        return usual, DATE, usual
    if usual != usual:
        return swapped, MONTH_FIRST if swapped == swapped else BAD, swapped
    # Nobody who writes dates with dots puts the month first.
    if swapped != swapped or numeric[2] == ".":
        return usual, DAY_FIRST, usual
    return usual, EITHER_FIRST, swapped


def _named_day(text: str) -> float:
    if not re.search(r"[^\W\d]{3}", text):
        return nan
    for language in _LANGUAGES:
        try:
            # dateutil fills what is missing from its default, so two defaults expose a gap.
            one, other = (
                language.parse(text, default=datetime(year, month, month), ignoretz=True)
                for year, month in ((2000, 1), (2004, 3))
            )
        except (ValueError, OverflowError):
            continue
        if one == other:
            return midnight(one.year, one.month, one.day)
    return nan


def midnight(year: int, month: int, day: int) -> float:
    """Seconds from 1970 to the start of a day; NaN if there is no such day."""
    try:
        return (date(year, month, day) - _EPOCH.date()).days * DAY
    except ValueError:
        return nan


def identity(cell: str) -> int:
    """A key that is equal for equal names, even if a program made 1200 into 1,200 or 1200.0."""
    text = cell.strip()
    if not text.isdecimal():
        text = _narrow(text).casefold()
        if text in BLANKS:
            return NO_ORDER
        text = _ZERO_FRACTION.sub("", text)
        if _GROUPED_ID.fullmatch(text):
            text = re.sub(r"\D", "", text)
    return int(text) if text.isdecimal() and len(text) < 19 else hash(text)


def word(known: dict[str, int], cell: str) -> int:
    """The meaning of a side or an event; -1 if it has none."""
    return known.get(plain(cell), -1)
