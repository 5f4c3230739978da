"""The one number format, written the English way. numbers.js is its twin, tested against it."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Literal

Style = Literal["value", "readout", "count", "percent"]
MISSING = "–"
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)


def format_number(value: float | None, style: Style = "value") -> str:
    """
    value: three significant digits, as it could be typed: 0.01, 338, 1e10.
    readout: keeps its trailing zeros, so that its width stays still: 0.20, 12.0.
    count: a number of orders or rows: 3.4, 281, 156,887.
    percent: a share: 79 %.
    """
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    if style == "percent":
        text = _fixed(100 * size, 0) + "\N{NO-BREAK SPACE}%"
    elif style == "count" and size < 1e9:
        text = _fixed(size, 1 if size < 10 and size % 1 else 0, ",")
    elif style == "readout" and (size == 0 or 1e-2 <= size < 1e5):
        text = _fixed(size, 0 if size >= 100 or size == 0 else 1 if size >= 10 else 2)
    else:
        text = _significant(size, 2 if style == "readout" else 3)
    return f"−{text}" if value < 0 and text.strip("0.%\N{NO-BREAK SPACE}") else text


def _fixed(size: float, decimals: int, grouping: str = "") -> str:
    """Ties round up, as they do in a browser."""
    rounded = Decimal(float(size)).quantize(Decimal(1).scaleb(-decimals), context=_HALF_UP)
    return f"{rounded:{grouping}f}"


def _significant(size: float, digits: int) -> str:
    rounded = Context(digits, ROUND_HALF_UP).normalize(Decimal(float(size)))
    if size and not 1e-3 <= size < 1e4:
        return f"{rounded:e}".replace("e+", "e")
    return _fixed(size, 0) if size >= 1000 else f"{rounded:f}"
