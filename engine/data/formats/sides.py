"""Which rows are asks and which are bids, whatever they are called."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.arrays import Counts
from engine.checks import brief
from engine.data.events import ASK, BID, IGNORED, NEW, TRADE, UNKNOWN, Events, Flags, OrderIndex
from engine.data.formats import vocabulary
from engine.data.formats.layout import MAX_WORDS
from engine.data.formats.parting import placed_by_name
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import plain, tokens
from engine.data.options import SIDES, Choice, Question, choices_of
from engine.data.reading.numbers import number
from engine.data.reading.sheet import BLANKS, Column
from engine.errors import InputError
from engine.phrases import phrase

_CODES = {"ask": ASK, "bid": BID, "ignore": IGNORED}
_CONVENTIONS = {("a", "b"), ("v", "a"), ("v", "k"), ("-1", "1"), ("-", "+")}
"""Pairs for (ask, bid) that are plain only together."""
_NO, _YES = (
    ("0", "false", "no", "n", "f", "falso"),
    ("1", "true", "yes", "y", "t", "verdadero", "si"),
)
_DECISIVE = 0.9


class Sides(NamedTuple):
    codes: NDArray[np.int8]
    words: tuple[str, str]
    """The commonest word for an ask, and for a bid."""
    basis: str
    """"words", "convention", or "guess" if only the trades can tell which is which."""


def word_key(cell: str) -> str:
    """What spellings of one word share. The sign of a number counts."""
    text = cell.replace("−", "-").removesuffix(".0").removesuffix(",0")
    return text.lstrip("+") if text.lstrip("+-").isdecimal() else plain(text) or text


def read_sides(table: Table, needed: Flags, role: str = "side") -> Sides:
    column = table[role]
    if column.variety > 25 * MAX_WORDS:
        return Sides(column.each(vocabulary.side_of, np.int8), ("ask", "bid"), "words")
    counts: dict[str, int] = {}
    spelled: dict[str, str] = {}
    used = np.bincount(column.codes[needed], minlength=column.variety)
    for cell, count in zip(column.words, used.tolist(), strict=True):
        if count and (cell.casefold() not in BLANKS or (cell == "-" and "+" in column.words)):
            spelled.setdefault(key := word_key(cell), cell)
            counts[key] = counts.get(key, 0) + count
    given = {word_key(word): _CODES[side] for word, side in table.options.sides.items()}
    meanings = {key: given.get(key, vocabulary.side_of(spelled[key])) for key in counts}
    ranked = sorted(counts, key=lambda key: -counts[key])
    many = max(FEW_ROWS, 0.02 * sum(counts.values()))
    common = [
        k for k in ranked if (counts[k] > many or len(ranked) == 2) and meanings[k] != IGNORED
    ]
    basis = "words"
    if len(common) == 2 and not given.keys() >= set(common):
        one, other = common
        if meanings[one] == meanings[other]:
            meanings |= {key: UNKNOWN for key in common if key in vocabulary.TWO_FACED}
        if UNKNOWN in (meanings[one], meanings[other]):
            pair, basis = _pair(one, other, meanings, column.header)
            if basis == "convention" or min(counts[one], counts[other]) > FEW_ROWS:
                meanings |= dict(zip(pair, (ASK, BID), strict=True))
            else:
                basis = "words"
    for key in ranked:
        if meanings[key] == UNKNOWN and counts[key] > many and len(ranked) <= MAX_WORDS:
            raise _what_is(column, spelled[key], needed)
    ask, bid = (next((spelled[k] for k in ranked if meanings[k] == s), "") for s in (ASK, BID))
    codes = column.each(lambda c: meanings.get(word_key(c), vocabulary.side_of(c)), np.int8)
    return Sides(codes, (ask, bid), basis)


def _pair(
    one: str, other: str, meanings: dict[str, int], header: str
) -> tuple[tuple[str, str], str]:
    for pair in ((one, other), (other, one)):
        if pair in _CONVENTIONS:
            return pair, "convention"
        if pair[0] in _NO and pair[1] in _YES and (side := vocabulary.side_of(header)) != UNKNOWN:
            return (pair if side == BID else (pair[1], pair[0])), "convention"
    return (
        (other, one) if meanings[one] == BID or meanings[other] == ASK else (one, other)
    ), "guess"


def _what_is(column: Column, word: str, needed: Flags) -> Question:
    text = phrase(
        "{cell} is not a known word for a side. Say what it means with the option sides",
        cell=column.cite(needed & (column.codes == column.words.index(word))),
    )
    choices = [
        Choice(phrase("{word} marks {what}", word=brief(word), what=what), {"sides": {word: side}})
        for side, what in SIDES.items()
    ]
    return Question(text, "sides", choices)


def naming(ask: str, bid: str) -> Choice:
    label = phrase("{ask} is an ask and {bid} is a bid", ask=brief(ask), bid=brief(bid))
    return Choice(label, {"sides": {ask: "ask", bid: "bid"}})


def which_is_which(text: str, sides: Sides) -> Question:
    both = phrase("{cause} Say which is the ask with the option sides", cause=text)
    return Question(both, "sides", [naming(*sides.words), naming(*sides.words[::-1])])


def _parties(events: Events, traded: tuple[Counts, Counts] | None) -> tuple[Counts, Counts]:
    """Where the two orders of some trades were placed. `traded` names those of another file."""
    trades = events.at(TRADE)[:5000]
    if not trades.size:
        return placed_by_name(events, traded) if traded else (trades, trades)
    enter = events.at(NEW)
    enter = enter[enter < trades[-1]]
    index = OrderIndex(events.market, events.order, enter)
    one, other = (index.find(names, trades) for names in (events.order, events.counterparty))
    known = (one >= 0) & (other >= 0)
    return enter[one[known]], enter[other[known]]


def settle(table: Table, events: Events, sides: Sides) -> None:
    """Check the sides against the trades, in which the bid is never the lower price."""
    one, other = _parties(events, table.traded if sides.basis != "words" else None)
    gain = (events.price[one] - events.price[other]) * (events.side[one] - events.side[other])
    gain = gain[~events.inferred[one]]
    right, wrong = int((gain > 0).sum()), int((gain < 0).sum())
    decided = max(right, wrong) >= max(FEW_ROWS, _DECISIVE * (right + wrong))
    ask, bid = map(brief, sides.words)
    if sides.basis == "words":
        if decided and wrong > right:
            cause = phrase(
                "In nearly every trade {bid} has a lower price than {ask}.", ask=ask, bid=bid
            )
            raise which_is_which(cause, sides)
        return
    if not decided and sides.basis == "guess":
        cause = phrase(
            "The sides are {ask} and {bid}, and nothing shows which sells.", ask=ask, bid=bid
        )
        raise which_is_which(cause, sides)
    words = sides.words
    if decided and wrong > right:
        events.side = np.where(events.side >= 0, 1 - events.side, events.side).astype(np.int8)
        words = words[1], words[0]
    text = phrase("{naming}, as the trades show.", naming=naming(*words).label)
    if not decided:
        text = phrase("{naming}, as is the custom.", naming=naming(*words).label)
    table.record.assume(text, "sides", naming(words[1], words[0]))


def find_column(table: Table) -> None:
    """Where no column gives the side: a column of prices for each, or the only one of two words."""
    prices, sizes = dict[int, list[int]](), dict[int, list[int]]()
    for place, column in table.spare().items():
        if (side := vocabulary.side_of(column.header)) != UNKNOWN and column.sample:
            role = vocabulary.role_in(column.header)
            if role in (None, "price", "size") and "id" not in tokens(column.header):
                (sizes if role == "size" else prices).setdefault(side, []).append(place)
    if len(prices) == 2 and "price" not in table:
        if max(map(len, prices.values())) > 1:
            raise levels()
        _merge(table, "price", prices[ASK][0], prices[BID][0], sizes)
    elif len(sizes) == 2 and "price" in table and "size" not in table:
        _merge(table, "size", sizes[ASK][0], sizes[BID][0], {})
    elif "side" not in table.options.columns:
        two = [i for i, column in table.spare().items() if len(set(column.sample)) == 2]
        if len(two) == 1 and "price" in table:
            table.roles["side"] = two[0]


def levels() -> InputError:
    return InputError(
        "The file holds price levels of a book, not orders: it does not say who arrived, left or "
        "traded. A log with one row for each order's event is needed, such as LOBSTER's message "
        "file or Databento's market-by-order"
    )


def _merge(table: Table, role: str, ask_at: int, bid_at: int, sizes: dict[int, list[int]]) -> None:
    """Add columns for the side and `role`. A row that fills both sides becomes two."""
    sheet = table.sheet
    is_ask, is_bid = (
        sheet.columns[at].each(lambda c: c.casefold() not in BLANKS and number(c)[0] != 0, bool)
        for at in (ask_at, bid_at)
    )
    names = sheet.headers[ask_at], sheet.headers[bid_at]
    if (is_ask & is_bid).mean() > 0.5 and table.options.format != "adverts":
        text = phrase(
            "Most rows fill both {ask} and {bid}, so the file seems to hold a market's best quotes "
            "over time, not its orders. One row an order is needed. If each price is an advert, "
            "set the option format to adverts",
            ask=brief(names[0]),
            bid=brief(names[1]),
        )
        raise Question(text, "format", choices_of("format", "adverts"))
    which = np.repeat(np.arange(is_ask.size), 1 + (is_ask & is_bid))
    asks = is_ask[which] & (np.diff(which, prepend=-1) != 0)
    sheet.rows, sheet.overlong = sheet.rows[which], sheet.overlong[which]
    sheet.columns = [Column(one.header, one.text.take(which), sheet.rows) for one in sheet.columns]
    pairs = {role: (ask_at, bid_at)}
    if len(sizes) == 2 and "size" not in table:
        pairs["size"] = sizes[ASK][0], sizes[BID][0]
    for name, places in pairs.items():
        one, other = (sheet.columns[place] for place in places)
        table.uses |= dict.fromkeys(places, name)
        table.roles[name] = len(sheet.columns)
        text = pc.if_else(asks, one.text, other.text)
        sheet.columns.append(Column(f"{one.header} / {other.header}", text, sheet.rows))
    table.roles["side"] = len(sheet.columns)
    words = pa.array(["ask", "bid"]).take((~asks).astype(np.int8))
    sheet.columns.append(Column(" / ".join(names), words, sheet.rows))
    table.record.assume(
        phrase("Column {ask} holds asks, and {bid} bids.", ask=brief(names[0]), bid=brief(names[1]))
    )
