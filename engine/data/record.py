"""The record of how a file was read: what was assumed, and which rows were not used."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.data.options import Choice, choices_of
from engine.phrases import Phrase, phrase, plural

LISTED_ROWS = 5


class Skip(NamedTuple):
    reason: str
    total: int
    first_rows: tuple[int, ...]

    @property
    def text(self) -> Phrase:
        rows, more = ", ".join(map(str, self.first_rows)), self.total - LISTED_ROWS
        if more > 0:
            return phrase(
                "Rows {rows} and {more:,} more: {reason}.", rows=rows, more=more, reason=self.reason
            )
        return plural(
            "Row {rows}: {reason}.",
            "Rows {rows}: {reason}.",
            self.total,
            rows=rows,
            reason=self.reason,
        )


def skip(reason: str, rows: ArrayLike) -> list[Skip]:
    """The record for these rows, or an empty list if there are none."""
    numbers = np.sort(rows)
    return (
        [Skip(reason, numbers.size, tuple(numbers[:LISTED_ROWS].tolist()))] if numbers.size else []
    )


class Decision(NamedTuple):
    """One thing that was decided about a file, as a sentence.

    option: the argument of `fit` that corrects it; empty if there is nothing to correct.
    alternatives: the other ways to read it.
    """

    text: str
    option: str = ""
    alternatives: tuple[Choice, ...] = ()


@dataclass
class Record:
    """Grows while a file is read."""

    assumptions: list[Decision] = field(default_factory=list)
    skipped: list[Skip] = field(default_factory=list)
    unreadable: int = 0
    """Of the skipped rows, those that should have changed the book."""

    def assume(self, text: str, option: str = "", *others: str | Choice) -> None:
        """`others` are the alternatives: values of the option, or whole choices."""
        self.assumptions.append(decision(text, option, others))

    def skip(self, reason: str, rows: ArrayLike) -> None:
        self.skipped += skip(reason, rows)


def decision(text: str, option: str, others: Sequence[str | Choice]) -> Decision:
    choices = (choices_of(option, one)[0] if isinstance(one, str) else one for one in others)
    return Decision(text, option, tuple(choices))
