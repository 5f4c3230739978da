"""Following a log's orders, with what must be settled on the way about its rows."""

import numpy as np

from engine.data import doubts, ledger
from engine.data.events import AMEND, CANCEL, NEW, Events, mixed
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.ledger import Ledger
from engine.data.options import Question
from engine.phrases import phrase, plural


def follow(table: Table, events: Events) -> Ledger:
    """`events` is changed to agree with the ledger."""
    told = table.options.cancels
    _settle_sizes(table, events)
    lives = ledger.follow(events)
    if _place_first(table, events, lives):
        lives = ledger.follow(events)
    if not told and doubts.cancels_are_whole(events, lives):
        _cancel_whole(table, events)
        lives = ledger.follow(events)
    elif lives.partly_cancelled.size:
        if not told:
            _ask_about_zeros(events, lives)
        text = phrase("A cancellation with a size removes that much, and the rest stays.")
        table.record.assume(text, "cancels", "whole", "remaining")
    if (lives.fate == ledger.AMENDED).any():
        table.record.assume(phrase("An amended order arrives once, as it last stood."))
    doubts.check_log(table, events, lives)
    return lives


def _settle_sizes(table: Table, events: Events) -> None:
    cancels = events.at(CANCEL)
    events.size[cancels] = np.abs(events.size[cancels])  # Some logs write a removal with a minus.
    if table.options.cancels == "whole":
        _cancel_whole(table, events)
    elif table.options.cancels == "remaining":
        partial = cancels[events.size[cancels] > 0]
        events.event[partial], events.price[partial] = AMEND, np.nan
        text = phrase("The size on a cancellation is what remains of its order.")
        table.record.assume(text, "cancels", "partial", "whole")


def _cancel_whole(table: Table, events: Events) -> None:
    events.size[events.event == CANCEL] = np.nan
    text = phrase("A cancellation removes the whole order, whatever size it gives.")
    table.record.assume(text, "cancels", "partial")


def _ask_about_zeros(events: Events, lives: Ledger) -> None:
    """No cancellation removes 0, so the sizes may be what is left."""
    zeros = np.flatnonzero((events.event == CANCEL) & (events.size == 0))
    stayed = (lives.fate[lives.partly_cancelled] != ledger.CANCELLED).sum()
    if min(zeros.size, stayed) > FEW_ROWS:
        text = phrase(
            "Row {row:,} cancels a size of 0, and other rows a part of their order. So a "
            "cancellation's size may be what it removes or what remains. Set the option cancels "
            "to partial, whole or remaining",
            row=int(events.row[zeros[0]]),
        )
        raise Question(text, "cancels")


def _place_first(table: Table, events: Events, lives: Ledger) -> bool:
    """Move an order above the rows of its own clock reading that name it. Says if any moved.

    Sorting shuffles the rows of one time, and some feeds print a trade before its taker.
    """
    if not lives.unplaced.size:
        return False
    at = np.repeat(np.sort(lives.unplaced), 2)
    names = np.where(np.arange(at.size) % 2, events.counterparty[at], events.order[at])
    keys, first = np.unique(mixed(names, lives.tick[at]), return_index=True)
    new = np.flatnonzero((events.event == NEW) & np.isin(lives.tick, lives.tick[at]))
    own = mixed(events.order[new], lives.tick[new])
    own, once = np.unique(own, return_index=True)
    new, place = new[once], np.minimum(np.searchsorted(keys, own), keys.size - 1)
    named_at = at[first[place]]
    late = (keys[place] == own) & (named_at < new)
    if not late.any():
        return False
    rank = np.arange(len(events), dtype=float)
    rank[new[late]] = named_at[late] - 0.5
    events.keep(np.argsort(rank, kind="stable"))
    table.is_shuffled = True
    text = plural(
        "{count} order is placed below a row of the same time that names it, and is moved up.",
        "{count:,} orders are placed below a row of the same time that names them, and are moved "
        "up.",
        int(late.sum()),
    )
    table.record.assume(text)
    return True
