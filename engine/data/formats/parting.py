"""Whether a column parts a file into markets, to judge by its name and by what the rows do."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Counts, Floats
from engine.checks import brief
from engine.data.events import CANCEL, NEW, NO_ORDER, TRADE, Events, OrderIndex, last_where, mixed
from engine.data.formats import vocabulary
from engine.data.options import Choice, Question, ignoring
from engine.data.reading.numbers import is_currency
from engine.data.reading.sheet import Codes, Column
from engine.phrases import phrase

SHEET = "(sheet)"
"""The header of the column that says which sheet of a workbook a row is from."""
LEAST_ROWS = 6
"""A market has this many rows on average."""
_MANY = 50
_AT_THE_CUT = 0.25
_APART, _SUSPECT = 2.0, 1.3
"""How much more prices differ between groups than within them: markets, and worth a question."""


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


def is_named_as_market(column: Column) -> bool:
    words = set(vocabulary.tokens(column.header))
    extra = (
        words - vocabulary.BOOKS - {"id", "no", "nr", "n", "number", "numero", "de", "name", "code"}
    )
    return bool(words & vocabulary.BOOKS) and not extra - {"trading", "base", "quote"}


def in_blocks(codes: Codes) -> bool:
    """Whether the rows come in long runs of one value."""
    return bool(np.count_nonzero(np.diff(codes)) < codes.size / LEAST_ROWS / 2)


def parts_a_log(column: Column, events: Events, market: Codes) -> bool:
    """No order and no trade reaches from one book into another."""
    steps = np.diff(events.time)
    ways: list[slice | Counts] = [slice(None)]
    if (steps < 0).sum() > (steps > 0).sum():
        ways += [slice(None, None, -1), np.argsort(events.time, kind="stable")]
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
    trades = parted.trades if parted.trades.size else _paired_fills(log, market)
    return _beyond_luck(market[trades], log.market[trades]) or parts_adverts(column, log, market)


def keeps_trades_apart(events: Events, market: Codes, traded: tuple[Counts, Counts] | None) -> bool:
    """Whether no trade joins two of these markets, and luck would not have done that.

    `traded` names the orders of each trade, if the log itself does not.
    """
    enter = events.at(NEW)
    if traded is not None:
        one, other = placed_by_name(events, traded)
    elif (one := np.flatnonzero(events.counterparty != NO_ORDER)).size:
        other = OrderIndex(events.market, events.order, enter).find(events.counterparty, one)
        one, other = one[other >= 0], enter[other[other >= 0]]
    else:
        one = other = _paired_fills(events, market)
    apart = (market[one] == market[other]).all()
    return bool(apart) and _beyond_luck(market[one], events.market[one])


def placed_by_name(events: Events, traded: tuple[Counts, Counts]) -> tuple[Counts, Counts]:
    """Where both orders of each trade were placed; nowhere, if names are used again and again."""
    enter = events.at(NEW)
    names, first = np.unique(events.order[enter], return_index=True)
    if not enter.size or names.size < 0.9 * enter.size:
        return enter[:0], enter[:0]
    places = np.minimum(np.searchsorted(names, traded), names.size - 1)
    one, other = enter[first[places[:, (names[places] == traded).all(axis=0)]]]
    return one, other


def _beyond_luck(own: Codes, parent: Codes) -> bool:
    """Whether so many trades would not each stay within its `own` part of a market by chance."""
    luck = np.log(np.bincount(own)[own] / np.bincount(parent)[parent]).sum() if own.size else 0
    return bool(luck < np.log(1e-4))


def _paired_fills(log: Events, market: Codes) -> Counts:
    """One fill of each trade that is two rows, if nearly all such pairs lie within one market."""
    fills = log.at(TRADE)
    fills = fills[log.counterparty[fills] == NO_ORDER]
    one, other = fills[:-1], fills[1:]
    pairs = (log.time[one] == log.time[other]) & (log.side[one] != log.side[other])
    pairs &= (np.arange(one.size) - last_where(~np.roll(pairs, 1))) % 2 == 0
    together = market[one[pairs]] == market[other[pairs]]
    return one[pairs] if together.sum() >= 0.98 * together.size else one[:0]


def parts_adverts(column: Column, events: Events, market: Codes) -> bool:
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
    if np.unique(market[rows]).size > _MANY:
        # Such groups may be people, and a board lists one person's price again and again.
        quotes = mixed(events.price[rows], events.side[rows], market[rows])
        rows = rows[np.sort(np.unique(quotes, return_index=True)[1])]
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
        if between.mean() > _APART * within.mean() and np.unique(own).size <= _MANY:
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
    price, cuts = price[order], np.flatnonzero(np.diff(own[order])) + 1
    if cuts.size >= np.unique(own).size or (price[cuts] - price[cuts - 1] >= step).any():
        return False
    # Two goods may touch too, but then only with their thin tails.
    return all(
        max((low > low[-1] - step).mean(), (high < high[0] + step).mean()) > _AT_THE_CUT
        for low, high in itertools.pairwise(np.split(price, cuts))
    )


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
