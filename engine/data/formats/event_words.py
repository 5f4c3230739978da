"""What each word of the event column means. One that is not known is told by what its rows do."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.checks import brief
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
    OrderIndex,
)
from engine.data.formats import vocabulary
from engine.data.formats.layout import MAX_WORDS, repeats_names
from engine.data.formats.sides import word_key
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.options import EVENTS, Choice, Question
from engine.data.reading.names import read_names
from engine.data.reading.sheet import BLANKS, Column
from engine.phrases import phrase

_CODES = {"new": NEW, "cancel": CANCEL, "trade": TRADE, "amend": AMEND, "ignore": IGNORED}
_NAMES = {code: name for name, code in _CODES.items()}
_MOST = 0.8


class _Lives(NamedTuple):
    """For each row, its place among the rows that name its order."""

    first: Flags
    last: Flags
    before: Counts


def _lives(events: Events, rising: Floats, rows: Counts) -> _Lives:
    """`rising` is a clock that rises down the file, and `rows` the order in which they happened."""
    count = len(events)
    # Names may start again where the clock does.
    span = np.ptp(rising[~np.isnan(rising)]) if not np.isnan(rising).all() else 0
    restarts = np.diff(rising, prepend=rising[0]) < -0.5 * span
    market = (events.market * 1009 + np.cumsum(restarts)).astype(np.int32)
    earlier = OrderIndex(market[rows], events.order[rows], np.arange(count)).earlier()
    before, last = np.full(count, -1), np.ones(count, bool)
    before[rows] = np.where(earlier < 0, -1, rows[earlier])
    last[before[before >= 0]] = False
    return _Lives(before < 0, last, before)


def _either_way(events: Events, words: NDArray[np.int32]) -> _Lives:
    """A falling clock is a log that runs newest first, or a countdown. Orders begin alike."""
    time, down = events.time, np.arange(len(events))
    ways = [(time, down)]
    if (np.diff(time) < 0).sum() > (np.diff(time) > 0).sum():
        ways = [(-time, down[::-1]), (-time, np.argsort(time, kind="stable")), (-time, down)]
    lives = (_lives(events, *way) for way in ways)
    return max(lives, key=lambda one: np.bincount(words[one.first]).max())


def find_column(table: Table) -> None:
    """A column in which orders all begin with one word, and go on with others, holds events."""
    spare = table.spare()
    words = [
        place
        for place, column in spare.items()
        if 1 < len(set(column.sample)) <= MAX_WORDS // 4
        and column.variety <= MAX_WORDS // 4
        and column.filled.mean() > 0.9
    ]
    if "order" in table:
        ids = [table.roles["order"]]
    else:
        ids = [] if "order" in table.options.columns else [i for i in spare if i not in words][:8]
    for at in ids if words else ():
        if not repeats_names(table.sheet.columns[at]):
            continue
        names = read_names(table.sheet.columns[at])
        events = Events.of(table.sheet.rows, time=table.clock.values, order=names)
        for place in words:
            codes = spare[place].codes
            lives = _either_way(events, codes)
            opens = codes == np.bincount(codes[lives.first]).argmax()
            if opens[lives.first].mean() > _MOST and (~opens)[~lives.first].mean() > _MOST:
                table.roles |= {"event": place, "order": at}
                return


def read_events(table: Table, events: Events) -> NDArray[np.int8]:
    """`events` has each row's time, price, size and names."""
    column = table["event"]
    given = {word_key(word): _CODES[kind] for word, kind in table.options.events.items()}

    def meaning(cell: str) -> int:
        if word_key(cell) in given:
            return given[word_key(cell)]
        kind = vocabulary.event_of(cell)
        sided = len(cell) > 1 and vocabulary.side_of(cell) != UNKNOWN
        return NEW if kind == UNKNOWN and sided else kind

    codes = column.each(meaning, np.int8)
    if column.variety > MAX_WORDS or (codes != UNKNOWN).all():
        return codes
    spellings: dict[str, list[int]] = {}
    for code, cell in enumerate(column.words):
        if meaning(cell) == UNKNOWN and cell.casefold() not in BLANKS:
            spellings.setdefault(word_key(cell), []).append(code)
    if not spellings or np.isnan(events.time).all():
        return codes
    lives = _either_way(events, column.codes)
    rows = {column.words[found[0]]: np.isin(column.codes, found) for found in spellings.values()}
    told = {word: _by_behaviour(where, events, lives, table) for word, where in rows.items()}
    kinds = {*np.unique(codes).tolist(), *told.values()}
    for word, kind in told.items():
        where = rows[word]
        # Leaving is a cancellation only if trades are written some other way.
        if (
            (kind == CANCEL and TRADE not in kinds)
            or vocabulary.VOID.search(word_key(word))
            or (kind == NEW and (codes == NEW).any())
        ):
            kind = UNKNOWN
        if kind == UNKNOWN:
            if where.sum() > FEW_ROWS:
                raise _what_is(column, word, where)
            continue
        codes[where] = kind
        text = phrase(
            "{meaning}, to judge by its rows.", meaning=_meaning(word, _NAMES[kind]).label
        )
        others = (_meaning(word, name) for name in EVENTS if name != _NAMES[kind])
        table.record.assume(text, "events", *others)
    return codes


def _by_behaviour(where: Flags, events: Events, lives: _Lives, table: Table) -> int:
    def mostly(holds: Flags) -> bool:
        return bool(holds[where].mean() >= _MOST)

    if mostly(events.counterparty != NO_ORDER):
        return TRADE
    if mostly(events.order == NO_ORDER):
        return IGNORED if mostly(np.isnan(events.price)) else UNKNOWN
    priced = ~np.isnan(events.price)
    if mostly(lives.first & priced):
        return NEW
    if not mostly(~lives.first):
        return UNKNOWN
    if "side" in table and not (events.counterparty != NO_ORDER).any():
        side = table["side"].codes
        joins = where[1:] & (np.diff(events.time) == 0) & (side[1:] != side[:-1]) & where[:-1]
        if mostly(np.append(joins, False) | np.append(False, joins)):
            return TRADE
        # One order is filled and the other only in part, and each has a word of its own.
        joins = (np.diff(events.time) == 0) & (side[1:] != side[:-1]) & ~lives.first[1:]
        joins &= ~lives.first[:-1] & (events.size[1:] == events.size[:-1])
        if (np.append(joins, False) | np.append(False, joins))[where].mean() > 0.98:
            return TRADE
    if mostly(priced & (events.price != events.price[lives.before]) & priced[lives.before]):
        return AMEND if not lives.last[where].all() else UNKNOWN
    # Rows with a size may cancel only a part, if those without one end their orders.
    bare = where & np.isnan(events.size)
    ending = bare if bare.sum() > max(FEW_ROWS, 0.1 * where.sum()) and mostly(~priced) else where
    return CANCEL if lives.last[ending].mean() >= 0.95 else UNKNOWN


def _meaning(word: str, name: str) -> Choice:
    label = phrase("{word} marks {what}", word=brief(word), what=EVENTS[name])
    return Choice(label, {"events": {word: name}})


def _what_is(column: Column, word: str, where: Flags) -> Question:
    text = phrase(
        "{cell} is not a known word for an event, and its {rows:,} rows do not show what it means. "
        "Say so with the option events: new, cancel, trade, amend or ignore",
        cell=column.cite(where),
        rows=int(where.sum()),
    )
    return Question(text, "events", [_meaning(word, name) for name in EVENTS])
