"""Orders that stay crossed in a log whose trades all happen at once.

One book never allows it. Several books in one log do, and so does a board whose offers are taken
by hand.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.arrays import Counts
from engine.data import choices
from engine.data.events import Flags
from engine.data.ledger import FILLED, Ledger

_LEAST_TRADES, _AT_ONCE = 20, 0.97
_MOST_ARRIVALS = 2000
_DRAWN, _BY_LUCK = 4, 5e-4


class Crossing(NamedTuple):
    stuck: Counts
    """Resting orders that a new one crossed and left alone."""
    races: int
    """Pairs of those, left alone by the same order, of which one traded while the other rested."""
    upsets: int
    """Races that the worse price won."""

    def shows_books(self, best_share: float) -> bool:
        """Of two books, those pairs lie in one, and so keep an order that other trades ignore."""
        # On one board, upsets are at least about this common.
        chance = min(0.3, 0.7 * (1 - best_share))
        return bool(special.bdtr(self.upsets, self.races, chance) < _BY_LUCK)


def crossing(ledger: Ledger, ghosts: Counts) -> Crossing | None:
    """None if trades take time anyway."""
    tick, enter, until = ledger.tick, ledger.enter, ledger.until
    # An arrival is over once the clock has moved and another order has come.
    following = np.append(enter[1:], tick.size)

    def is_after(at: Counts, order: Counts) -> Flags:
        return (tick[at] > tick[enter[order]]) & (at > following[order])

    waited = is_after(ledger.trade_at, np.maximum(ledger.trade_ask, ledger.trade_bid))
    if waited.size < _LEAST_TRADES or waited.mean() > 1 - _AT_ONCE:
        return None
    # At a large ψ and a small κ, pairs with little to gain do wait for ever.
    enough = np.quantile(ledger.price[ledger.trade_bid] - ledger.price[ledger.trade_ask], 0.25)
    real = np.ones(enter.size, bool)
    real[ghosts] = False
    stayed = np.flatnonzero(real & is_after(until, np.arange(enter.size)))
    stride = choices.affordable_stride(ledger, enter[stayed], _MOST_ARRIVALS)
    stayed = stayed[choices.evenly(stayed.size, stride)]
    found, rng = [ghosts[:0]], np.random.default_rng(0)
    pairs: set[tuple[int, int]] = set()
    for block, orders, resting in choices.books_at(ledger, enter[stayed]):
        new = stayed[block][:, None]
        gain = np.where(ledger.is_bid[new], 1, -1) * (ledger.price[new] - ledger.price[orders])
        crossed = resting & (ledger.is_bid[new] != ledger.is_bid[orders]) & (gain > 0)
        crossed &= real[orders] & is_after(until[orders], new)
        for row in crossed[crossed.sum(axis=1) > 1]:
            drawn = rng.permutation(orders[row])[:_DRAWN]
            pairs.update(pairwise(drawn[np.argsort(until[drawn])]))
        crossed &= gain > enough
        # One for each arrival, so that neither one stale order nor one wild price counts often.
        if (some := crossed.any(axis=1)).any():
            found.append(orders[(crossed * rng.random(crossed.shape)).argmax(axis=1)[some]])
    stuck = np.unique(np.concatenate(found))
    # A market that is only fast leaves a few pairs for a moment, and then they trade.
    if stuck.size * stride <= 3 * waited.sum():
        return None
    first, second = np.array([*pairs], int).reshape(-1, 2).T
    lead = np.where(ledger.is_bid[first], 1, -1) * (ledger.price[first] - ledger.price[second])
    raced = (ledger.fate[first] == FILLED) & (lead != 0)
    return Crossing(stuck, int(raced.sum()), int((raced & (lead < 0)).sum()))
