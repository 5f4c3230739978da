"""The cards' numbers, verdicts and formulas, as the templates print them."""

import re
from collections.abc import Collection
from functools import cache

from latex2mathml.converter import convert
from markupsafe import Markup, escape

from dashboard.core.translation import Language
from dashboard.pages.paper.texts import CARDS, SECTIONS
from engine.phrases import Phrase, joined, phrase, plural
from engine.studies.paper.comparisons import percent
from engine.studies.paper.records import Check, Figure

__all__ = ["CARDS", "SECTIONS", "percent"]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def failures(figures: Collection[Figure]) -> int:
    return sum(not check.passed for figure in figures for check in figure.checks)


def verdict(figures: Collection[Figure]) -> Phrase:
    total = sum(len(figure.checks) for figure in figures)
    if failed := failures(figures):
        return phrase("{failed} of {total} checks failed.", failed=failed, total=total)
    return phrase("All {total} checks pass.", total=total)


def caveat(figures: Collection[Figure]) -> str:
    if not (numbers := [str(figure.number) for figure in figures if figure.differences]):
        return ""
    return plural(
        "Figure {last} also shows a real gap, which is not judged.",
        "Figures {others} and {last} also show a real gap, which is not judged.",
        len(numbers),
        others=", ".join(numbers[:-1]),
        last=numbers[-1],
    )


def gap_text(check: Check) -> Phrase:
    """With its sign, unless it is a distance or too small to print."""
    text = percent(check.gap)
    return joined("", ["+" if check.value is not None and text[0].isdigit() else "", text])


def allowed_text(check: Check) -> Phrase:
    if check.low < 0 or check.value is None:
        return joined("", ["±" if check.low < 0 else "≤ ", percent(check.high)])
    return phrase("0 to {share}", share=percent(check.high))


def compared(check: Check, language: Language) -> list[str]:
    """Both numbers, to four digits. Beside one of the paper's, ours takes its power of ten."""
    if check.printed:
        digits, space, power = check.printed.partition(" ")
        ours = language.text(float(digits) * (1 + check.gap), ".3f" if power else ".2f")
        return [one + space + power for one in (ours, language.text(float(digits), "g"))]
    return [_four_digits(value or 0.0, language) for value in (check.value, check.reference)]


def _four_digits(value: float, language: Language) -> str:
    if abs(value) >= 0.01:
        return language.text(value, "#.4g").rstrip(".,")
    mantissa, exponent = language.text(value, ".3e").split("e")
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def prose(text: str) -> Markup:
    """Subscripts, and no line break between a number and its symbol or unit."""
    unbroken = re.sub(r" (?=[=%σ−])|(?<=[=−]) |(?<=\d) (?=[a-z])", "\u00a0", str(escape(text)))
    return Markup(re.sub(r"_([ab])\b", r"<sub>\1</sub>", unbroken))


@cache
def formula(latex: str) -> Markup:
    clause = ' class="clause"' if latex.endswith(",") else ""
    markup = convert(latex, display="block").replace("<math", f"<math{clause}", 1)
    markup = re.sub("<mo>(?=&#x0222[BC];)", '<mo class="integral">', markup)
    # A browser would set Δ and the differential d in italics, like any lone letter.
    return Markup(re.sub("<mi>(?=&#x00394;|&#x00064;)", '<mi mathvariant="normal">', markup))
