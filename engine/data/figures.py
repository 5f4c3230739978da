"""Numbers for people. They stay numbers, so that a translation can write them its own way."""

import math

from engine.phrases import Phrase, phrase


class Figure(float):
    """Formats itself to a few significant digits, and as a dash if it is not finite."""

    digits = 3

    def __str__(self) -> str:
        if not math.isfinite(self):
            return "–"
        whole = 10 ** (self.digits - 1) <= abs(self) < 1e9
        text = format(float(self), ",.0f" if whole else f".{self.digits}g")
        return text.replace("e+", "e").replace("e0", "e").replace("e-0", "e-").replace("-", "−")

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)


def figure(value: float, digits: int = 3) -> Phrase:
    number = Figure(value)
    number.digits = digits
    return phrase("{number}", number=number)


def percent(share: float) -> Phrase:
    rounds_to_all = 0.995 <= share < 1
    number = figure(math.floor(1000 * share) / 10) if rounds_to_all else figure(100 * share, 2)
    return phrase("{number}\u00a0%", number=number)
