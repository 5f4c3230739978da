"""A sheet whose columns have roles, read into arrays with an account of every row."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from engine.arrays import Counts, Floats
from engine.checks import brief
from engine.data.events import NO_ORDER, Flags, last_where
from engine.data.formats.layout import Roles, named
from engine.data.options import Options, Question, ignoring
from engine.data.reading import clocks, names, numbers
from engine.data.reading.clocks import DATE, TIME_OF_DAY, Clock
from engine.data.reading.numbers import Numbers
from engine.data.reading.numeric_clocks import numbers_as_times
from engine.data.reading.sheet import Column, Sheet
from engine.data.record import Decision, Record, Skip, skip
from engine.errors import InputError
from engine.phrases import phrase

MAX_BROKEN_SHARE = 0.2
"""With more broken rows than this, the rest is no fair sample of the market."""
FEW_ROWS = 3
FILLERS = frozenset(("0", "-1", "0.0", "-1.0"))
"""What a program writes where a row has no id."""
_DITTO = frozenset(('"', "''", "〃", "»", "ditto", "idem", "ídem"))

Fault = tuple[Flags, str]
"""Rows that cannot be read, and why."""


@dataclass
class Table:
    sheet: Sheet
    roles: Roles
    options: Options
    record: Record
    format: str = ""
    problem: InputError | None = None
    """Why the table cannot be read with these roles."""
    uses: dict[int, str] = field(default_factory=dict)
    """What columns without a role were used for, as a code: a role, "filter" or "format"."""
    decimal: str | None = None
    traded: tuple[Counts, Counts] | None = None
    """The two orders of each trade, if the trades are in another file."""
    is_shuffled: bool = False
    """Whether the rows of one clock reading have proved to be out of order."""
    order_names: names.Names = field(default_factory=names.Names)

    def __getitem__(self, role: str) -> Column:
        return self.sheet.columns[self.roles[role]]

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def spare(self) -> dict[int, Column]:
        """The columns that nothing has accounted for yet."""
        ignored = {named(self.sheet, header) for header in self.options.ignore}
        taken = {*self.roles.values(), *self.uses, *ignored}
        return {i: column for i, column in enumerate(self.sheet.columns) if i not in taken}

    @cached_property
    def numbers(self) -> dict[str, Numbers]:
        """Prices, sizes and numeric times, which share one decimal mark."""
        found = {
            role: numbers.read_numbers(self[role])
            for role in ("date", "time", "price", "size")
            if role in self
            and (
                role in ("price", "size")
                or clocks.is_numeric(self[role], role == "date", self.options)
            )
        }
        self.decimal = numbers.settle(
            list(found.values()), self.sheet.delimiter, self.options.decimal
        )
        return found

    def values(self, role: str) -> Floats:
        return self.numbers[role].values if role in self else np.full(self.sheet.rows.size, np.nan)

    def keys(self, role: str) -> Counts:
        if role not in self:
            return np.full(self.sheet.rows.size, NO_ORDER)
        names.refuse_rounded(self[role])
        keys = names.read_names(self[role])
        if role == "order":
            self.order_names = names.Names(self[role], keys)
        if role == "counterparty" and "order" in self:
            cells = self[role].sample
            for filler in (one for one in FILLERS if cells.count(one) > 0.3 * len(cells)):
                if not self["order"].equals(filler.removesuffix(".0")).any():
                    keys = np.where(self[role].equals(filler), NO_ORDER, keys)
        return keys

    @cached_property
    def clock(self) -> Clock:
        if "time" not in self:
            return self._clock("date")
        time = self._clock("time")
        if "date" not in self or time.kind == DATE:
            return time
        day = self._clock("date")
        if np.isnan(time.values).all():
            return day
        if time.kind == TIME_OF_DAY and day.kind == DATE:
            text = phrase("{dates} A clock reading is added to each.", dates=day.how.text)
            return Clock(day.values + time.values, DATE, Decision(text, *day.how[1:]))
        if np.unique(day.values[~np.isnan(day.values)]).size > 1:
            date, other = self["date"].header, self["time"].header
            text = phrase(
                "Columns {date} and {time} are not a date and a clock reading, so they do not add "
                "up to one time. Leave one out with the option ignore",
                date=brief(date),
                time=brief(other),
            )
            raise Question(text, "ignore", [ignoring(date), ignoring(other)])
        return time

    def _clock(self, role: str) -> Clock:
        column = self[role]
        if role in self.numbers:
            clock = numbers_as_times(column, self.values(role), role == "date", self.options)
        else:
            clock = clocks.read_clock(column, self.options, role == "time" and "date" in self)
        ditto = ~column.filled
        if role not in self.numbers and np.isnan(clock.values).any():
            ditto |= column.each(lambda cell: cell.casefold() in _DITTO, bool)
        written = clock.values[~ditto]
        # Whoever types a date only when it changes never types the same one twice running.
        always_new = (np.diff(written) == 0).sum() <= written.size // 10
        likely = role == "date" or clock.kind == DATE or ditto.mean() > MAX_BROKEN_SHARE
        if ditto.sum() > FEW_ROWS and not ditto[0] and always_new and likely:
            name = brief(column.header)
            text = phrase("An empty cell in column {name} repeats the one above it.", name=name)
            self.record.assume(text)
            return clock._replace(values=clock.values[last_where(~ditto)])
        return clock

    def fault(self, role: str, where: Flags, problem: str) -> Fault:
        """`problem` completes "column 'x' …". The first such cell is quoted, if it is filled."""
        column = self[role]
        text = phrase("column {name} {problem}", name=brief(column.header), problem=problem)
        if where.any() and (where & column.filled).any():
            cell = brief(column.cell(where & column.filled))
            text = phrase("{fault} (such as {cell})", fault=text, cell=cell)
        return where, text

    def bad_numbers(self, role: str, needed: Flags) -> list[Fault]:
        if role not in self:
            return []
        bad = needed & (self.numbers[role].spellings == numbers.BAD)
        return [self.fault(role, bad, phrase("is not a number"))]

    def usable(self, wanted: Flags, faults: list[Fault]) -> Flags:
        """Which of the wanted rows can be read. Raises if too many cannot."""
        untimed = np.isnan(self.clock.values)
        role = "time" if "time" in self else "date"
        if "date" in self and untimed.any() and "time" in self:
            role = "date" if (untimed & self["time"].filled).any() else role
        overlong = phrase("more cells than the header has; look for an unquoted comma")
        faults = [
            (self.sheet.overlong, overlong),
            self.fault(role, untimed & wanted, phrase("has no readable date or time")),
            *faults,
        ]
        usable, skipped = wanted.copy(), list[Skip]()
        for where, reason in faults:
            skipped += skip(reason, self.sheet.rows[where & usable])
            usable &= ~where
        rows, broken = int(wanted.sum()), sum(one.total for one in skipped)
        if broken > max(FEW_ROWS, MAX_BROKEN_SHARE * rows) or 0 < broken == rows:
            raise InputError(
                "{worst} Too many rows cannot be read: {broken:,} of {rows:,}",
                worst=max(skipped, key=lambda one: one.total).text,
                broken=broken,
                rows=rows,
            )
        self.record.skipped += skipped
        self.record.unreadable += broken
        return usable

    def release(self) -> None:
        """Let go of the text, which is most of a large file's memory."""
        for column in self.sheet.columns:
            header, rows = column.header, column.rows
            vars(column).clear()
            column.header, column.rows = header, rows
        vars(self).pop("numbers", None)
        self.clock = self.clock._replace(values=np.zeros(0))
        pa.default_memory_pool().release_unused()
