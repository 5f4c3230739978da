"""An event log: one row for each new order, amendment, cancellation and trade or fill."""

import numpy as np

from engine.data.events import (
    AMEND,
    CANCEL,
    IGNORED,
    NEW,
    NO_ORDER,
    TRADE,
    UNKNOWN,
    Events,
    Flags,
)
from engine.data.formats import (
    derived,
    event_words,
    fills,
    layout,
    markets,
    sequence,
    sides,
    states,
    tape,
)
from engine.data.formats.table import Table
from engine.phrases import phrase


def draft(table: Table) -> Events:
    """Every row's time, price, size and names, in the markets that the user named."""
    events = Events.of(
        table.sheet.rows,
        time=table.clock.values,
        price=table.values("price"),
        size=table.values("size"),
        order=table.keys("order"),
        counterparty=table.keys("counterparty"),
    )
    if "buy_order" in table and "sell_order" in table:
        buy, sell = table.keys("buy_order"), table.keys("sell_order")
        both = (buy != NO_ORDER) & (sell != NO_ORDER)
        events.order = np.where(both, buy, events.order)
        events.counterparty = np.where(both, sell, events.counterparty)
    return events


def read(table: Table) -> Events:
    layout.require(table.sheet, table.roles, "time", "price", "event", "order")
    events = draft(table)
    events.event = event_words.read_events(table, events)
    if (events.event == TRADE).any() and not (events.event == NEW).any():
        raise tape.needs_orders()
    if "side" not in table:
        table.roles["side"] = table.roles["event"]  # As in buy, sell, cancel, trade.
        if (sides.read_sides(table, np.zeros(len(events), bool)).codes == UNKNOWN).all():
            del table.roles["side"]
            layout.require(table.sheet, table.roles, "side")
    found = sides.read_sides(table, events.event == NEW)
    events.side = found.codes
    events.event[(events.side == IGNORED) & (events.event == NEW)] = IGNORED
    derived.own_columns(table, events)
    events.event[(events.event == AMEND) & (events.size == 0)] = CANCEL
    markets.part_as_told(table, events)
    states.ask_about_idle_orders(table, events)
    markets.part_by_evidence(table, events, is_log=True)
    derived.part_by_ids(table, events)
    states.ask_about_states(table, is_log=True)
    deals = table.keys("trade_id") if "trade_id" in table and "counterparty" not in table else None
    finish(table, events)
    fills.complete(table, events, None if deals is None else deals[_places(table, events)])
    sides.settle(table, events, found)
    return events


def _places(table: Table, events: Events) -> np.ndarray:
    return np.searchsorted(table.sheet.rows, events.row)


def finish(table: Table, events: Events, why_ignored: str = "") -> None:
    """Keep the rows that can be used, in the order in which they happened."""
    events.keep(usable(table, events, True, why_ignored))
    table.release()
    sequence.order_log(table, events)
    _drop_repeats(table, events)


def _drop_repeats(table: Table, events: Events) -> None:
    """A new order that is written twice running, as when it is sent and then acknowledged."""
    again = np.flatnonzero(events.order[1:] == events.order[:-1]) + 1
    again = again[events.event[again] == NEW]
    for values in (events.event, events.market, events.time, events.side, events.price):
        again = again[values[again] == values[again - 1]]
    again = again[~(np.abs(events.size[again] - events.size[again - 1]) > 0)]
    table.record.skip(phrase("repeats the row before"), events.row[again])
    keep = np.ones(len(events), bool)
    keep[again] = False
    events.keep(keep)


def usable(table: Table, events: Events, is_log: bool, why_ignored: str = "") -> Flags:
    """Which rows can be used. The others are entered in the record."""
    wanted, new = events.event != IGNORED, events.event == NEW
    if not wanted.all():
        role = "event" if "event" in table else "side"
        reason = table.fault(role, ~wanted, phrase("marks no change to the book"))[1]
        table.record.skip(why_ignored or reason, events.row[~wanted])
    sized = wanted & (events.event != CANCEL)
    unsided = new & (events.side < 0)
    faults = [
        table.fault("side", unsided, phrase("is not ask, bid, sell, buy or the like")),
        *table.bad_numbers("price", new | (events.event == AMEND)),
        *table.bad_numbers("size", sized),
    ]
    if "size" in table:
        faults.append(table.fault("size", sized & (events.size < 0), phrase("is below 0")))
    if "event" in table:
        unknown = phrase("is not new, cancel, amend or trade")
        faults.insert(0, table.fault("event", events.event == UNKNOWN, unknown))
    if is_log:
        faults.append(table.fault("order", events.order == NO_ORDER, phrase("is empty")))
    keep = table.usable(wanted, faults)
    # Many real adverts name no price, which is no sign of a misread file.
    unpriced, reason = table.fault("price", keep & new & np.isnan(events.price), phrase("is empty"))
    table.record.skip(reason, events.row[unpriced])
    keep &= ~unpriced
    if not (keep & new).any():
        raise tape.no_orders(table)
    return keep
