"""LOBSTER's message file: time, type, id, size, price × 10,000 and direction, with no header."""

from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.data.events import ASK, BID, CANCEL, IGNORED, NEW, TRADE, UNKNOWN, Events
from engine.data.formats import event_log, fills, markets, parting, sides
from engine.data.formats.layout import Roles, by_any_header
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.reading.clocks import TIME_OF_DAY, Clock
from engine.data.reading.numbers import number
from engine.data.reading.sheet import Column, Sheet
from engine.data.record import Decision
from engine.phrases import phrase

ROLES = {"time": 0, "event": 1, "order": 2, "size": 3, "price": 4, "side": 5}
PRICE_SCALE = 10_000
_HEADERS = {
    "time": "time timestamp datetime seconds",
    "event": "type eventtype event messagetype msgtype",
    "order": "orderid id order",
    "size": "size shares volume quantity qty",
    "price": "price",
    "side": "direction tradedirection side",
}
_DELETION = 3
_TYPES = {1: NEW, 2: CANCEL, _DELETION: CANCEL, 4: TRADE, 5: IGNORED, 6: IGNORED, 7: IGNORED}
"""Hidden executions (5), cross trades (6) and halts (7) touch no visible order."""
_DIRECTIONS = {1: BID, -1: ASK}


def _value(cell: str) -> Any:
    return number(cell)[0]


def _values(column: Column) -> Floats:
    return np.array([*map(_value, column.sample)])


def is_orderbook(sheet: Sheet) -> bool:
    """The file of levels that comes with the messages: ask, size, bid, size, and so on."""
    if sheet.header_row or not sheet.columns or len(sheet.columns) % 4:
        return False
    asks, _, bids, _ = values = [_values(column) for column in sheet.columns[:4]]
    if asks.size != bids.size or not all(map(_are_numbers, values)):
        return False
    return bool((asks > bids).all() and (bids > 0.8 * asks).mean() > 0.5)


def _are_numbers(values: Floats) -> bool:
    return bool(values.size and np.isfinite(values).mean() > 0.9)


def recognise(sheet: Sheet) -> Roles | None:
    if is_orderbook(sheet):
        raise sides.levels()
    if (found := by_any_header(sheet, _HEADERS)) and _has_its_codes(sheet, found):
        return found
    for first in (0, 1):  # pandas puts its index first.
        columns = sheet.columns[first:]
        if len(columns) not in (6, 7):
            continue
        found = {role: first + place for role, place in ROLES.items()}
        usual = plain(columns[4].header) == "price" if sheet.header_row else not first
        if not (usual or _has_its_codes(sheet, found)):
            continue
        if not all(len(set(columns[ROLES[role]].sample)) < 20 for role in ("event", "side")):
            continue
        if 1 not in (types := _values(columns[1])):
            continue
        values = [_values(column) for column in columns[:6]]
        known = (np.isin(types, list(_TYPES)), np.isin(values[5], list(_DIRECTIONS)))
        if all(map(_are_numbers, values)) and min(own.mean() for own in known) > 0.9:
            return found
    return None


def _has_its_codes(sheet: Sheet, roles: Roles) -> bool:
    """In another layout it takes more to be sure, since other logs number their events too."""
    event, side, price = (sheet.columns[roles[role]] for role in ("event", "side", "price"))
    if set(map(_value, set(side.sample))) != set(_DIRECTIONS) or event.variety > len(_TYPES):
        return False
    types = set(map(_value, event.words))
    scaled = bool((_values(price) % 50 == 0).mean() > 0.9) if price.sample else False
    return {1, _DELETION, 4} <= types <= set(_TYPES) and (scaled or 5 in types)


def read(table: Table) -> Events:
    if "time" in table.numbers:
        how = Decision(phrase("Times are seconds after midnight."))
        table.clock = Clock(table.values("time"), TIME_OF_DAY, how)
    events = event_log.draft(table)
    events.event = table["event"].each(lambda cell: _TYPES.get(_value(cell), UNKNOWN), np.int8)
    events.side = table["side"].each(lambda cell: _DIRECTIONS.get(_value(cell), UNKNOWN), np.int8)
    events.size[table["event"].each(_value, float) == _DELETION] = np.nan
    markets.part_as_told(table, events)
    for place, column in table.spare().items():
        if parting.is_named_as_market(column) and column.variety > 1:
            markets.part_by(table, events, place)
    if not (events.price % 1 > 0).any():  # Or they are already in dollars.
        events.price = events.price / PRICE_SCALE
        table.record.assume(phrase("Prices are divided by {scale:,}.", scale=PRICE_SCALE))
    reason = phrase("a hidden execution, a cross or a halt touches no visible order")
    event_log.finish(table, events, reason)
    fills.add_takers(table, events)
    return events
