"""Tables that look like adverts and are not arrivals: tapes of trades, and price levels."""

import itertools

import numpy as np

from engine.arrays import Floats
from engine.data.events import ASK, BID, TRADE, Events, mixed
from engine.data.formats import sides, tape
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import event_of, plain, tokens
from engine.data.options import Question, choices_of
from engine.data.reading.dates import DAY
from engine.data.reading.names import read_names
from engine.phrases import phrase

_FEES = {"fee", "fees", "commission", "comision", "comissao", "gebuhr", "frais"}
_LEVEL_HEADERS = {"level", "depth", "nivel", "firstupdateid", "lastupdateid", "issnapshot"}
_TAPE_TITLES = {"trades", "aggtrades", "tape", "fills", "executions", "transacciones"}
_OFFER_TITLES = {"orders", "offers", "adverts", "ads", "anuncios", "ofertas"}


def refuse_tape(table: Table, events: Events) -> None:
    """A trade has a fee or a price of execution, or names its orders: two columns of numbers from
    one sequence, which never share one."""
    words = {word for column in table.sheet.columns for word in tokens(column.header)}
    is_tape = bool(words & _FEES) or _is_called_a_tape(table) or _has_sweeps(table, events)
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


def _is_called_a_tape(table: Table) -> bool:
    title = set(tokens(table.sheet.name or table.sheet.title))
    if title & _TAPE_TITLES and not title & _OFFER_TITLES:
        return True
    headers = [table[role].header for role in ("time", "price", "size") if role in table]
    headers += [
        column.header
        for column in table.spare().values()
        if tokens(column.header)[-1:] == ("id",) and column.variety == column.rows.size
    ]
    words = {word for header in headers for word in tokens(header)} - {"trader", "transact"}
    return TRADE in map(event_of, words) or "last" in tokens(table["price"].header)


def _has_sweeps(table: Table, events: Events) -> bool:
    """Takers eat into the book, so the price rises through a run of buys and falls with sells."""
    if len(events) < 2 or _is_by_day(table, events):
        return False
    steps = np.diff(events.price) * np.sign(events.time[-1] - events.time[0])
    for side, sign in ((BID, 1), (ASK, -1)):
        runs = (events.side[1:] == side) & (events.side[:-1] == side)
        worse, better = (sign * steps[runs] > 0).sum(), (sign * steps[runs] < 0).sum()
        if worse <= 3 * better or worse - better < 3.5 * np.sqrt(worse + better):
            return False
    return True


def _is_by_day(table: Table, events: Events) -> bool:
    return table.clock.kind == "date" and not (events.time % DAY).any()


def _count_levels(events: Events) -> int:
    return np.unique(mixed(events.price, events.side, events.market)).size


def refuse_emptied_levels(table: Table, events: Events) -> None:
    """Updates of price levels return to the same prices, and take size off them on both sides."""
    size = events.size
    lessened = min(((size < 0) & (events.side == side)).sum() for side in (ASK, BID))
    headed = {plain(column.header) for column in table.sheet.columns} & _LEVEL_HEADERS
    updates = max((size == 0).sum(), lessened) > max(FEW_ROWS, 0.03 * len(events))
    updates = updates and not _is_by_day(table, events)
    if (updates or headed) and _count_levels(events) < 0.7 * len(events):
        text = phrase(
            "{levels}. If its rows are adverts after all, set the option format to adverts",
            levels=sides.levels().phrase,
        )
        raise Question(text, "format", choices_of("format", "adverts"))


def refuse_uncrossed_levels(table: Table, events: Events) -> None:
    """Levels that never empty still keep to a few prices, never cross, and change their sizes."""
    nameless = "size" in table and "order" not in table and "trader" not in table
    if not nameless or _is_by_day(table, events):
        return
    gain = _gains(events)
    if gain.size < 30 or (gain >= 0).mean() > 0.02:
        return
    if (levels := _count_levels(events)) < 0.3 * len(events) and not _repeat_sizes(events):
        text = phrase(
            "The rows keep returning to {levels:,} prices, and no bid reaches an ask, so they "
            "seem to be updates of a book's levels, which are not arrivals. A log with "
            "one row for each order's event is needed. If each row is a new order, set the "
            "option format to adverts",
            levels=levels,
        )
        raise Question(text, "format", choices_of("format", "adverts"))


def _repeat_sizes(events: Events) -> bool:
    """Whether a price often comes again with the size that it had, which would update nothing."""
    level = mixed(events.price, events.side, events.market)
    order = np.argsort(level, kind="stable")
    return bool((np.diff(events.size[order]) == 0)[np.diff(level[order]) == 0].mean() > 0.1)


def _gains(events: Events) -> Floats:
    """The bid less the ask, wherever one follows the other."""
    turns = np.flatnonzero((np.diff(events.side) != 0) & (np.diff(events.market) == 0))
    return np.diff(events.price)[turns] * np.where(events.side[turns] == ASK, 1, -1)


def _is_sticky(events: Events) -> bool:
    """Whether each price stays near the last of its side, as those of trades do."""
    prices = [events.price[events.side == side] for side in (ASK, BID)]
    near, far = (
        np.concatenate([np.abs(own[lag:] - own[:-lag]) for own in prices]) for lag in (1, 8)
    )
    return bool(far.size and np.median(near) < 0.6 * np.median(far))


def refuse_crossed(table: Table, events: Events, found: sides.Sides) -> None:
    """Buyers who always name more than sellers are takers, or are named from the other side."""
    gain = _gains(events)
    dearer, cheaper = (gain > 0).sum(), (gain < 0).sum()
    always = dearer >= 15 and cheaper <= 0.07 * dearer
    # On a tape the price bounces between bid and ask, though the book moves between trades.
    bounces = dearer > 3 * cheaper and dearer - cheaper > 4 * np.sqrt(dearer + cheaper)
    # A visitor buys and sells, but an ask is an ask from either side.
    if tuple(map(plain, found.words)) == ("ask", "bid"):
        doubtful = (always or bounces) and _is_sticky(events)
    else:
        doubtful = always or (bounces and not _is_by_day(table, events))
    if doubtful:
        text = phrase(
            "Buyers nearly always name a higher price than the sellers beside them. So this is a "
            "tape of trades, which needs its file of orders, or the sides are named as a visitor "
            "sees them. Swap them with the option sides, or set the option format to adverts"
        )
        swap = sides.naming(found.words[BID], found.words[ASK])
        raise Question(text, "sides", [swap, *choices_of("format", "adverts")])
