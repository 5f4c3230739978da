"""Trades of one clock reading, whose order a sort may have changed.

A sweep that is listed backwards seems to take the worst price first. So a finite ψ must rest on at
least one better offer that outlived the clock reading at which it was passed over.
"""

import numpy as np

from engine.arrays import Counts
from engine.data import ledger, trades
from engine.data.events import Events, Flags, mixed
from engine.data.formats.table import Table
from engine.data.ledger import Ledger
from engine.data.trades import Trading
from engine.phrases import phrase


def study(
    table: Table, events: Events, lives: Ledger, mistyped: Flags
) -> tuple[Trading, Events, Ledger]:
    """As trades.study. Also returns the events and the ledger in the order that was used."""
    broken = table.record.unreadable + sum(one.total for one in lives.impossible_trades)

    def studied(events: Events, lives: Ledger) -> Trading:
        return trades.study(events, table.order_names, lives, mistyped, broken)

    told, listed = table.options.ties, studied(events, lives)
    passes = listed.with_choice - listed.took_best
    if told == "listed" or not (told or passes):
        return listed, events, lives
    # One log that adds up as it is listed vouches for the order in which its takers came.
    in_turn = table.format == "events" and not (
        told or table.traded or table.is_shuffled or table.options.rows == "unsorted"
    )
    order, moved = _best_first(lives, len(events), in_turn)
    if told or passes <= moved:
        other = ledger.follow(turned := events[order])
        best = studied(turned, other)
        if told or (best.with_choice == best.took_best and best.trades >= listed.trades):
            text = phrase(
                "Trades of one clock reading are taken best price first, since sorting may have "
                "changed their order. As they are listed, those that pass over a better price "
                "number {count:,}.",
                count=passes,
            )
            table.record.assume(text, "ties", "listed")
            return best, turned, other
    return listed, events, lives


def _best_first(lives: Ledger, count: int, by_taker: bool) -> tuple[Counts, int]:
    """The events with each trade moved below the better ones of its tick, and how many move."""
    resting, at = np.minimum(lives.trade_ask, lives.trade_bid), lives.trade_at
    is_bid = lives.is_bid[resting]
    taker = np.maximum(lives.trade_ask, lives.trade_bid) * by_taker
    group = np.unique(mixed(lives.tick[at], is_bid, taker), return_inverse=True)[1]
    order = np.lexsort((np.where(is_bid, -1, 1) * lives.price[resting], group))
    at, apart = at[order], group[order] * count
    places = np.maximum.accumulate(at + apart) - apart
    rank = np.arange(count, dtype=float)
    rank[at] = places + np.linspace(0, 0.5, at.size)
    return np.argsort(rank, kind="stable"), int((places != at).sum())
