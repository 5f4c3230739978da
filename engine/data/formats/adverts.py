"""Adverts: one row an order. Other tables look like them, and are told apart here."""

import itertools

import numpy as np

from engine.arrays import Floats
from engine.data.events import ASK, BID, IGNORED, NO_ORDER, TRADE, UNKNOWN, Events, Flags, mixed
from engine.data.formats import event_log, layout, markets, sequence, sides, snapshots, states, tape
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import event_of, plain, role_in, side_of, tokens
from engine.data.options import Question, choices_of
from engine.data.reading.dates import DAY
from engine.data.reading.names import read_names
from engine.data.reading.numbers import BAD, EMPTY, number
from engine.phrases import phrase

_FEES = {"fee", "fees", "commission", "comision", "comissao", "gebuhr", "frais"}
_LEVEL_HEADERS = {"level", "depth", "nivel", "firstupdateid", "lastupdateid", "issnapshot"}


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
    markets.part_by_evidence(table, events, is_log=False)
    _forgive_sizes(table, events)
    keep = event_log.usable(table, events, is_log=False)
    _drop_second_copy(table, events, keep)
    if not table.options.format:
        _refuse_tape(table)
        _refuse_levels(table, events[keep])
    states.ask_about_states(table, is_log=False)
    if table.options.format != "adverts" and not named_orders:
        keep = snapshots.first_sightings(table, events, keep)
    events.keep(keep)
    table.release()
    sequence.order_adverts(table, events)
    sides.settle(table, events, found)
    if not (table.options.format or table.options.sides or named_orders):
        _refuse_crossed(events, found)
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


def _refuse_tape(table: Table) -> None:
    """A trade has a fee or a price of execution, or names its orders: two columns of numbers from
    one sequence, which never share one."""
    words = {word for column in table.sheet.columns for word in tokens(column.header)}
    priced = {event_of(word) for word in tokens(table["price"].header)}
    is_tape = bool(words & _FEES) or TRADE in priced
    named = [
        read_names(column)
        for column in list(table.spare().values())[:12]
        if len(column.sample) >= 30
        and all(map(str.isdecimal, column.sample))
        and len(set(column.sample)) > 0.3 * len(column.sample)
    ]
    for one, other in itertools.combinations(named, 2):
        near = np.median(np.abs(one - other.astype(float))) < 0.5 * np.std(one)
        is_tape |= bool(near and not np.isin(one, other).any())
    if is_tape:
        text = phrase(
            "{tape}. If its rows are adverts after all, set the option format to adverts",
            tape=tape.needs_orders().phrase,
        )
        raise Question(text, "format", choices_of("format", "adverts"))


def _refuse_levels(table: Table, events: Events) -> None:
    """Updates of price levels return to the same prices, and a size of 0 empties one."""
    emptied = events.size == 0
    levels = np.unique(mixed(events.price, events.side, events.market)).size
    by_day = table.clock.kind == "date" and not (events.time % DAY).any()
    headed = {plain(column.header) for column in table.sheet.columns} & _LEVEL_HEADERS
    updates = emptied.sum() > max(FEW_ROWS, 0.03 * len(events)) and not by_day
    if (updates or headed) and levels < 0.7 * len(events):
        text = phrase(
            "{levels}. If its rows are adverts after all, set the option format to adverts",
            levels=sides.levels().phrase,
        )
        raise Question(text, "format", choices_of("format", "adverts"))
    nameless = "size" in table and "order" not in table and "trader" not in table
    if nameless and not by_day and levels < 0.3 * len(events):
        gain = _gains(events)
        if gain.size >= 30 and (gain >= 0).mean() <= 0.02:
            text = phrase(
                "The rows keep returning to {levels:,} prices, and no bid reaches an ask, so they "
                "seem to be updates of a book's levels, which are not arrivals. A log with "
                "one row for each order's event is needed. If each row is a new order, set the "
                "option format to adverts",
                levels=levels,
            )
            raise Question(text, "format", choices_of("format", "adverts"))


def _gains(events: Events) -> Floats:
    """The bid less the ask, wherever one follows the other."""
    turns = np.flatnonzero((np.diff(events.side) != 0) & (np.diff(events.market) == 0))
    return np.diff(events.price)[turns] * np.where(events.side[turns] == ASK, 1, -1)


def _refuse_crossed(events: Events, found: sides.Sides) -> None:
    """Buyers who always name more than sellers are takers, or are named from the other side."""
    gain = _gains(events)
    if (gain > 0).sum() >= 15 and (gain < 0).sum() <= 0.07 * (gain > 0).sum():
        text = phrase(
            "Buyers nearly always name a higher price than the sellers beside them. So this is a "
            "tape of trades, which needs its file of orders, or the sides are named as a visitor "
            "sees them. Swap them with the option sides, or set the option format to adverts"
        )
        swap = sides.naming(found.words[BID], found.words[ASK])
        raise Question(text, "sides", [swap, *choices_of("format", "adverts")])
