"""Knowing what a file is: which of its sheets are the market, and in which format."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from engine.checks import brief
from engine.data.formats import (
    bitstamp,
    databento,
    laboratory,
    layout,
    lobster,
    snapshots,
    tape,
    vocabulary,
)
from engine.data.formats.layout import Roles
from engine.data.formats.parting import SHEET
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.options import Choice, Options, Question, quoted
from engine.data.reading import limits
from engine.data.reading.files import Source, sheets_of
from engine.data.reading.sheet import Column, Heading, Sheet
from engine.data.record import Record
from engine.errors import InputError
from engine.phrases import phrase

_PUBLISHED: dict[str, Callable[[Sheet], Roles | None]] = {
    "lobster": lobster.recognise,
    "databento": databento.recognise,
    "bitstamp": bitstamp.recognise,
    "laboratory": laboratory.recognise,
}


def open_tables(sources: Sequence[Source], options: Options) -> tuple[Table, Table | None]:
    """The table of orders, and that of trades if they have one of their own."""
    given = {plain(header) for header in options.columns.values() if header}

    def score(cells: Sequence[str]) -> int:
        named = len(given & set(map(plain, cells))) if given and len(cells) > 1 else 0
        return vocabulary.roles_named(cells) + named

    record, heading = Record(), Heading(score, options.header)
    files = [_chosen(sheets_of(source, heading), options, score, record) for source in sources]
    sheets = [sheet for file in files for sheet in file]
    if len(sheets) == 2 and sum(map(lobster.is_orderbook, sheets)) == 1:
        sheets = [sheet for sheet in sheets if not lobster.is_orderbook(sheet)]
        record.assume(phrase("LOBSTER's orderbook file holds levels, not orders, and is not used."))
    if len(sheets) == 1:
        return _table(sheets[0], options, record), None
    is_tape = [_is_tape(sheet, options) for sheet in sheets]
    if sorted(is_tape) != [False, True]:
        if all(is_tape):
            raise tape.needs_orders()
        raise InputError(
            "Of two files, one must hold the orders, and the other the trades with the ids of both "
            "orders of each. Name those columns with the option columns, as buy_order and "
            "sell_order. Files of one kind must be joined first"
        )
    orders, trades = sheets[is_tape.index(False)], sheets[is_tape.index(True)]
    for header in (*given, *map(plain, options.ignore)):
        if header not in map(plain, orders.headers + trades.headers):
            layout.named(orders, header)
    main = _table(orders, _for(orders, options), record)
    second = _table(trades, replace(_for(trades, options), format=None), record)
    clock = plain(main["time"].header) if "time" in main else None
    if clock in (headers := list(map(plain, trades.headers))):
        second.roles["time"] = headers.index(clock)
    return main, second


def _for(sheet: Sheet, options: Options) -> Options:
    """The options without the columns that are in the other file."""
    own = set(map(plain, sheet.headers))
    return replace(
        options,
        columns={r: h for r, h in options.columns.items() if h is None or plain(h) in own},
        ignore=[header for header in options.ignore if plain(header) in own],
        markets=[header for header in options.markets if plain(header) in own],
        where={header: kept for header, kept in options.where.items() if plain(header) in own},
    )


def _is_tape(sheet: Sheet, options: Options) -> bool:
    return tape.recognise(_table(sheet, replace(_for(sheet, options), format=None), Record()))


def _table(sheet: Sheet, options: Options, record: Record) -> Table:
    if not sheet.rows.size:
        raise InputError(
            "The file has no rows below its header in row {row}", row=max(sheet.header_row, 1)
        )
    name, known = options.format or "", None
    for published, recognise in _PUBLISHED.items():
        if options.format in (None, published) and (known := recognise(sheet)):
            name = published
            break
    if name == "lobster" and not known and len(sheet.columns) >= len(lobster.ROLES):
        known = lobster.ROLES
    if board := options.format in (None, "snapshots", "adverts") and snapshots.recognise(sheet):
        name = name or "snapshots"
        columns = {role: sheet.headers[place] for role, place in board.items()}
        sides = options.sides or {"BUY": "ask", "SELL": "bid"}
        if not options.sides:
            swap = Choice(phrase("BUY is a bid"), {"sides": {"BUY": "bid", "SELL": "ask"}})
            text = phrase("The sides are named as a visitor sees them, so BUY is an ask.")
            record.assume(text, "sides", swap)
        options = replace(options, columns=columns | dict(options.columns), sides=sides)
    roles, problem = layout.assign(sheet, options, known)
    if name in ("adverts", "snapshots"):
        roles.pop("event", None)
    return Table(sheet, roles, options, record, name, problem)


def _chosen(
    sheets: list[Sheet], options: Options, score: Callable[[Sequence[str]], int], record: Record
) -> list[Sheet]:
    """One table, or orders and trades. Sheets with the same columns are joined."""
    if not sheets:
        raise InputError("The file is empty")
    names = [sheet.name for sheet in sheets]
    if len(sheets) == 1 or not any(names):
        return sheets
    if options.sheet is not None:
        if options.sheet not in names:
            raise InputError(
                "No sheet is named {name}. The sheets are {names}",
                name=brief(options.sheet),
                names=quoted(names),
            )
        groups = [[sheets[names.index(options.sheet)]]]
    else:
        alike: dict[frozenset[str], list[Sheet]] = {}
        for sheet in sheets:
            roles = frozenset(filter(None, map(_role, sheet.headers))) & {
                "price",
                "side",
                "event",
                "order",
                "buy_order",
            }
            alike.setdefault(roles or frozenset(sheet.headers), []).append(sheet)
        ranked = sorted(alike.values(), key=lambda g: (-score(g[0].headers), -g[0].rows.size))
        groups = ranked[:1] + [
            g for g in ranked[1:] if score(g[0].headers) > 2 and g[0].rows.size > 5
        ]
    tables = [_joined(group, record) for group in groups]
    if len(tables) > 1 and sorted(_is_tape(table, options) for table in tables) != [False, True]:
        text = phrase(
            "Sheets {names} each look like a market's table, and their columns differ. Choose one "
            "with the option sheet",
            names=quoted(group[0].name for group in groups),
        )
        raise Question(text, "sheet", [_only(sheet.name) for group in groups for sheet in group])
    used = [sheet.name for group in groups for sheet in group]
    if unused := [name for name in names if name not in used]:
        text = phrase("These sheets are not used: {names}.", names=quoted(unused))
        record.assume(text, "sheet", *map(_only, unused[:12]))
    return tables


def _role(header: str) -> str | None:
    return vocabulary.usual_role(header) or vocabulary.other_role(header)


def _only(name: str) -> Choice:
    return Choice(phrase("Only sheet {name}", name=brief(name)), {"sheet": name})


def _is_their_sum(whole: Sheet, sheets: list[Sheet]) -> bool:
    """Whether a sheet only gathers the rows of the others, to judge by their prices."""
    if len(sheets) < 3 or 2 * whole.rows.size != sum(sheet.rows.size for sheet in sheets):
        return False
    prices = [
        [one.text for one in sheet.columns if _role(one.header) == "price"][:1]
        for sheet in (whole, *(sheet for sheet in sheets if sheet is not whole))
    ]
    if not all(prices):
        return False
    return bool(prices[0][0].sort() == pa.concat_arrays([own[0] for own in prices[1:]]).sort())


def _joined(sheets: list[Sheet], record: Record) -> Sheet:
    """One below another, with a column that names each row's sheet."""
    if len(parts := [sheet for sheet in sheets if not _is_their_sum(sheet, sheets)]) < len(sheets):
        unused = [sheet.name for sheet in sheets if not any(sheet is part for part in parts)]
        text = phrase("These sheets are not used: {names}.", names=quoted(unused))
        record.assume(text, "sheet", *map(_only, unused))
        sheets = parts
    first = sheets[0]
    copies = [
        sheet
        for sheet in sheets[1:]
        if [one.text for one in sheet.columns] == [one.text for one in first.columns]
    ]
    if len(sheets := [sheet for sheet in sheets if not any(sheet is c for c in copies)]) == 1:
        return first
    headers: dict[str, str] = {}
    by_key = []
    for sheet in sheets:
        keys = [_role(header) or plain(header) or header for header in sheet.headers]
        keys = [
            key if keys.count(key) == 1 else h for key, h in zip(keys, sheet.headers, strict=True)
        ]
        by_key.append(dict(zip(keys, sheet.columns, strict=True)))
        headers |= {key: one.header for key, one in by_key[-1].items() if key not in headers}
    limits.check_shape(sum(sheet.rows.size for sheet in sheets), len(headers))
    offsets = np.cumsum([0] + [sheet.rows.max(initial=0) for sheet in sheets[:-1]])
    rows = np.concatenate([s.rows + at for s, at in zip(sheets, offsets, strict=True)]).astype(
        np.int32
    )

    def column(header: str, key: str | None) -> Column:
        parts = [
            own[key].text if key in own else pa.repeat("" if key else sheet.name, sheet.rows.size)
            for sheet, own in zip(sheets, by_key, strict=True)
        ]
        return Column(header, pa.concat_arrays(parts), rows)

    names = quoted(sheet.name for sheet in sheets)
    text = phrase(
        "Sheets {names} are read one below another, and their rows numbered on.", names=names
    )
    record.assume(text, "sheet", *(_only(sheet.name) for sheet in sheets[:12]))
    return replace(
        first,
        form=first.form
        if "JSON" in first.form
        else phrase("xlsx, {count:,} sheets", count=len(sheets)),
        columns=[*(column(header, key) for key, header in headers.items()), column(SHEET, None)],
        rows=rows,
        overlong=np.concatenate([sheet.overlong for sheet in sheets]),
        empty_rows=sum(sheet.empty_rows for sheet in sheets),
    )
