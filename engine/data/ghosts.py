"""Ghosts: orders that the log keeps in the book after the market has lost them.

Being passed over proves nothing, since that is what a small ψ means. The test is whether an order's
survival is credible at the fitted ψ. Leaving a set of orders out raises the log-likelihood by minus
the log of the chance that they all survive, so a set of m among n orders is called ghosts only if
the rise exceeds m ln(n / (m × FALSE_ALARM)). A true market passes that in about FALSE_ALARM of its
logs or fewer, whatever its ψ.

A gap in a feed can leave so many ghosts that none stands out. They are found together: every order
that seems passed over is one that never leaves, while those that do leave are never passed over,
which has a chance below FALSE_ALARM² at the fitted ψ.
"""

import math

import numpy as np

from engine.arrays import Counts
from engine.data.choices import Choices
from engine.data.events import Flags
from engine.data.ledger import Ledger
from engine.data.likelihood import Likelihood

FALSE_ALARM = 0.01
_REFITS = 4


def find(ledger: Ledger, choices: Choices, suspect: Flags) -> tuple[Counts, Counts, Likelihood]:
    """The ghosts among the `suspect` orders, how often each seems passed over, and the likelihood
    without them. A ghost is absent from its last sign of life on."""
    order = choices.order
    silent = suspect[order] & (
        choices.spread(ledger.trade_at[choices.trade]) > ledger.last_seen[order]
    )
    better = np.where(
        choices.is_bid,
        choices.price > choices.spread(choices.bid_price),
        choices.price < choices.spread(choices.ask_price),
    )
    passes = np.bincount(order[silent & better], minlength=suspect.size)
    candidates = passes > 0
    offered = np.count_nonzero(np.bincount(order))

    def without(ghosts: Flags) -> Likelihood:
        return Likelihood(choices, ~(silent & ghosts[order]))

    def price_of_one(ghosts: Flags) -> float:
        return math.log(offered / (max(1, ghosts.sum()) * FALSE_ALARM))

    def incredible(psi: float) -> Flags:
        """Start with every candidate out, lest ghosts hide each other; let the credible back in."""
        ghosts = candidates
        while ghosts.any() and psi < math.inf:
            rest = without(ghosts)
            surprise = np.bincount(order[~rest.present], rest.surprise(psi), suspect.size)
            still = ghosts & (surprise > price_of_one(ghosts))
            if (still == ghosts).all():
                break
            ghosts = still
        return ghosts

    best_ghosts = np.zeros_like(candidates)
    best = without(best_ghosts)
    if candidates.any():
        plain_psi, best_score = _allowed_peak(best)
        # Ghosts drag the plain estimate down, so the search also starts from the other extreme.
        trusting_none = without(candidates)
        for psi in (plain_psi, _allowed_peak(trusting_none)[0]):
            ghosts = incredible(psi)
            for _ in range(_REFITS):
                if not ghosts.any():
                    break
                likelihood = without(ghosts)
                psi, top = _allowed_peak(likelihood)
                if (score := top - ghosts.sum() * price_of_one(ghosts)) > best_score:
                    best_ghosts, best, best_score = ghosts, likelihood, score
                before, ghosts = ghosts, incredible(psi)
                if (before == ghosts).all():
                    break
        if trusting_none.peak[0] == math.inf and (psi := _allowed_peak(best)[0]) < math.inf:
            leavers = without(suspect)
            if leavers.peak[1] - leavers(psi) > -2 * math.log(FALSE_ALARM):
                best_ghosts, best = candidates, trusting_none
    found = np.flatnonzero(best_ghosts)
    return found, passes[found], best


def _allowed_peak(likelihood: Likelihood) -> tuple[float, float]:
    """The peak over the ψ that the model allows: a negative one must not excuse a ghost."""
    psi, top = likelihood.peak
    return (psi, top) if psi >= 0 else (0.0, likelihood(0.0))
