"""A file as clean arrays: usable rows only, sorted by market and time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import checks
from engine.arrays import Counts, Floats
from engine.data import cells, conventions
from engine.data.conventions import Column
from engine.data.layout import Layout
from engine.data.scanning import OrderNames, Scan, scan
from engine.data.skipped import Skip, skip
from engine.data.source import Grid
from engine.data.vocabulary import NEW, TRADE

Flags = NDArray[np.bool_]

MAX_BROKEN_SHARE = 0.2
"""With more broken rows than this, the rest is no fair sample of the market."""
FEW_ROWS = 3


@dataclass(frozen=True)
class Reading:
    """How the file was understood."""

    layout: Layout
    decimal: str | None
    times: str
    time_unit: str
    start: float | None
    """The first time in seconds since 1970, if the file has dates."""
    rows: int
    """Below the header, not counting empty ones."""
    empty_rows: int
    skipped: list[Skip]


@dataclass(frozen=True)
class Table:
    """Adverts are a log of `new` events whose `order` and `counterparty` are empty."""

    row: NDArray[np.int32]
    market: NDArray[np.int32]
    time: Floats
    event: NDArray[np.int8]
    side: NDArray[np.int8]
    price: Floats
    size: Floats
    """NaN where it is not given."""
    order: Counts
    counterparty: Counts
    names: OrderNames


def read(
    grid: Grid, layout: Layout, decimal: str | None, dates: str | None
) -> tuple[Table, Reading]:
    """Read the table that `locate` found."""
    if decimal is not None:
        checks.choice("decimal", decimal, conventions.DECIMALS)
    if dates is not None:
        checks.choice("dates", dates, conventions.DATE_ORDERS)
    if layout.problem:
        raise ValueError(layout.problem)
    found = scan(grid, layout)
    count, events = found.rows.size, layout.kind == "events"
    decimal = conventions.settle_numbers(list(found.numeric.values()), grid.delimiter, decimal)
    time, kind, described = _times(found.numeric, dates)
    found.coded.setdefault("event", np.full(count, NEW, np.int8))
    market = found.coded.pop("market", np.zeros(count, np.int32))
    usable, skipped = _usable(found, time, layout)

    keep: Any = np.flatnonzero(usable)
    keep = _in_log_order(keep, market, time, found.rows) if events else _by_time(keep, market, time)
    size = keep.size
    if size == count and (np.diff(keep) > 0).all():
        keep = slice(None)  # A clean file needs no second copy.
    time = time[keep]
    start = float(time.min())
    unit = conventions.OWN_UNIT if kind == "number" else "second"
    if kind != "number":
        time = np.round(time - start, 6)  # Seconds since 1970 hold no finer digits.
    if kind == "date" and not (events and (time % cells.DAY).any()):
        time, unit = time / cells.DAY, "day"

    def taken(role: str, absent: Any) -> Any:
        if role in found.numeric:
            return found.numeric.pop(role).values[keep]
        return found.coded.pop(role)[keep] if role in found.coded else np.full(size, absent)

    table = Table(
        found.rows[keep],
        market[keep],
        time,
        taken("event", NEW),
        taken("side", -1),
        taken("price", np.nan),
        taken("size", np.nan),
        taken("order", cells.NO_ORDER),
        taken("counterparty", cells.NO_ORDER),
        found.names,
    )
    dated = start if kind == "date" else None
    return table, Reading(layout, decimal, described, unit, dated, count, found.empty_rows, skipped)


def _times(columns: dict[str, Column], dates: str | None) -> tuple[Floats, str, str]:
    if "time" not in columns:
        return conventions.settle_times(columns["date"], dates, is_date=True)
    time, kind, described = conventions.settle_times(columns["time"], dates, is_date=False)
    if "date" not in columns or kind == "date":
        return time, kind, described
    day, day_kind, day_described = conventions.settle_times(columns["date"], dates, is_date=True)
    if np.isnan(time).all():
        return day, day_kind, day_described
    if kind == "clock" and day_kind == "date":
        return day + time, "date", f"{day_described}, with clock readings"
    if np.unique(day[~np.isnan(day)]).size > 1:
        names = " and ".join(checks.brief(columns[role].header) for role in ("date", "time"))
        raise ValueError(
            f"Columns {names} are not a date and a clock reading, so they do not add up to one "
            "time. Leave one out with the option columns"
        )
    return time, kind, described


def _usable(found: Scan, time: Floats, layout: Layout) -> tuple[Flags, list[Skip]]:
    """Which rows can be used. Raises if too many cannot."""
    event, price = found.coded["event"], found.numeric["price"]
    new = event == NEW

    def fault(role: str, problem: str) -> str:
        column = found.numeric.get(role)
        example = found.unknown_words.get(role)
        if column and cells.BAD in column.examples:
            example = column.examples[cells.BAD][1].strip()
        such = f" (such as {checks.brief(example)})" if example else ""
        return f"column {checks.brief(layout.columns.get(role, role))} {problem}{such}"

    clock = "time" if "time" in found.numeric else "date"
    if "date" in found.numeric and cells.BAD in found.numeric["date"].examples:
        clock = "date"
    faults = [
        (found.overlong, "more cells than the header has; look for an unquoted comma"),
        (np.isnan(time), fault(clock, "has no readable date or time")),
        (event < 0, fault("event", "is not new, cancel or trade")),
        (new & (found.coded["side"] < 0), fault("side", "is not ask, bid, sell, buy or the like")),
        (new & (price.spellings == cells.BAD), fault("price", "is not a number")),
    ]
    if size := found.numeric.get("size"):
        sized = new | (event == TRADE)
        faults.append((sized & (size.spellings == cells.BAD), fault("size", "is not a number")))
        faults.append((sized & (size.values < 0), f"column {checks.brief(size.header)} is below 0"))
    if layout.kind == "events":
        faults.append((found.coded["order"] == cells.NO_ORDER, fault("order", "is empty")))

    usable, skipped = np.ones(time.size, bool), []
    for where, reason in faults:
        skipped += skip(reason, found.rows[where & usable])
        usable &= ~where
    broken = time.size - int(usable.sum())
    if broken > max(FEW_ROWS, MAX_BROKEN_SHARE * time.size) or not usable.any():
        worst = max(skipped, key=lambda one: one.total)
        raise ValueError(f"{worst}. Too many rows cannot be read: {broken:,} of {time.size:,}")
    # Many real adverts name no price, which is no sign of a misread file.
    unpriced = usable & new & (price.spellings == cells.EMPTY)
    skipped += skip(f"column {checks.brief(price.header)} is empty", found.rows[unpriced])
    usable &= ~unpriced
    if not (usable & new).any():
        why = f". {skipped[-1]}" if skipped else ""
        raise ValueError(f"The file has no new order with a price{why}")
    return usable, skipped


def _by_time(keep: Counts, market: NDArray[np.int32], time: Floats) -> Counts:
    return keep[np.lexsort((time[keep], market[keep]))]


def _in_log_order(
    keep: Counts, market: NDArray[np.int32], time: Floats, rows: NDArray[np.int32]
) -> Counts:
    """Group a log by market. Rows say what the clock cannot, so they are never sorted by time."""
    keep = keep[np.argsort(market[keep], kind="stable")]
    steps = np.where(np.diff(market[keep]) == 0, np.diff(time[keep]), 0)
    if not (steps < 0).any():
        return keep
    if not (steps > 0).any():  # Newest first.
        return keep[::-1][np.argsort(market[keep[::-1]], kind="stable")]
    at = np.argmax(steps < 0)
    raise ValueError(
        f"Row {rows[keep[at + 1]]:,} has an earlier time than row {rows[keep[at]]:,}. An event log "
        "must list events in the order in which they happened, with a market column if it "
        "holds several books"
    )
