"""The columns that part a file into independent books or rounds, whatever their names."""

from typing import NamedTuple

import numpy as np

from engine.checks import brief
from engine.data.events import CANCEL, NEW, TRADE, Events, OrderIndex, last_where
from engine.data.formats import vocabulary
from engine.data.formats.layout import named
from engine.data.formats.parting import (
    LEAST_ROWS,
    in_blocks,
    is_named_as_market,
    keeps_trades_apart,
    parts_a_log,
    parts_adverts,
)
from engine.data.formats.table import Table
from engine.data.options import ignoring
from engine.data.reading import limits
from engine.data.reading.numbers import is_currency
from engine.data.reading.sheet import BLANKS, Codes, Column
from engine.errors import InputError
from engine.phrases import phrase


class _Groups(NamedTuple):
    codes: Codes
    labels: list[str]


def _groups(column: Column) -> _Groups:
    places: dict[str, int] = {}
    labels: list[str] = []

    def place(cell: str) -> int:
        key = "" if cell.casefold() in BLANKS else cell.casefold().removesuffix(".0")
        if key not in places:
            places[key] = len(labels)
            labels.append(cell[:80] if key else "")
        return places[key]

    if column.variety > limits.MAX_MARKETS:
        raise _too_many(column)
    return _Groups(column.each(place, np.int32), labels)


def _too_many(column: Column) -> InputError:
    return InputError(
        "Column {name} names more than the limit of {limit:,} markets",
        name=brief(column.header),
        limit=limits.MAX_MARKETS,
    )


def _completed(groups: _Groups, events: Events) -> _Groups:
    """A market may be written only on an order's first row, or only where it changes."""
    if "" not in groups.labels or len(groups.labels) == 1:
        return groups
    codes, blank = groups.codes.copy(), groups.codes == groups.labels.index("")
    new = events.event == NEW
    if not blank[0] and (~blank).sum() == len(groups.labels) - 1:
        return groups._replace(codes=codes[last_where(~blank)])
    if new.any() and not (blank & new).any():
        enter, rows = np.flatnonzero(new), np.flatnonzero(blank)
        found = OrderIndex(events.market, events.order, enter).find(events.order, rows)
        codes[rows[found >= 0]] = codes[enter[found[found >= 0]]]
    return groups._replace(codes=codes)


def _within(events: Events, groups: _Groups) -> _Groups:
    """The present markets, each parted into the groups."""
    width = len(groups.labels)
    if len(events.market_names) == 1:
        pairs, codes = np.arange(width), groups.codes.astype(np.intp)
    else:
        pairs, codes = np.unique(
            events.market.astype(np.int64) * width + groups.codes, return_inverse=True
        )
    names = (
        (events.market_names[pair // width], groups.labels[pair % width])
        for pair in pairs[: limits.MAX_MARKETS + 1]
    )
    return _Groups(codes.astype(np.int32), [" · ".join(filter(None, both)) for both in names])


def part_by(table: Table, events: Events, place: int) -> None:
    column = table.sheet.columns[place]
    events.market, events.market_names = _within(events, _completed(_groups(column), events))
    if len(events.market_names) > limits.MAX_MARKETS:
        raise _too_many(column)
    table.uses[place] = "market"


def part_as_told(table: Table, events: Events) -> None:
    """By the market column, and by those in the option markets."""
    places = [named(table.sheet, header) for header in table.options.markets]
    if "market" in table:
        places.insert(0, table.roles["market"])
    for place in dict.fromkeys(places):
        part_by(table, events, place)


def _names_goods(column: Column) -> bool:
    named = is_named_as_market(column) or all(map(is_currency, column.sample))
    return named or len(set(column.sample)) <= LEAST_ROWS


def _gives_fates(column: Column) -> bool:
    """Orders that were filled had better prices than those withdrawn, in the same market."""
    words = set(column.sample)
    return len(words) <= LEAST_ROWS and {CANCEL, TRADE} <= set(map(vocabulary.event_of, words))


def part_by_evidence(table: Table, events: Events, is_log: bool) -> None:
    """Use each spare column that parts the file, or ask. `events` has one entry for each row."""
    if "market" in table.options.columns and "market" not in table:
        return
    candidates = [
        (place, column)
        for place, column in table.spare().items()
        if not set(vocabulary.tokens(column.header)) & vocabulary.PEOPLE
        # A board is of one good unless it says otherwise; its other columns describe the traders.
        and (table.format != "snapshots" or "trader" not in table or _names_goods(column))
        and not _gives_fates(column)
        and len(set(column.sample)) <= max(0.9 * len(column.sample), 2)
        and 1 < column.variety <= min(limits.MAX_MARKETS, max(len(events) / LEAST_ROWS, 2))
    ]
    candidates.sort(key=lambda one: (not is_named_as_market(one[1]), not in_blocks(one[1].codes)))
    for place, column in candidates:
        parted = _within(events, _completed(_groups(column), events))
        if np.unique(parted.codes).size <= np.unique(events.market).size:
            continue
        by_trades = table.traded and keeps_trades_apart(events, parted.codes, table.traded)
        if by_trades or (parts_a_log if is_log else parts_adverts)(column, events, parted.codes):
            part_by(table, events, place)
            text = phrase("Column {name} parts the file into markets.", name=brief(column.header))
            table.record.assume(text, "ignore", ignoring(column.header))
