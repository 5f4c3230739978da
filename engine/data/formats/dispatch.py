"""From opened tables to one log of events, by way of the right format's module."""

from engine.checks import brief
from engine.data.events import Events
from engine.data.formats import (
    adverts,
    bitstamp,
    databento,
    derived,
    event_log,
    event_words,
    laboratory,
    layout,
    lobster,
    sequence,
    sides,
    states,
    tape,
)
from engine.data.formats.table import Table
from engine.errors import InputError

_READERS = {
    "events": event_log.read,
    "lobster": lobster.read,
    "databento": databento.read,
    "bitstamp": bitstamp.read,
    "laboratory": laboratory.read,
}


def is_log(table: Table) -> bool:
    return table.format in _READERS


def read_events(table: Table, trades: Table | None) -> Events:
    """Sorted by market and time. `table.format` is settled on the way."""
    for each in filter(None, (table, trades)):
        if each.problem and not (trades is None and tape.recognise(each)):
            raise each.problem
        states.keep_chosen_rows(each)
        _check_quotes(each)
        derived.join_date(each)
        derived.join_fraction(each)
        derived.size_beside_total(each)
    if tape.recognise(table) and not table.format:
        raise tape.needs_orders()
    if "side" not in table and table.format in ("", "events", "adverts", "snapshots"):
        sides.find_column(table)
        derived.side_from_sign(table)
    derived.goods_in_sides(table)
    if "event" in table:
        derived.numbered_days(table)
    if not table.format:
        table.format = "events" if _holds_events(table) else "adverts"
    if table.format in ("lobster", "databento", "bitstamp"):
        layout.require(table.sheet, table.roles, *lobster.ROLES)
    if trades:
        one, other = map(trades.keys, tape.parties_of(trades))
        table.traded = one, other
    if trades and not is_log(table):
        layout.require(table.sheet, table.roles, "order")
        events, table.format = adverts.read(table, named_orders=True), "events"
    else:
        events = _READERS.get(table.format, adverts.read)(table)
    if trades:
        tape.merge(table, events, tape.read(trades, table))
    sequence.check_gaps(table, events)
    return events


def _holds_events(table: Table) -> bool:
    unnamed = "event" not in table and "event" not in table.options.columns
    if unnamed and ("time" in table or "date" in table) and table.spare():
        event_words.find_column(table)
    return "event" in table or ("order" in table and "counterparty" in table)


def _check_quotes(table: Table) -> None:
    for role in table.roles if table.sheet.has_quotes else ():
        if (broken := table[role].contains("\n")).any():
            raise InputError(
                "Row {row:,}, column {name}: the cell runs over several lines. Look for a stray "
                "quotation mark",
                row=int(table.sheet.rows[broken][0]),
                name=brief(table[role].header),
            )
