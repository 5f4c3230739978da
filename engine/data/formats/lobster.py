"""LOBSTER's message file: time, type, id, size, price × 10,000 and direction, with no header."""

from typing import Any

import numpy as np

from engine.data.events import ASK, BID, CANCEL, IGNORED, NEW, TRADE, UNKNOWN, Events
from engine.data.formats import event_log, fills, markets, sides
from engine.data.formats.layout import Roles
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.reading.clocks import TIME_OF_DAY, Clock
from engine.data.reading.numbers import number
from engine.data.reading.sheet import Sheet
from engine.data.record import Decision
from engine.phrases import phrase

ROLES = {"time": 0, "event": 1, "order": 2, "size": 3, "price": 4, "side": 5}
PRICE_SCALE = 10_000
_DELETION = 3
_TYPES = {1: NEW, 2: CANCEL, _DELETION: CANCEL, 4: TRADE, 5: IGNORED, 6: IGNORED, 7: IGNORED}
"""Hidden executions (5), cross trades (6) and halts (7) touch no visible order."""
_DIRECTIONS = {1: BID, -1: ASK}


def _value(cell: str) -> Any:
    return number(cell)[0]


def recognise(sheet: Sheet) -> Roles | None:
    columns = sheet.columns
    if sheet.header_row and not (len(columns) in (6, 7) and plain(columns[4].header) == "price"):
        return None
    values = [np.array([*map(_value, column.sample)]) for column in columns[:6]]
    if not all(own.size and np.isfinite(own).mean() > 0.9 for own in values):
        return None
    if len(columns) % 4 == 0 and values[0].size == values[2].size:
        asks, bids = values[0], values[2]
        if (asks > bids).all() and (bids > 0.8 * asks).mean() > 0.5:
            raise sides.levels()  # The orderbook file, which comes with the messages.
    if len(columns) not in (6, 7) or 1 not in values[1]:
        return None
    known = (np.isin(values[1], list(_TYPES)), np.isin(values[5], list(_DIRECTIONS)))
    return ROLES if min(own.mean() for own in known) > 0.9 else None


def read(table: Table) -> Events:
    if "time" in table.numbers:
        how = Decision(phrase("Times are seconds after midnight."))
        table.clock = Clock(table.values("time"), TIME_OF_DAY, how)
    events = event_log.draft(table)
    events.price = events.price / PRICE_SCALE
    events.event = table["event"].each(lambda cell: _TYPES.get(_value(cell), UNKNOWN), np.int8)
    events.side = table["side"].each(lambda cell: _DIRECTIONS.get(_value(cell), UNKNOWN), np.int8)
    events.size[table["event"].each(_value, float) == _DELETION] = np.nan
    markets.part_as_told(table, events)
    table.record.assume(phrase("Prices are divided by {scale:,}.", scale=PRICE_SCALE))
    reason = phrase("a hidden execution, a cross or a halt touches no visible order")
    event_log.finish(table, events, reason)
    fills.add_takers(table, events)
    return events
