"""The columns that part a file into independent books or rounds, whatever their names."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.checks import brief
from engine.data.events import CANCEL, NEW, NO_ORDER, TRADE, Events, OrderIndex, last_where, mixed
from engine.data.formats import vocabulary
from engine.data.formats.layout import named
from engine.data.formats.table import Table
from engine.data.options import Choice, Question, ignoring
from engine.data.reading import limits
from engine.data.reading.numbers import is_currency
from engine.data.reading.sheet import BLANKS, Codes, Column
from engine.errors import InputError
from engine.phrases import phrase

SHEET = "(sheet)"
"""The header of the column that says which sheet of a workbook a row is from."""
_LEAST_ROWS = 6
"""A market has this many rows on average."""
_APART, _SUSPECT = 2.0, 1.3
"""How much more prices differ between groups than within them: markets, and worth a question."""


class _Groups(NamedTuple):
    codes: Codes
    labels: list[str]


class Soundness(NamedTuple):
    references: int
    """Cancellations and trades whose orders were placed before them, and can trade."""
    trades: NDArray[np.int64]


def soundness(events: Events, market: Codes) -> Soundness:
    """How well a log adds up in the order of its rows, if these are its markets."""
    enter, cancels, trades = events.at(NEW), events.at(CANCEL), events.at(TRADE)
    if not enter.size:
        return Soundness(0, trades[:0])
    index = OrderIndex(market, events.order, enter)
    cancelled = index.find(events.order, cancels)
    one, other = index.find(events.order, trades), index.find(events.counterparty, trades)
    side, price = events.side[enter], events.price[enter]
    opposite = (one >= 0) & (other >= 0) & (side[one] != side[other])
    gain = (price[one] - price[other]) * (side[one] - side[other])
    # The sides may still be the wrong way round.
    sound = max(opposite & (gain >= 0), opposite & (gain <= 0), key=np.count_nonzero)
    lone = (events.counterparty[trades] == NO_ORDER) & (one >= 0)
    left = int(np.count_nonzero(np.bincount(cancelled[cancelled >= 0])))
    return Soundness(left + int(sound.sum() + lone.sum()), trades[sound])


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


def is_named_as_market(column: Column) -> bool:
    words = set(vocabulary.tokens(column.header))
    extra = (
        words - vocabulary.BOOKS - {"id", "no", "nr", "n", "number", "numero", "de", "name", "code"}
    )
    return bool(words & vocabulary.BOOKS) and not extra - {"trading", "base", "quote"}


def in_blocks(codes: Codes) -> bool:
    """Whether the rows come in long runs of one value."""
    return bool(np.count_nonzero(np.diff(codes)) < codes.size / _LEAST_ROWS / 2)


def part_by_evidence(table: Table, events: Events, is_log: bool) -> None:
    """Use each spare column that parts the file, or ask. `events` has one entry for each row."""
    if "market" in table.options.columns and "market" not in table:
        return
    candidates = [
        (place, column)
        for place, column in table.spare().items()
        if not set(vocabulary.tokens(column.header)) & vocabulary.PEOPLE
        and len(set(column.sample)) <= max(0.9 * len(column.sample), 2)
        and 1 < column.variety <= min(limits.MAX_MARKETS, max(len(events) / _LEAST_ROWS, 2))
    ]
    candidates.sort(key=lambda one: (not is_named_as_market(one[1]), not in_blocks(one[1].codes)))
    for place, column in candidates:
        parted = _within(events, _completed(_groups(column), events))
        if np.unique(parted.codes).size <= np.unique(events.market).size:
            continue
        if (_parts_a_log if is_log else _parts_adverts)(column, events, parted.codes):
            part_by(table, events, place)
            text = phrase("Column {name} parts the file into markets.", name=brief(column.header))
            table.record.assume(text, "ignore", ignoring(column.header))


def _parts_a_log(column: Column, events: Events, market: Codes) -> bool:
    """No order and no trade reaches from one book into another."""
    steps = np.diff(events.time)
    ways = [slice(None)] + [slice(None, None, -1)] * int((steps < 0).sum() > (steps > 0).sum())
    if len(ways) > 1:
        ways.sort(key=lambda way: -soundness(events[way], events.market[way]).references)
    way = ways[0]
    log, market = events[way], market[way]
    whole, parted = soundness(log, log.market), soundness(log, market)
    blocks, is_named = in_blocks(market), is_named_as_market(column) or column.header == SHEET
    if parted.references < whole.references * (1 if blocks else 0.995):
        if is_named_as_market(column) and parted.references > 0.9 * whole.references and not blocks:
            raise _is_it_a_market(column, phrase("few of its orders and trades cross between them"))
        return False
    if is_named or (blocks and parted.references):
        return True
    own, parent = market[parted.trades], log.market[parted.trades]
    luck = np.log(np.bincount(own)[own] / np.bincount(parent)[parent]).sum() if own.size else 0
    return luck < np.log(1e-4) or _parts_adverts(column, log, market)


def _parts_adverts(column: Column, events: Events, market: Codes) -> bool:
    """Prices in one market lie nearer to each other than to those in another."""
    if is_named_as_market(column) or all(map(is_currency, column.sample)):
        # Adverts of one day a market would have no duration.
        return np.unique(mixed(market, events.time)).size > np.unique(market).size or (
            not _follows_the_clock(events, market)
        )
    rows = np.flatnonzero(
        (events.event == NEW) & (events.side >= 0) & np.isfinite(events.price + events.time)
    )
    rows = np.random.default_rng(0).permutation(rows)[:100_000]
    if rows.size < 20 or _follows_the_clock(events, market):
        return False
    time, price, side, own = events.time[rows], events.price[rows], events.side[rows], market[rows]

    def steps(groups: Codes, same: bool) -> Floats:
        order = np.lexsort((time, side, groups))
        neighbours = (np.diff(groups[order]) == 0) & (np.diff(side[order]) == 0)
        return np.abs(np.diff(price[order]))[neighbours & ((np.diff(own[order]) == 0) == same)]

    within, between = steps(own, True), steps(events.market[rows], False)
    if min(within.size, between.size) < 8:
        return False
    cap = 10 * (np.quantile(within, 0.75) or within.mean() or between.mean())
    within, between = np.minimum(within, cap), np.minimum(between, cap)
    # Neighbouring steps share a price, which doubles the variance at most.
    error = np.sqrt(2 * (within.var() / within.size + between.var() / between.size))
    if between.mean() - within.mean() > 3.5 * error and between.mean() > _SUSPECT * within.mean():
        if _are_bands(price, own, float(within.mean())):
            return False
        if between.mean() > _APART * within.mean() and np.unique(own).size <= 50:
            return True
        raise _is_it_a_market(column, phrase("their prices differ"))
    back = np.diff(events.time)[np.diff(market) != 0]
    if in_blocks(market) and (back < -0.5 * np.ptp(time)).all():
        if column.header == SHEET:
            return True
        raise _is_it_a_market(column, phrase("the clock starts again in each"))
    return False


def _follows_the_clock(events: Events, market: Codes) -> bool:
    """Whether the groups are stretches of time, such as months, one after another."""
    timed = np.flatnonzero(~np.isnan(events.time))
    order = timed[np.lexsort((market[timed], events.time[timed], events.market[timed]))]
    return bool(np.count_nonzero(np.diff(market[order])) < np.unique(market[timed]).size)


def _are_bands(price: Floats, own: Codes, step: float) -> bool:
    """Whether the groups only cut one range of prices into pieces."""
    order = np.lexsort((own, price))
    cuts = np.diff(price[order])[np.diff(own[order]) != 0]
    return bool(cuts.size < np.unique(own).size and (cuts < step).all())


def _is_it_a_market(column: Column, evidence: str) -> Question:
    name = brief(column.header)
    text = phrase(
        "Column {name} parts the rows into groups, and {evidence}. If they are separate markets, "
        "name the column in the option markets; if not, in the option ignore",
        name=name,
        evidence=evidence,
    )
    return Question(text, "markets", [as_market(column.header), ignoring(column.header)])


def as_market(header: str) -> Choice:
    return Choice(
        phrase("Column {name} names the market", name=brief(header)), {"markets": [header]}
    )
