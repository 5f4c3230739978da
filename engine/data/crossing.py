"""Orders that stay crossed in a log whose trades all happen at once, as one book never allows."""

import numpy as np

from engine.arrays import Counts
from engine.data import choices
from engine.data.events import Flags
from engine.data.ledger import Ledger

_LEAST_TRADES, _AT_ONCE = 20, 0.97
_MOST_ARRIVALS = 2000


def stuck_orders(ledger: Ledger, ghosts: Counts) -> Counts:
    """Resting orders that a new one crossed and left alone. None if trades take time anyway."""
    tick, enter, until = ledger.tick, ledger.enter, ledger.until
    # An arrival is over once the clock has moved and another order has come.
    following = np.append(enter[1:], tick.size)

    def is_after(at: Counts, order: Counts) -> Flags:
        return (tick[at] > tick[enter[order]]) & (at > following[order])

    waited = is_after(ledger.trade_at, np.maximum(ledger.trade_ask, ledger.trade_bid))
    if waited.size < _LEAST_TRADES or waited.mean() > 1 - _AT_ONCE:
        return ghosts[:0]
    # At a large ψ and a small κ, pairs with little to gain do wait for ever.
    enough = np.quantile(ledger.price[ledger.trade_bid] - ledger.price[ledger.trade_ask], 0.25)
    real = np.ones(enter.size, bool)
    real[ghosts] = False
    stayed = np.flatnonzero(real & is_after(until, np.arange(enter.size)))
    stride = choices.affordable_stride(ledger, enter[stayed], _MOST_ARRIVALS)
    stayed = stayed[choices.evenly(stayed.size, stride)]
    found, rng = [ghosts[:0]], np.random.default_rng(0)
    for block, orders, resting in choices.books_at(ledger, enter[stayed]):
        new = stayed[block][:, None]
        gain = np.where(ledger.is_bid[new], 1, -1) * (ledger.price[new] - ledger.price[orders])
        crossed = resting & (ledger.is_bid[new] != ledger.is_bid[orders]) & (gain > enough)
        crossed &= real[orders] & is_after(until[orders], new)
        # One for each arrival, so that neither one stale order nor one wild price counts often.
        if (some := crossed.any(axis=1)).any():
            found.append(orders[(crossed * rng.random(crossed.shape)).argmax(axis=1)[some]])
    stuck = np.unique(np.concatenate(found))
    # A market that is only fast leaves a few pairs for a moment, and then they trade.
    return stuck if stuck.size * stride > 3 * waited.sum() else stuck[:0]
