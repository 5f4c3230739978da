"""How to read a file where it does not speak for itself, and the questions that ask for that."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from engine import checks
from engine.errors import InputError
from engine.phrases import Phrase, joined, phrase

ROLES = (
    *("date", "time", "side", "price", "size", "event", "order", "counterparty", "market"),
    *("buy_order", "sell_order", "trade_id", "trader"),
)
FOREVER = 1e18
"""An endless lifetime, in a form that JSON can hold."""
SIDES = {"ask": phrase("asks"), "bid": phrase("bids"), "ignore": phrase("rows to leave out")}
EVENTS = {
    "new": phrase("a new order"),
    "cancel": phrase("a cancellation"),
    "trade": phrase("a trade"),
    "amend": phrase("an amendment"),
    "ignore": phrase("rows to leave out"),
}
VALUES: dict[str, dict[str, Phrase]] = {
    "format": {
        "adverts": phrase("Adverts, one row an order"),
        "events": phrase("An event log"),
        "snapshots": phrase("Repeated snapshots of a board"),
        "lobster": phrase("LOBSTER messages"),
        "databento": phrase("Databento market-by-order"),
        "bitstamp": phrase("Bitstamp's orders"),
        "laboratory": phrase("A laboratory table, one row an offer"),
    },
    "decimal": {"point": phrase("A decimal point"), "comma": phrase("A decimal comma")},
    "dates": {
        "day-first": phrase("The day comes first"),
        "month-first": phrase("The month comes first"),
        "year-first": phrase("The year comes first"),
    },
    "clock": {
        "number": phrase("Plain numbers"),
        "hours": phrase("Hours, then minutes"),
        "minutes": phrase("Minutes, then seconds"),
        "days": phrase("A spreadsheet's days"),
    },
    "rows": {
        "oldest-first": phrase("The oldest row comes first"),
        "newest-first": phrase("The newest row comes first"),
        "countdown": phrase("The clock shows the time left"),
        "unsorted": phrase("Sort the rows by time"),
        "rounds": phrase("A new round begins where the clock starts again"),
    },
    "gaps": {
        "keep": phrase("Long gaps in time are real"),
        "close": phrase("Nothing was recorded in long gaps"),
    },
    "fills": {
        "paired": phrase("A trade is two rows, one for each order"),
        "resting": phrase("Only the resting order has a row"),
    },
    "cancels": {
        "partial": phrase("A cancellation removes the size that it gives"),
        "whole": phrase("A cancellation removes the whole order"),
        "remaining": phrase("A cancellation gives the size that remains"),
    },
    "ties": {
        "listed": phrase("Trades of one time happened as they are listed"),
        "best-first": phrase("Trades of one time took the best price first"),
    },
    "doubts": {
        "refuse": phrase("Refuse a file that does not add up"),
        "accept": phrase("Measure it all the same"),
    },
}
"""The options that take one of a few words, with a label for each."""


class Choice(NamedTuple):
    """One way to read a file. `options` are arguments of `fit`, to add to those already given."""

    label: str
    options: dict[str, Any]


class Question(InputError):
    """The file can be read in more than one way. `option` settles it, as each of `choices` does.

    try:
        result = fit(path)
    except Question as question:
        result = fit(path, **question.choices[0].options)
    """

    def __init__(self, text: Phrase, option: str, choices: Sequence[Choice] | None = None) -> None:
        super().__init__(text)
        self.option = option
        self.choices = tuple(choices_of(option) if choices is None else choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, (self.phrase, self.option, self.choices)


def choices_of(option: str, *values: str) -> list[Choice]:
    """The given values of one of the options in VALUES, or all of them."""
    return [Choice(VALUES[option][value], {option: value}) for value in values or VALUES[option]]


def ignoring(header: str) -> Choice:
    return Choice(phrase("Ignore column {name}", name=checks.brief(header)), {"ignore": [header]})


def as_flags(options: dict[str, Any]) -> str:
    """Arguments of `fit` as they are typed on the command line."""
    words = []
    for name, value in options.items():
        if name == "lifetime":
            value = "inf" if value >= FOREVER else f"{value:.15g}"
        values = value if isinstance(value, list) else [value]
        if isinstance(value, dict):
            lists = {key: item if isinstance(item, list) else [item] for key, item in value.items()}
            values = [f"{key}={item or ''}" for key, items in lists.items() for item in items]
        for text in map(str, values):
            safe = shlex.quote("".join(c if c.isprintable() else "?" for c in text))
            words.append(f"--{name}{'=' if text.startswith('-') else ' '}{safe}")
    return " ".join(words)


def quoted(texts: Iterable[str], most: int = 12) -> Phrase:
    """A short list of words from the file, safe to print."""
    words = list(texts)
    return joined(", ", [*map(checks.brief, words[:most]), *["…"] * (len(words) > most)])


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `fit`, checked. docs/data.md explains each."""

    columns: Mapping[str, str | None] = field(default_factory=dict)
    decimal: str | None = None
    dates: str | None = None
    format: str | None = None
    sheet: str | None = None
    header: int | None = None
    markets: Sequence[str] = ()
    ignore: Sequence[str] = ()
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sides: Mapping[str, str] = field(default_factory=dict)
    events: Mapping[str, str] = field(default_factory=dict)
    clock: str | None = None
    rows: str | None = None
    gaps: str | None = None
    fills: str | None = None
    cancels: str | None = None
    lifetime: float | None = None
    doubts: str | None = None
    ties: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in VALUES.items():
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), allowed)
        for name in ("columns", "where", "sides", "events"):
            object.__setattr__(self, name, _mapping(name, getattr(self, name)))
        for name in ("markets", "ignore"):
            object.__setattr__(self, name, _texts(name, getattr(self, name)))
        where = {header: _texts("where", kept) for header, kept in self.where.items()}
        object.__setattr__(self, "where", where)
        for role, header in self.columns.items():
            checks.choice(phrase("a column's role"), role, ROLES)
            if not isinstance(header, str | None):
                raise _not_a_mapping("columns", self.columns)
        for name, meanings in (("sides", SIDES), ("events", EVENTS)):
            for meaning in getattr(self, name).values():
                checks.choice(name, meaning, meanings)
        if self.sheet is not None:
            object.__setattr__(self, "sheet", str(self.sheet))
        if self.header is not None:
            object.__setattr__(self, "header", checks.whole_number("header", self.header, 0, 200))
        if self.lifetime is not None:
            checks.number("lifetime", self.lifetime, 0, float("inf"))

    def chosen(self, choice: Choice) -> "Options":
        """These options with a choice added. Mappings and lists grow; other values are replaced."""
        changes = dict(choice.options)
        for name, value in choice.options.items():
            if isinstance(value, Mapping):
                changes[name] = {**getattr(self, name), **value}
            elif isinstance(value, list):
                changes[name] = list(dict.fromkeys([*getattr(self, name), *value]))
        for name, opposite in (("markets", "ignore"), ("ignore", "markets")):
            if name in choice.options:
                changes[opposite] = [h for h in getattr(self, opposite) if h not in changes[name]]
        return replace(self, **changes)


def _mapping(name: str, value: object) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise _not_a_mapping(name, value)
    return {str(key): item for key, item in value.items()}


def _not_a_mapping(name: str, value: object) -> InputError:
    return InputError("{name} must map text to text; got {got}", name=name, got=checks.brief(value))


def _texts(name: str, value: object) -> tuple[str, ...]:
    items = [] if value is None else value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str | int) for item in items):
        raise InputError(
            "{name} must be text or a list of texts; got {got}", name=name, got=checks.brief(value)
        )
    return tuple(map(str, items))
