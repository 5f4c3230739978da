"""What a file says in pieces, or in columns of its own: a date, a side, a new price, a book."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.checks import brief
from engine.data.events import AMEND, CANCEL, NEW, NO_ORDER, Events, mixed
from engine.data.formats import markets, parting, vocabulary
from engine.data.formats.layout import MAX_WORDS, named
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.formats.vocabulary import plain, tokens
from engine.data.options import Choice
from engine.data.reading import numbers
from engine.data.reading.sheet import Column
from engine.phrases import phrase

_MONTHS = ("month", "mes", "mois", "monat", "mese")
_YEARS = ("year", "ano", "anio", "annee", "jahr", "anno")
_FRACTIONS = {
    word: scale
    for scale, words in {
        1e3: "ms msec millis millisecond milliseconds",
        1e6: "us usec micros microsecond microseconds",
        1e9: "ns nsec nanos nanosecond nanoseconds",
    }.items()
    for word in words.split()
}
_PREFIX = r"^(?P<prefix>[^-_:/.# ]+[-_:/.# ]|\D*)"
_MOST_FAMILIES = 50


def _add(table: Table, header: str, text: pa.Array) -> int:
    table.sheet.columns.append(Column(header, text, table.sheet.rows))
    return len(table.sheet.columns) - 1


def join_date(table: Table) -> None:
    """A day of the month, beside a column for the month and perhaps one for the year."""
    month, year = (
        next((at for at, one in table.spare().items() if plain(one.header) in words), None)
        for words in (_MONTHS, _YEARS)
    )
    if month is None or "date" not in table:
        return
    if not all(re.fullmatch(r"[0-3]?\d", cell) for cell in table["date"].sample):
        return
    places = [table.roles["date"], month] + ([] if year is None else [year])
    parts = [table.sheet.columns[place] for place in places]
    table.uses |= dict.fromkeys(places, "date")
    # Dots say that the day is first.
    text = pc.binary_join_element_wise(*(part.text for part in parts), "", ".")
    table.roles["date"] = _add(table, " / ".join(part.header for part in parts), text)


def join_fraction(table: Table) -> None:
    """Whole seconds, beside a column of the milliseconds or nanoseconds that they lack."""
    for place, column in table.spare().items() if "time" in table else ():
        scale = _FRACTIONS.get(plain(column.header))
        if not scale or not all(map(str.isdecimal, column.sample)):
            continue
        fraction, seconds = numbers.read_numbers(column).values / scale, table.clock.values
        steps = np.diff(fraction)[np.diff(seconds) == 0]
        in_turn = min((steps < 0).sum(), (steps > 0).sum()) <= 0.05 * steps.size
        if in_turn and (fraction < 1).all() and not (seconds % 1 > 0).any():
            table.clock = table.clock._replace(values=seconds + fraction)
            table.uses[place] = "time"
            return


def size_beside_total(table: Table) -> None:
    """An "amount" that is the price times the "shares" is money, and the shares are the size."""
    if "size" not in table or "price" not in table or "size" in table.options.columns:
        return
    for place, column in table.spare().items():
        if vocabulary.role_in(column.header) != "size":
            continue
        rows = np.flatnonzero(column.filled & table["price"].filled & table["size"].filled)[:50]
        size, price, total = (
            np.array([numbers.number(cell)[0] for cell in one.text.take(rows).to_pylist()])
            for one in (column, table["price"], table["size"])
        )
        agree = np.isclose(size * price, total, rtol=0.01) & ~np.isclose(size, total, rtol=0.01)
        if agree.sum() > max(FEW_ROWS, 0.8 * rows.size):
            table.roles["size"] = place
            return


def side_from_sign(table: Table) -> None:
    """Some venues have no column for the side, and write an ask's size with a minus."""
    if "side" in table or "size" not in table or "side" in table.options.columns:
        return
    size = table["size"]
    if not 0.1 < np.mean([cell.startswith("-") for cell in size.sample] or 0) < 0.9:
        return
    signs = pc.if_else(pc.starts_with(size.text, "-"), "-", pc.if_else(size.filled, "+", ""))
    unsigned = Column(size.header, pc.utf8_ltrim(size.text, "-"), size.rows)
    table.sheet.columns[table.roles["size"]] = unsigned
    table.roles["side"] = _add(table, f"± {size.header}", signs)
    vars(table).pop("numbers", None)


def goods_in_sides(table: Table) -> None:
    """Sides such as "vendo USD" and "vendo EUR" also name the market."""
    if "side" not in table or table["side"].variety > MAX_WORDS:
        return
    side = table["side"]
    goods = [
        next(filter(numbers.is_currency, re.findall(r"\w+", cell)), "").upper()
        for cell in side.words
    ]
    unnamed = np.array([not good for good in goods])[side.codes]
    if len(set(goods) - {""}) > 1 and unnamed.mean() < 0.05:
        _add(table, f"({side.header})", pa.array(goods).take(side.codes))


def numbered_days(table: Table) -> None:
    """In a log, days 1, 2 and 3 beside a clock of plain numbers are rounds, not dates."""
    if "date" not in table or "time" not in table or "date" in table.options.columns:
        return
    numbered = all(re.fullmatch(r"\d{1,3}", cell) for cell in table["date"].sample)
    if numbered and "time" in table.numbers:
        del table.roles["date"]


def own_columns(table: Table, events: Events) -> None:
    """A new price or size, or a cancelled size, that has a column apart from the order's own."""
    for place, column in table.spare().items():
        role = vocabulary.role_in(column.header)
        if role not in ("price", "size") or not column.sample:
            continue
        kinds = set(map(vocabulary.event_of, tokens(column.header)))
        if kinds & {NEW, AMEND}:
            kind = AMEND
        elif CANCEL in kinds and role == "size":
            kind = CANCEL
        else:
            continue
        found = numbers.read_numbers(column)
        if (rows := (events.event == kind) & (found.values > 0)).any():
            mark = table.decimal if table.decimal in ("point", "comma") else None
            numbers.settle([found], table.sheet.delimiter, mark)
            getattr(events, role)[rows] = found.values[rows]
            table.uses[place] = role


def part_by_ids(table: Table, events: Events) -> None:
    """Ids in families, such as AAA-1 and BBB-1, between which no trade passes, name books."""
    if "market" in table.options.columns or (family := _families(table, events)) is None:
        return
    market = np.unique(mixed(family.codes, events.market), return_inverse=True)[1].astype(np.int32)
    if market.max() < len(events.market_names) or parting.in_blocks(market):
        return
    for header in table.options.ignore:  # Whoever ignores the books' column wants them pooled.
        column = table.sheet.columns[named(table.sheet, header)]
        if np.unique(mixed(column.codes, family.codes)).size == column.variety == family.variety:
            return
    if parting.keeps_trades_apart(events, market, table.traded):
        markets.part_by(table, events, _add(table, family.header, family.text))
        text = phrase(
            "The ids in column {name} come in families that never trade with each other, so each "
            "family is a market.",
            name=brief(table["order"].header),
        )
        one = Choice(phrase("The ids do not name markets"), {"columns": {"market": None}})
        table.record.assume(text, "columns", one)


def _families(table: Table, events: Events) -> Column | None:
    """For each row, how its id begins, or the first of the run of numbers that it is in."""
    ids = table["order"]
    some = events.order[:: len(events) // 5000 + 1]
    if (some := np.unique(some[some != NO_ORDER])).size < 20:
        return None
    if some[0] < 0:
        starts = {found[0] for cell in ids.sample if (found := re.match(_PREFIX, cell))}
        if not 1 < len(starts) <= _MOST_FAMILIES:
            return None
        text = pc.struct_field(pc.extract_regex(ids.text, _PREFIX), 0).fill_null("")
    else:
        gaps = np.diff(some)
        firsts = some[np.append(True, gaps > max(100 * np.median(gaps), 0.02 * gaps.sum()))]
        which = np.searchsorted(firsts[1:] - gaps[np.isin(some[1:], firsts)] // 2, events.order)
        if parting.in_blocks(which[events.event == NEW]):
            return None
        text = pa.array([f"{first}…" for first in firsts]).take(which)
    family = Column(f"({ids.header})", text, ids.rows)
    return family if family.variety <= _MOST_FAMILIES else None
