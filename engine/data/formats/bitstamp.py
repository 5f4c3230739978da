"""Bitstamp's live orders: created, changed and deleted. Its trades come in a file of their own."""

import numpy as np

from engine.data.events import AMEND, CANCEL, NEW, UNKNOWN, Events
from engine.data.formats import event_log, markets, sides
from engine.data.formats.layout import Roles, by_headers
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.reading.sheet import Sheet
from engine.phrases import phrase

_HEADERS = {
    "order": "id",
    "price": "price",
    "size": "volume",
    "event": "action",
    "side": "direction",
}
_ACTIONS = {"created": NEW, "changed": AMEND, "deleted": CANCEL}
EXCHANGE_CLOCK = "exchange_timestamp"
_CLOSING = 10


def recognise(sheet: Sheet) -> Roles | None:
    for clock in (EXCHANGE_CLOCK, "timestamp"):
        if found := by_headers(sheet, {"time": clock, **_HEADERS}):
            known = [plain(cell) in _ACTIONS for cell in sheet.columns[found["event"]].sample]
            return found if sum(known) > 0.9 * len(known) else None
    return None


def read(table: Table) -> Events:
    events = event_log.draft(table)
    events.event = table["event"].each(lambda cell: _ACTIONS.get(plain(cell), UNKNOWN), np.int8)
    events.side = sides.read_sides(table, events.event == NEW).codes
    events.size[events.event == CANCEL] = np.nan  # The volume is what remained.
    markets.part_as_told(table, events)
    markets.part_by_evidence(table, events, is_log=True)
    event_log.finish(table, events)
    end = events.time[np.searchsorted(events.market, events.market, side="right") - 1]
    closing = (events.event == CANCEL) & (events.time == end)
    if closing.sum() >= _CLOSING:
        table.record.skip(phrase("the deletion only closes the recording"), events.row[closing])
        events.keep(~closing)
    return events
