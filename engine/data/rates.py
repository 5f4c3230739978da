"""The rates Δ and κ of an event log: counts over exposure."""

import math

import numpy as np
from scipy import special

from engine.arrays import Counts
from engine.data import choices
from engine.data.ledger import CANCELLED, Ledger

MAX_ARRIVALS = 20_000
"""The pair weight is integrated over the pairs of at most this many evenly spaced arrivals."""
INSTANT_SHARE = 0.99


def cancellation(ledger: Ledger, ghosts: Counts) -> tuple[float, float]:
    """Δ of asks and of bids: cancellations over the time that orders rested. NaN if none rested."""
    rested = ledger.time[ledger.until] - ledger.time[ledger.enter]
    cancelled = ledger.fate == CANCELLED
    rested[ghosts], cancelled[ghosts] = 0, False
    ask, bid = (
        float(cancelled[side].sum() / rested[side].sum()) if rested[side].any() else math.nan
        for side in (~ledger.is_bid, ledger.is_bid)
    )
    return ask, bid


def is_instant(ledger: Ledger) -> bool:
    """Whether trades happen at the clock reading of their later order's arrival."""
    later = np.maximum(ledger.trade_ask, ledger.trade_bid)
    at_once = ledger.tick[ledger.enter[later]] == ledger.tick[ledger.trade_at]
    return bool(at_once.size and at_once.mean() >= INSTANT_SHARE)


def meeting(ledger: Ledger, ghosts: Counts, psi: float, equal_weight: float) -> float:
    """κ: trades over the time integral of Σ e^{ψ (bid − ask)} over compatible pairs.

    Each pair is counted when its later order arrives, for as long as both rest.
    """
    until = ledger.until.copy()
    until[ghosts] = ledger.last_seen[ghosts]
    end = ledger.time[until]
    stride = choices.affordable_stride(ledger, ledger.enter, MAX_ARRIVALS)
    arrivals = choices.evenly(ledger.enter.size, stride)
    log_exposure = -math.inf
    for block, orders, resting in choices.books_at(ledger, ledger.enter[arrivals]):
        new = arrivals[block]
        price, is_bid = ledger.price[orders], ledger.is_bid[orders]
        limit, buys = ledger.price[new][:, None], ledger.is_bid[new][:, None]
        compatible = (buys & ~is_bid & (price <= limit)) | (~buys & is_bid & (price >= limit))
        row, column = np.nonzero(resting & compatible)
        new, old = new[row], orders[column]
        together = np.minimum(end[new], end[old]) - ledger.time[ledger.enter[new]]
        waited = together > 0
        if waited.any():
            gain = np.abs(ledger.price[new] - ledger.price[old])[waited]
            weight = together[waited] * np.where(gain == 0, equal_weight, 1.0)
            log_exposure = np.logaddexp(log_exposure, special.logsumexp(psi * gain, b=weight))
    log_exposure += math.log(ledger.enter.size / arrivals.size)
    return ledger.trade_at.size * math.exp(-log_exposure)
