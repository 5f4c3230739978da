"""Bitstamp's live orders: created, changed and deleted. Its trades come in a file of their own."""

import numpy as np

from engine.data.events import AMEND, CANCEL, NEW, UNKNOWN, Events
from engine.data.formats import event_log, markets, sides
from engine.data.formats.layout import Roles, by_any_header, by_headers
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
_RENAMED = {
    "time": "exchangetimestamp microtimestamp timestamp time datetime",
    "order": "id orderid order",
    "price": "price",
    "size": "volume amount size quantity qty",
    "event": "action event eventtype",
    "side": "direction side ordertype",
}
_ACTIONS = {"created": NEW, "changed": AMEND, "deleted": CANCEL}
EXCHANGE_CLOCK = "exchange_timestamp"
_CLOSING = 10


def recognise(sheet: Sheet) -> Roles | None:
    for clock in (EXCHANGE_CLOCK, "timestamp"):
        if found := by_headers(sheet, {"time": clock, **_HEADERS}):
            known = [_action(cell) != UNKNOWN for cell in sheet.columns[found["event"]].sample]
            return found if sum(known) > 0.9 * len(known) else None
    # Under other headers, only its three words and no other tell it from any log.
    if not (found := by_any_header(sheet, _RENAMED)):
        return None
    action = sheet.columns[found["event"]]
    if UNKNOWN in map(_action, set(action.sample)) or action.variety != len(_ACTIONS):
        return None
    return found if {*map(_action, action.words)} == {*_ACTIONS.values()} else None


def _action(cell: str) -> int:
    return _ACTIONS.get(plain(cell).removeprefix("order"), UNKNOWN)


def read(table: Table) -> Events:
    events = event_log.draft(table)
    events.event = table["event"].each(_action, np.int8)
    found = sides.read_sides(table, events.event == NEW)
    events.side = found.codes
    events.size[events.event == CANCEL] = np.nan  # The volume is what remained.
    markets.part_as_told(table, events)
    markets.part_by_evidence(table, events, is_log=True)
    event_log.finish(table, events)
    sides.settle(table, events, found)
    end = events.time[np.searchsorted(events.market, events.market, side="right") - 1]
    closing = (events.event == CANCEL) & (events.time == end)
    if closing.sum() >= _CLOSING:
        table.record.skip(phrase("the deletion only closes the recording"), events.row[closing])
        events.keep(~closing)
    return events
