"""How a file was read, in a form that a page can show and let the user correct."""

import datetime
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.data.events import TRADE, Events
from engine.data.formats import dispatch, parting
from engine.data.formats.table import Table
from engine.data.options import EVENTS, ROLES, VALUES, Choice, choices_of, ignoring, quoted
from engine.data.reading.clocks import DATE, NUMBER
from engine.data.reading.dates import DAY
from engine.data.record import Decision, Skip, decision
from engine.phrases import phrase, plural

OWN_UNIT = "time unit"
"""The unit of a clock that is just numbers."""
PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Layout:
    """A table as it was found. It is known even where the file is then refused."""

    form: str
    header_row: int
    """Counted from 1, as a spreadsheet shows it; 0 if there is no header."""
    headers: tuple[str, ...]
    preview: tuple[tuple[str, ...], ...]
    """The first rows, as they are written."""
    roles: dict[str, int]
    """The column that plays each role."""
    uses: tuple[str, ...]
    """For each column its role, "filter" or "format"; empty if it is not used."""

    @property
    def columns(self) -> dict[str, str]:
        return {role: self.headers[self.roles[role]] for role in ROLES if role in self.roles}

    @property
    def unused(self) -> list[str]:
        return [header for header, use in zip(self.headers, self.uses, strict=True) if not use]

    def alternatives(self, column: int) -> list[Choice]:
        """The other things that a column could be: each role, a market, or nothing."""
        header, use = self.headers[column], self.uses[column]
        freed = {role: None for role, place in self.roles.items() if place == column}
        choices = [
            Choice(role, {"columns": freed | {role: header}})
            for role in ROLES
            if role not in (use, "market")
        ]
        for choice in [parting.as_market(header)] * (use != "market") + [ignoring(header)] * bool(
            use
        ):
            choices.append(
                Choice(choice.label, choice.options | ({"columns": freed} if freed else {}))
            )
        return choices


class Row(NamedTuple):
    """An event as it was understood. None stands for what the row does not give."""

    row: int
    market: str
    time: float
    """From the start, in the report's unit."""
    date: str | None
    event: str
    side: str | None
    price: float | None
    size: float | None
    order: str | None
    counterparty: str | None


@dataclass(frozen=True)
class Reading:
    """How the file was understood. Each Decision names the option that corrects it."""

    kind: str
    """"adverts" or "events"."""
    format: str
    """A value of the option format."""
    layout: Layout
    trades_layout: Layout | None
    """Of the second file, if the trades have one."""
    market_names: tuple[str, ...]
    decisions: dict[str, Decision]
    """Under "format", "markets", "clock" and "numbers"."""
    assumptions: list[Decision]
    first_rows: list[Row]
    time_unit: str
    start: float | None
    """The first time in seconds since 1970, if the file has dates."""
    rows: int
    """Below the headers, not counting empty ones."""
    empty_rows: int
    skipped: list[Skip]


def layout_of(table: Table, preview: tuple[tuple[str, ...], ...] | None = None) -> Layout:
    sheet = table.sheet
    if preview is None:
        cells = (
            [cell[:80] for cell in one.text[:PREVIEW_ROWS].to_pylist()] for one in sheet.columns
        )
        preview = tuple(zip(*cells, strict=True))
    roles = dict(table.roles)
    if table.format not in ("snapshots", "laboratory"):
        roles.pop("trader", None)
    uses = table.uses | {place: role for role, place in roles.items()}
    by_column = tuple(uses.get(place, "") for place in range(len(sheet.columns)))
    preview = tuple(row + ("",) * (len(by_column) - len(row)) for row in preview)
    return Layout(sheet.form, sheet.header_row, sheet.headers, preview, roles, by_column)


def set_clock(table: Table, events: Events) -> tuple[str, float | None]:
    """Measure times from the start. Returns their unit, and the start if it is a date."""
    kind, start = table.clock.kind, float(events.time.min())
    if kind == NUMBER:
        return OWN_UNIT, None
    # Seconds since 1970 hold no digits finer than a microsecond.
    events.time = np.round(events.time - start, 6 if kind == DATE else 9)
    if kind != DATE:
        return "second", None
    if dispatch.is_log(table) and (events.time % DAY).any():
        return "second", start
    events.time /= DAY
    return "day", start


def first_rows(
    table: Table, events: Events, unit: str, start: float | None, trades_apart: bool
) -> list[Row]:
    """Of the file of orders alone, if the trades are in another."""

    def given(value: float) -> float | None:
        return None if math.isnan(value) else float(value)

    def date(time: float) -> str | None:
        if start is None or abs(seconds := start + time * (DAY if unit == "day" else 1)) > 1e10:
            return None
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
        return moment.isoformat(" ").removesuffix(" 00:00:00")

    own = ~events.inferred & ~((events.event == TRADE) & trades_apart)
    rows = events.row[own]
    lowest = np.partition(rows, min(PREVIEW_ROWS, rows.size) - 1)[:PREVIEW_ROWS].max()
    places = np.flatnonzero((events.row <= lowest) & own)
    return [
        Row(
            int(events.row[at]),
            events.market_names[events.market[at]],
            float(events.time[at]),
            date(events.time[at]),
            list(EVENTS)[events.event[at]],
            {0: "ask", 1: "bid"}.get(int(events.side[at])),
            given(events.price[at]),
            given(events.size[at]),
            table.order_names[int(events.order[at])] or None,
            table.order_names[int(events.counterparty[at])] or None,
        )
        for at in places[np.argsort(events.row[places], kind="stable")][:PREVIEW_ROWS]
    ]


def decisions(table: Table, layout: Layout, names: tuple[str, ...]) -> dict[str, Decision]:
    kind = phrase("Kind: {format}.", format=VALUES["format"][table.format])
    plain_formats = [name for name in ("adverts", "events", "snapshots") if name != table.format]
    used = [
        header for header, use in zip(layout.headers, layout.uses, strict=True) if use == "market"
    ]
    if len(names) > 1:
        text = plural(
            "{count} market: {names}.",
            "{count:,} markets: {names}.",
            len(names),
            names=quoted(names, 5),
        )
    else:
        text = phrase("One market.")
    others = [*map(ignoring, used), *map(parting.as_market, layout.unused[:12])]
    numbers = {
        None: phrase("Numbers are whole."),
        "point": phrase("Numbers have a decimal point."),
        "comma": phrase("Numbers have a decimal comma."),
        "both": phrase("Some numbers have a decimal point, and some a decimal comma."),
    }[table.decimal]
    marks = [
        choice for choice in choices_of("decimal") if choice.options["decimal"] != table.decimal
    ]
    return {
        "format": decision(kind, "format", plain_formats),
        "markets": decision(text, "markets", others),
        "clock": table.clock.how,
        "numbers": decision(numbers, "decimal", marks if table.decimal else []),
    }
