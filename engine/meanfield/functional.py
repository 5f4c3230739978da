"""The functional F that the gas descends, and its thermodynamic parts.

    F = E − Σ μ_a a − Σ μ_b b        E = κ Σ_{j≥i} e^{ψ(p_j − p_i)} a_i b_j

F is the paper's −L. It is strictly convex in (ln a, ln b), and least at the stationary state.
Each function takes one book, as orders per bin of shape (bins,).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.market import Market, Side, sides
from engine.meanfield.flow import trade_flow
from engine.meanfield.models import checked_book


def functional(market: Market, asks: ArrayLike, bids: ArrayLike) -> float:
    """F. It is infinite if a bin that has arrivals is empty."""
    total = effective_energy(market, asks, bids)
    for side, orders in zip(sides(market), checked_book(market, asks, bids), strict=True):
        total += (side.delta * orders - special.xlogy(side.inflow, orders)).sum() / side.removal
    return float(total)


def effective_energy(market: Market, asks: ArrayLike, bids: ArrayLike) -> float:
    """E, which is also the rate at which the book trades."""
    return trade_flow(market, asks, bids).trades


def chemical_potentials(market: Market, asks: ArrayLike, bids: ArrayLike) -> tuple[Floats, Floats]:
    """(μ_a, μ_b) per bin: μ_a = (I_a ln a / a − Δ_a) / c_a. It is −∞ where F is infinite."""
    (ask, bid), (asks, bids) = sides(market), checked_book(market, asks, bids)
    return _chemical_potential(ask, asks), _chemical_potential(bid, bids)


def _chemical_potential(side: Side, orders: Floats) -> Floats:
    with np.errstate(over="ignore"):
        entry = special.xlogy(side.inflow, orders) / np.where(orders > 0, orders, 1.0)
        return (entry - side.delta) / side.removal
