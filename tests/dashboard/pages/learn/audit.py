"""Holds a step's own words against the engine.

A claim is a phrase with # for each number, so the number that is tested is read from the lesson.
Every number and every quotation of a step must be claimed.
"""

import re

import numpy as np

from dashboard.core.files import PACKAGE
from tests.dashboard.pages.learn.measure import settled, watch

STANDARD_ERRORS = 3
SEEDS = (1, 2, 3)
MOSTLY = 0.9
WORDS = {
    **{"twice": 2, "double": 2, "doubles": 2, "three times": 3, "five times": 5, "ten times": 10},
    **{"half": 0.5, "halfway": 0.5, "a quarter": 0.25, "a tenth": 0.1, "a thousandth": 0.001},
    "a million times": 1e6,
}
NUMBER = rf"(?:\b\d+(?:\.\d+)?(?:e\d+)?(?: %| million)?|(?i:\b(?:{'|'.join(WORDS)})\b))"
UNITS = {"": 1, "%": 0.01, "million": 1e6}
SENTENCES = (PACKAGE / "ui/stage/sentence.js").read_text(encoding="utf-8")
QUOTATIONS = {
    "A bazaar": lambda codes: codes["regime"] == "bazaar",
    "Between bazaar and book": lambda codes: codes["regime"] == "between",
    "An order book": lambda codes: codes["regime"] == "order-book",
    "the equation holds": lambda codes: codes["verdict"] == "holds",
    "the equation fails here": lambda codes: codes["verdict"] == "fails",
    "too low": lambda codes: codes["verdict"] in ("close", "fails") and codes["excess"] < 0,
    "noise can explain any gap": lambda codes: codes["verdict"] == "noisy",
}
"""When the browser, which words the sentence from a frame's codes, shows each."""


def plain(*texts):
    return " ".join(" ".join(texts).replace("*", "").split())


def read(number):
    """Its value, and half a unit of its last digit. Zeros at the end of 320 or 2000 are rounding,
    but never by more than 3 %."""
    if number.lower() in WORDS:
        return WORDS[number.lower()], 0
    digits, _, unit = number.partition(" ")
    value = float(digits)
    if "." in digits:
        rounding = 0.5 * 10.0 ** -len(digits.partition(".")[2])
    else:
        zeros = len(digits) - len(digits.rstrip("0"))
        rounding = max(0.5, min(0.5 * 10**zeros, 0.03 * value)) if value else 0.005
    return value * UNITS[unit], rounding * UNITS[unit]


class Audit:
    def __init__(self, step):
        self.step = step
        self.text = plain(step.introduction, step.question, step.explanation)
        self.old, self.new = step.before.market, step.after.market
        self._unclaimed = {found.start() for found in re.finditer(f"{NUMBER}|“", self.text)}
        self._answered = False

    @property
    def before(self):
        return settled(self.old)

    @property
    def after(self):
        return settled(self.new)

    def says(self, phrase, *measured):
        """Each number is right to its last digit, give or take the error of a simulation."""
        for number, values in zip(self._find(phrase), measured, strict=True):
            claimed, rounding = read(number)
            error = np.std(values, ddof=1) / np.sqrt(np.size(values)) if np.ndim(values) else 0
            assert abs(np.mean(values) - claimed) <= rounding + STANDARD_ERRORS * error, (
                f"{phrase!r} says {number}; the engine gives {np.mean(values):.4g} ± {error:.2g}"
            )

    def sets(self, phrase, *settings):
        """Each number is exactly the step's setting."""
        for number, value in zip(self._find(phrase), settings, strict=True):
            assert np.isclose(read(number)[0], value, rtol=1e-9, atol=0), (
                f"{phrase!r} says {number}; the setting is {value:g}"
            )

    def holds(self, phrase, true):
        """A statement in words."""
        self._find(phrase)
        assert true, f"{phrase!r} is not so"

    def quotes_sentence(self, phrase, also_before=False):
        """The quotation after `phrase` shows under the plots nearly all the time."""
        step = self.step
        quoted = re.search(f"{re.escape(phrase)} “(.+?)”", self.text)
        assert quoted, f"no quotation after {phrase!r}"
        assert quoted[1] in SENTENCES, f"the page never says {quoted[1]!r}"
        self._unclaimed.discard(quoted.start(1) - 1)
        runs = [(step.before, step.after, step.restart)]
        for run in runs + [(step.before, step.before, True)] * also_before:
            sentences = [one for seed in SEEDS for one in watch(*run, seed)[1]]
            share = np.mean([QUOTATIONS[quoted[1]](sentence) for sentence in sentences])
            assert share >= MOSTLY, f"{quoted[1]!r} shows {share:.0%} of the time: {sentences[-1]}"

    def answers(self, truths):
        """`truths` judges every choice by its full text; the marked one alone must be true."""
        assert list(truths) == list(self.step.choices), "the choices are not those that are judged"
        true = [choice for choice, truth in truths.items() if truth]
        marked = self.step.choices[self.step.answer]
        assert true == [marked], f"{marked!r} is marked; true is {true}"
        self._answered = True

    def finish(self):
        assert self._answered, "the answer is not checked"
        left = [self.text[start : start + 30] for start in sorted(self._unclaimed)]
        assert not left, f"not checked: {left}"

    def _find(self, phrase):
        pattern = f"({NUMBER})".join(re.escape(part) for part in phrase.split("#"))
        found = list(re.finditer(pattern, self.text))
        assert len(found) == 1, f"{phrase!r} is in the step {len(found)} times"
        self._unclaimed -= set(range(*found[0].span()))
        return found[0].groups()
