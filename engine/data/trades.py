"""What an event log says beyond its arrivals: ψ, κ and Δ."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.arrays import Counts, Floats
from engine.data import choices, ghosts, rates
from engine.data.events import Events, Flags
from engine.data.ledger import CANCELLED, OPEN, Ledger
from engine.data.likelihood import Likelihood
from engine.data.reading.names import Names

ESTIMATED, ORDER_BOOK, NOT_IDENTIFIED = "estimated", "order-book", "not-identified"
NO_LIMITS, BROKEN_ROWS = "no-limits", "broken-rows"
CURVE_POINTS = 25
NAMED_GHOSTS = 1000


class Ghost(NamedTuple):
    name: str
    row: int
    side: str
    price: float
    passed_over: int


@dataclass(frozen=True)
class Trading:
    """NaN stands for what the log cannot tell."""

    verdict: str
    psi: float
    psi_low: float
    psi_high: float
    curve: tuple[Floats, Floats]
    """ψ, and the log-likelihood measured from its peak."""
    delta: tuple[float, float]
    kappa: float
    instant: bool
    trades: int
    examined: int
    with_choice: int
    took_best: int
    unsupported: str
    """Why the log cannot support the finite ψ that its likelihood has; empty if it can."""
    below_zero: float
    """How many standard errors ψ lies below 0."""
    best_by_chance: float
    """The share of the trades with a choice that would take the best price at ψ = 0."""
    both_new: int
    tied_better: int
    equal_weight: float
    """θ, where enough trades were at equal prices to show it; else 1."""
    ghost_count: int
    ghost_orders: Counts = field(repr=False)
    """Their places in the ledger."""
    ghosts: list[Ghost]
    """The most passed over, first."""


def study(
    events: Events, names: Names, ledger: Ledger, mistyped: Flags, broken_rows: int
) -> Trading:
    """Estimate ψ, κ and Δ. `mistyped` marks the orders whose price is far from all others.

    `broken_rows` should have changed the book and could not be used.
    """
    offered = choices.gather(ledger)
    # A cancellation vouches for an order, unless its price is one that nobody would take seriously.
    suspect = (ledger.fate == OPEN) | (mistyped & (ledger.fate == CANCELLED))
    lost, passes, likelihood = ghosts.find(ledger, offered, suspect)
    verdict, psi, low, high = _estimate(likelihood)
    had_choice = likelihood.had_choice
    took_best = int(likelihood.took_best[had_choice].sum())
    unsupported = ""
    if verdict == ESTIMATED and events.inferred.any():
        unsupported = NO_LIMITS
    elif verdict == ESTIMATED and had_choice.sum() - took_best <= broken_rows < took_best / 4:
        unsupported = BROKEN_ROWS
    if unsupported:
        verdict, psi, low, high = NOT_IDENTIFIED, math.nan, math.nan, math.nan
    instant = rates.is_instant(ledger)
    equal_weight = likelihood.equal_weight(psi) if verdict == ESTIMATED else 1.0
    kappa = math.nan
    if verdict == ESTIMATED and not instant:
        kappa = rates.meeting(ledger, lost, psi, equal_weight)
    worst = np.argsort(-passes, kind="stable")[:NAMED_GHOSTS]
    return Trading(
        verdict=verdict,
        psi=psi,
        psi_low=low,
        psi_high=high,
        curve=_curve(likelihood, verdict, low, high),
        delta=rates.cancellation(ledger, lost),
        kappa=kappa if 0 < kappa < math.inf else math.nan,
        instant=instant,
        trades=ledger.trade_at.size,
        examined=offered.examined,
        with_choice=int(had_choice.sum()),
        took_best=took_best,
        unsupported=unsupported,
        below_zero=(
            math.sqrt(2 * max(likelihood.peak[1] - likelihood(0.0), 0)) if psi < 0 else 0.0
        ),
        best_by_chance=(
            float(likelihood.chance_of_best[had_choice].mean()) if had_choice.any() else math.nan
        ),
        both_new=offered.both_new,
        tied_better=offered.tied_better,
        equal_weight=equal_weight if likelihood.took_equal >= 10 else 1.0,
        ghost_count=lost.size,
        ghost_orders=lost,
        ghosts=[
            Ghost(
                names[int(events.order[at])],
                int(events.row[at]),
                "bid" if ledger.is_bid[order] else "ask",
                float(ledger.price[order]),
                int(count),
            )
            for order, at, count in zip(
                lost[worst], ledger.enter[lost[worst]], passes[worst], strict=True
            )
        ],
    )


def _estimate(likelihood: Likelihood) -> tuple[str, float, float, float]:
    psi = likelihood.peak[0]
    if math.isfinite(psi):
        return ESTIMATED, psi, likelihood.crossing(-1), likelihood.crossing(+1)
    # A few best prices in a row can be luck. Then the bound does not exclude ψ = 0.
    if psi == math.inf and (low := likelihood.crossing(-1)) > 0:
        return ORDER_BOOK, math.inf, low, math.inf
    return NOT_IDENTIFIED, math.nan, math.nan, math.nan


def _curve(likelihood: Likelihood, verdict: str, low: float, high: float) -> tuple[Floats, Floats]:
    if verdict == ORDER_BOOK:
        grid = np.linspace(0, 4 * low, CURVE_POINTS)
    elif math.isfinite(high - low):
        grid = np.linspace(low - (high - low) / 2, high + (high - low) / 2, CURVE_POINTS)
    else:
        grid = np.zeros(0)
    return grid, np.array([likelihood(psi) for psi in grid]) - likelihood.peak[1]
