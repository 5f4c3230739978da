"""What the order book and instant matching share: orders trade as they arrive, or rest.

Both equations have the form

    da_i/dt = I_a,i × (chance to find no bid) − Δ_a a_i − (asks taken from bin i by arriving bids)

and both are solved by Newton's method on the orders themselves.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.market import Market, sides
from engine.meanfield.compiling import summing_kernel

MAX_ITERATIONS = 12
ROUNDING = 3e-14
STATIONARY_TOLERANCE = 1e-11
MAX_CONTINUATION_STEPS = 5000
CONTINUATION_DEFECT = 0.05
"""In orders, however deep the book: the best quotes decide who trades, and they are few."""


@summing_kernel
def fill_residual(
    known: Floats,
    orders: Floats,
    inflow: Floats,
    delta: float,
    resting: Floats,
    taken: Floats,
    step: float,
    allowed: float,
    tolerance: float,
    residual: Floats,
) -> float:
    """One side's known + step × d(orders)/dt − orders. Returns its sum over what is accepted."""
    defect = flow = held = 0.0
    for i in range(orders.size):
        change = inflow[i] * resting[i] - delta * orders[i] - taken[i]
        residual[i] = known[i] - orders[i] + step * change
        defect += abs(residual[i])
        flow += inflow[i] + delta * orders[i] + taken[i]
        held += known[i]
    accepted = min(allowed * (1 + step * delta), tolerance * step * flow)
    return defect / (max(accepted, ROUNDING * (step * flow + held)) + 1e-300)


def settle(
    market: Market,
    rates: Any,
    implicit_step: Callable[..., bool],
    work: Floats,
    max_depth: float,
) -> Floats | None:
    """Follow the book from empty with ever longer backward-Euler steps, until it stands still.

    Returns (asks, bids), which are infinite if they pile up; None if the iteration fails.
    """
    ask, bid = sides(market)
    book = np.zeros((2, market.bins))
    if ask.phi + bid.phi == 0:
        return book
    # A side without cancellation settles at the pace of the orders that come to take it.
    paces = [own.delta + other.phi / max_depth for own, other in ((ask, bid), (bid, ask))]
    last_step = 1e12 / max(min(paces), 1e-200)
    step, growth = 1 / max(ask.phi + bid.phi, 1e-200), 10.0
    for _ in range(MAX_CONTINUATION_STEPS):
        trial = book.copy()
        final = step >= last_step
        tolerance = STATIONARY_TOLERANCE if final else 1e-2
        if not implicit_step(rates, book, step, trial, work, CONTINUATION_DEFECT, tolerance):
            step, growth = step / 4, 1.5
            continue
        if trial.sum() > 2 * max_depth:
            return np.full_like(book, np.inf)
        if final:
            return trial
        book, step, growth = trial, min(step * growth, last_step), min(growth * 1.5, 1e3)
    return None
