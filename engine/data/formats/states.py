"""Columns that say some rows are not what the others are: rejected, a practice, or withdrawn."""

import numpy as np

from engine.checks import brief
from engine.data.events import AMEND, CANCEL, NEW, TRADE, Events
from engine.data.formats import vocabulary
from engine.data.formats.layout import named
from engine.data.formats.parting import in_blocks
from engine.data.formats.sides import word_key
from engine.data.formats.table import Table
from engine.data.formats.vocabulary import plain
from engine.data.options import Choice, Question, ignoring, quoted
from engine.data.reading.sheet import Column
from engine.errors import InputError
from engine.phrases import phrase

_FEW_STATES = 8
_LUCK = 1e-4
_STATE_HEADERS = ("status", "state", "estado", "situacion", "statut", "etat", "zustand", "stato")


def keep_chosen_rows(table: Table) -> None:
    """Apply the option where, and drop copies of the header, as joined files have."""
    sheet = table.sheet
    keep = np.ones(sheet.rows.size, bool)
    for header, values in table.options.where.items():
        column = sheet.columns[place := named(sheet, header)]
        kept = set(map(word_key, values))
        chosen = column.each(lambda cell, kept=kept: word_key(cell) in kept, bool)  # type: ignore[misc]
        if not (keep & chosen).any():
            raise InputError(
                "No row has {values} in column {name}", values=quoted(values), name=brief(header)
            )
        reason = phrase("column {name} is not {values}", name=brief(header), values=quoted(values))
        table.record.skip(reason, sheet.rows[keep & ~chosen])
        keep &= chosen
        table.uses.setdefault(place, "filter")
    if sheet.header_row and len(sheet.columns) > 1:
        again = keep & sheet.columns[0].equals(sheet.headers[0])
        if again.any():
            again &= sheet.columns[-1].equals(sheet.headers[-1])
            table.record.skip(phrase("repeats the header"), sheet.rows[again])
            keep &= ~again
    if not keep.all():
        table.sheet = sheet.only(keep)


def ask_about_states(table: Table, is_log: bool) -> None:
    for column in table.spare().values():
        header = plain(column.header)
        if is_log and vocabulary.ENDINGS.search(header) and len(set(column.sample)) > _FEW_STATES:
            text = phrase(
                "Column {name} seems to say when orders leave, but only a cancel row removes an "
                "order. Add those rows, or name the column in the option ignore",
                name=brief(column.header),
            )
            raise Question(text, "ignore", [ignoring(column.header)])
        if len(set(column.sample)) > _FEW_STATES or not 1 < column.variety <= _FEW_STATES:
            continue
        void = [word for word in column.words if vocabulary.VOID.search(plain(word))]
        kinds = set(map(vocabulary.event_of, column.words))
        if void or vocabulary.VOID.search(header) or header in ("valid", "valido", "valida"):
            raise _which_rows(column, void)
        if is_log or not kinds & {CANCEL, TRADE, AMEND}:
            continue
        # With one row an order, a state is what became of it. Otherwise these may be events.
        once = "order" in table and table["order"].variety == column.rows.size
        if NEW in kinds or (header in _STATE_HEADERS and not once):
            raise _which_rows(column, [w for w in column.words if vocabulary.event_of(w) > NEW])


def ask_about_idle_orders(table: Table, events: Events) -> None:
    """Orders with one value that never trade or leave, while others do, may have been rejected."""
    columns = [
        column
        for column in table.spare().values()
        if len(set(column.sample)) <= _FEW_STATES
        and 1 < column.variety <= _FEW_STATES
        and not in_blocks(column.codes)
        # A column may also say what became of each order.
        and not {CANCEL, TRADE} & set(map(vocabulary.event_of, column.words))
    ]
    if not columns:
        return
    new = events.event == NEW
    named = np.concatenate((events.order[~new], events.counterparty[~new], *(table.traded or ())))
    seen = np.isin(events.order[new], named)
    for column in columns:
        orders = np.bincount(column.codes[new], minlength=column.variety)
        active = np.bincount(column.codes[new], seen, column.variety)
        idle = (active == 0) & ((1 - seen.mean()) ** orders < _LUCK)
        if idle.any():
            raise _which_rows(column, [column.words[code] for code in np.flatnonzero(idle)])


def _which_rows(column: Column, doubtful: list[str]) -> Question:
    text = phrase(
        "Column {name} gives the rows different states ({values}), and they may not all be orders "
        "of the market. Choose the rows with the option where, or name the column in the option "
        "ignore",
        name=brief(column.header),
        values=quoted(column.words),
    )
    rest = [word for word in column.words if word not in doubtful]
    choices = [
        Choice(
            phrase("Only the rows with {values}", values=quoted(kept)),
            {"where": {column.header: kept}},
        )
        for kept in ([rest] if doubtful and rest else [[word] for word in column.words])
    ]
    return Question(text, "where", [*choices, ignoring(column.header)])
