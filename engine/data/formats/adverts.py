"""Adverts: one row an order."""

import numpy as np

from engine.data.events import IGNORED, NO_ORDER, UNKNOWN, Events, Flags, mixed
from engine.data.formats import (
    event_log,
    layout,
    lookalikes,
    markets,
    sequence,
    sides,
    snapshots,
    states,
)
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import role_in, side_of
from engine.data.options import Question
from engine.data.reading.numbers import BAD, EMPTY, number
from engine.phrases import phrase


def read(table: Table, named_orders: bool = False) -> Events:
    """With `named_orders` the ids are kept, for a file of trades to refer to."""
    layout.require(table.sheet, table.roles, "time", "price")
    _require_sides(table)
    _check_price_column(table)
    events = Events.of(
        table.sheet.rows,
        time=table.clock.values,
        price=table.values("price"),
        size=table.values("size"),
        order=table.keys("order") if named_orders else NO_ORDER,
    )
    found = sides.read_sides(table, np.ones(len(events), bool))
    events.side = found.codes
    events.event[events.side == IGNORED] = IGNORED
    markets.part_as_told(table, events)
    if not table.options.format:
        legible = (events.side >= 0) & ~np.isnan(events.time + events.price)
        lookalikes.refuse_emptied_levels(table, events[legible])
    markets.part_by_evidence(table, events, is_log=False)
    _forgive_sizes(table, events)
    keep = event_log.usable(table, events, is_log=False)
    _drop_second_copy(table, events, keep)
    if not table.options.format:
        lookalikes.refuse_tape(table, events[keep])
        lookalikes.refuse_uncrossed_levels(table, events[keep])
    states.ask_about_states(table, is_log=False)
    if table.options.format != "adverts" and not named_orders:
        keep = snapshots.first_sightings(table, events, keep)
    events.keep(keep)
    table.release()
    sequence.order_adverts(table, events)
    sides.settle(table, events, found)
    if not (table.options.format or table.options.sides or named_orders):
        lookalikes.refuse_crossed(table, events, found)
    if table.format == "adverts" and not (table.options.format or named_orders):
        text = phrase(
            "Each row is taken to be a new offer. If the rows are trades or updates of price "
            "levels, these figures do not describe arrivals."
        )
        table.record.assume(text)
    return events


def _require_sides(table: Table) -> None:
    try:
        layout.require(table.sheet, table.roles, "side")
    except Question as question:
        text = phrase(
            "{missing}. Prices without sides may be a tape of trades, which needs its file of "
            "orders",
            missing=question.phrase,
        )
        raise Question(text, question.option, question.choices) from None


def _check_price_column(table: Table) -> None:
    """In a table of offers, "price" may be that of the deal, which most of them never reach."""
    if table["price"].filled.mean() > 0.8 or "price" in table.options.columns:
        return
    for column in table.spare().values():
        header = column.header
        priced = side_of(header) != UNKNOWN or role_in(header) == "price"
        numeric = np.mean([number(cell)[1] > BAD for cell in column.sample] or 0) > 0.9
        if priced and numeric and column.filled.mean() > 0.95:
            raise layout.which_of(
                "price", table.sheet, [layout.named(table.sheet, header), table.roles["price"]]
            )


def _forgive_sizes(table: Table, events: Events) -> None:
    """An advert whose size cannot be read still arrived."""
    if "size" not in table:
        return
    spellings = table.numbers["size"].spellings
    bad = (spellings == BAD) & ~np.isnan(events.time + events.price) & (events.side >= 0)
    if 0 < bad.sum() <= max(FEW_ROWS, 0.2 * bad.size):
        fault = table.fault("size", bad, phrase("is not a number"))[1]
        text = phrase("Where {fault}, the advert counts as having no size.", fault=fault)
        table.record.assume(text)
        spellings[bad] = EMPTY


def _drop_second_copy(table: Table, events: Events, keep: Flags) -> None:
    rows = np.flatnonzero(keep)
    key = mixed(events.time, events.price, events.size, events.side, events.market)[rows]
    half = rows.size // 2
    if half >= 20 and np.array_equal(key[:half], key[half:]) and np.unique(key).size > half / 2:
        table.record.skip(phrase("the table is in the file twice"), events.row[rows[half:]])
        keep[rows[half:]] = False
