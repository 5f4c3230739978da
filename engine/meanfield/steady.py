"""The stationary state of each mean-field model, where there is exactly one."""

import numpy as np

from engine.arrays import Floats
from engine.market import Market, Side, sides
from engine.meanfield import gas_stationary, instant_step, on_arrival, order_book
from engine.meanfield.models import checked_model
from engine.results import Book

MAX_DEPTH = 1e15
"""A side with φ/Δ above this counts as one that never cancels."""


def stationary(market: Market, model: str = "gas") -> Book:
    """The book on which a mean-field equation settles, as expected orders per bin.

    model: "gas", "order-book" or "instant" (matching on arrival, with selectivity ψ).

    Raises ValueError if orders pile up for ever, or if the final book depends on the first.
    Either needs a side that never cancels.
    """
    checked_model(market, model)
    lasting = [_lasting(side) for side in sides(market)]
    if all(lasting):
        raise ValueError(
            f"delta must be above phi / {MAX_DEPTH:g} on at least one side for a stationary "
            f"state; got {market.delta}. Without cancellation the book grows for ever or keeps "
            "a memory of its start"
        )
    if any(lasting) and not _can_drain(market, model, lasting.index(True)):
        raise _piling_up(market, lasting.index(True))
    book = _SOLVERS[model](market)
    if book is None:
        raise ArithmeticError(f"the stationary {model} equation did not converge for {market}")
    if np.isinf(book[0, 0]):
        raise _piling_up(market, lasting.index(True))
    return Book(market.prices, book[0], book[1])


def _order_book(market: Market) -> Floats | None:
    rates = order_book.rates_of(market)
    work = order_book.allocate_work(rates)
    return on_arrival.settle(market, rates, order_book.implicit_step, work, MAX_DEPTH)


def _instant(market: Market) -> Floats | None:
    depth = max(MAX_DEPTH if _lasting(side) else side.phi / side.delta for side in sides(market))
    rates = instant_step.rates_of(market, depth)
    work = instant_step.allocate_work(rates)
    ranked = on_arrival.settle(market, rates, instant_step.implicit_step, work, MAX_DEPTH)
    return None if ranked is None else np.array([ranked[0], ranked[1, ::-1]])


_SOLVERS = {"gas": gas_stationary.solve, "order-book": _order_book, "instant": _instant}


def _lasting(side: Side) -> bool:
    return side.delta * MAX_DEPTH <= side.phi


def _can_drain(market: Market, model: str, side: int) -> bool:
    """Whether trading alone might remove all that arrives on a side (0: asks, 1: bids).

    Asks from any price upwards need more than their own flow of bids from that price upwards.
    In the gas that is also enough.
    """
    own, other = sides(market)[side], sides(market)[1 - side]
    inwards = slice(None, None, -1 if side == 0 else 1)
    supply = np.cumsum(own.inflow[inwards]) / own.removal
    demand = np.cumsum(other.inflow[inwards]) / other.removal
    return (market.kappa > 0 or model != "gas") and bool((supply < demand * (1 - 1e-12)).all())


def _piling_up(market: Market, side: int) -> ValueError:
    name = ("asks", "bids")[side]
    return ValueError(
        f"delta of the {name} must be above phi / {MAX_DEPTH:g} for this market to have a "
        f"stationary state; got {sides(market)[side].delta:g}. Trading cannot remove the {name} "
        "at every price, so they pile up or stay as they started"
    )
