"""The whole path from files to everything that can be measured in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.data import account, calibration, doubts, following, ties, trades
from engine.data.account import Layout, Reading
from engine.data.calibration import Calibration, Orders
from engine.data.events import Events
from engine.data.formats import dispatch
from engine.data.formats.opening import open_tables
from engine.data.formats.table import Table
from engine.data.ledger import Ledger
from engine.data.options import Options
from engine.data.reading.files import Source
from engine.data.record import Skip, skip
from engine.data.trades import Trading
from engine.phrases import phrase


@dataclass(frozen=True)
class Measurement:
    """Small enough to keep: it holds summaries, never the file's rows."""

    reading: Reading
    calibration: Calibration
    trading: Trading | None
    """None for adverts."""
    replaced: list[Skip]
    """Rows that are used, and that take the name of an order which still rests."""

    @property
    def verdict(self) -> str:
        return self.trading.verdict if self.trading else trades.NOT_IDENTIFIED


class Located(NamedTuple):
    """Tables that are parsed and not yet measured. Measuring uses them up."""

    table: Table
    trades: Table | None
    layout: Layout
    trades_layout: Layout | None


def locate(sources: Sequence[Source], options: Options) -> Located:
    """Find the tables in one or two files. A page can show the layout even if `measure` raises."""
    table, tape = open_tables(sources, options)
    return Located(table, tape, account.layout_of(table), account.layout_of(tape) if tape else None)


def measure(located: Located) -> Measurement:
    return measure_with_orders(located)[0]


def measure_with_orders(located: Located) -> tuple[Measurement, Events, Ledger | None]:
    table, tape = located.table, located.trades
    sheets = [each.sheet for each in (table, tape) if each]
    rows, empty_rows = sum(s.rows.size for s in sheets), sum(s.empty_rows for s in sheets)
    events = dispatch.read_events(table, tape)
    unit, start = account.set_clock(table, events)
    first_rows = account.first_rows(table, events, unit, start, tape is not None)
    is_log = dispatch.is_log(table)
    lives = following.follow(table, events) if is_log else None
    if lives:
        own = lives.is_arrival
        orders = Orders(
            lives.enter[own], lives.is_bid[own].view(np.int8), lives.price[own], lives.size[own]
        )
    else:
        orders = Orders(np.arange(len(events)), events.side, events.price, events.size)
    doubts.check_prices(table, events, orders)
    arrivals, far = calibration.calibrate(events, orders, is_log)
    del orders
    trading, replaced, record = None, [], table.record
    if lives:
        mistyped = np.zeros(lives.enter.size, bool)
        mistyped[lives.is_arrival] = far
        trading, events, lives = ties.study(table, events, lives, mistyped)
        doubts.check_psi(table, trading, events, lives)
        record.skipped += lives.skipped
        reason = phrase("a new order replaces a resting one of the same name")
        replaced = skip(reason, events.row[lives.enter[lives.replacing]])
    layout = account.layout_of(table, located.layout.preview)
    names = tuple(events.market_names[code] for code in np.flatnonzero(np.bincount(events.market)))
    reading = Reading(
        kind="events" if is_log else "adverts",
        format=table.format,
        layout=layout,
        trades_layout=account.layout_of(tape) if tape else None,
        market_names=names,
        decisions=account.decisions(table, layout, names),
        assumptions=record.assumptions,
        first_rows=first_rows,
        time_unit=unit,
        start=start,
        rows=rows,
        empty_rows=empty_rows,
        skipped=record.skipped,
    )
    return Measurement(reading, arrivals, trading, replaced), events, lives
