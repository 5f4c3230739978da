"""LOBSTER's message file: time, type, id, size, price × 10,000 and direction, with no header."""

import numpy as np

from engine.data.events import ASK, BID, CANCEL, IGNORED, NEW, TRADE, UNKNOWN, Events
from engine.data.formats import event_log, fills, markets, sides
from engine.data.formats.layout import Roles
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.reading.clocks import TIME_OF_DAY, Clock
from engine.data.reading.sheet import Sheet
from engine.data.record import Decision
from engine.phrases import phrase

ROLES = {"time": 0, "event": 1, "order": 2, "size": 3, "price": 4, "side": 5}
PRICE_SCALE = 10_000
_PARTIAL, _DELETION = "2", "3"
_TYPES = {"1": NEW, _PARTIAL: CANCEL, _DELETION: CANCEL, "4": TRADE} | dict.fromkeys("567", IGNORED)
"""Hidden executions (5), cross trades (6) and halts (7) touch no visible order."""


def recognise(sheet: Sheet) -> Roles | None:
    columns = sheet.columns
    whole = [all(cell.lstrip("-").isdecimal() for cell in one.sample) for one in columns[:8]]
    if not sheet.header_row and len(columns) % 4 == 0 and all(whole) and sheet.rows.size > 1:
        asks, bids = (np.array(columns[at].sample[:50], float) for at in (0, 2))
        if asks.size == bids.size > 0 and (asks > bids).all() and np.median(bids / asks) > 0.8:
            raise sides.levels()  # The orderbook file, which comes with the messages.
    if len(columns) not in (6, 7) or not all(whole[1:6]):
        return None
    if sheet.header_row and plain(columns[4].header) != "price":
        return None
    types, directions = set(columns[1].sample), set(columns[5].sample)
    return ROLES if "1" in types and types <= _TYPES.keys() and directions <= {"1", "-1"} else None


def read(table: Table) -> Events:
    if "time" in table.numbers:
        how = Decision(phrase("Times are seconds after midnight."))
        table.clock = Clock(table.values("time"), TIME_OF_DAY, how)
    events = event_log.draft(table)
    events.price = events.price / PRICE_SCALE
    events.event = table["event"].each(lambda cell: _TYPES.get(cell, UNKNOWN), np.int8)
    events.side = table["side"].each(lambda cell: {"1": BID, "-1": ASK}.get(cell, UNKNOWN), np.int8)
    events.size[table["event"].equals(_DELETION)] = np.nan
    markets.part_as_told(table, events)
    table.record.assume(phrase("Prices are divided by {scale:,}.", scale=PRICE_SCALE))
    reason = phrase("a hidden execution, a cross or a halt touches no visible order")
    event_log.finish(table, events, reason)
    fills.add_takers(table, events)
    return events
