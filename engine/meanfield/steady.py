"""The stationary state of each mean-field model, where there is exactly one."""

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.market import Market, Side, sides
from engine.meanfield import gas_stationary, instant_step, on_arrival, order_book, survival
from engine.meanfield.models import ON_ARRIVAL, STATIONARY_MODELS, checked_market, checked_model
from engine.meanfield.unsolved import UnsolvedError
from engine.results import Book

MAX_DEPTH = 1e15
"""A side with φ/Δ above this counts as one that never cancels."""


def stationary(market: Market, model: str = "gas") -> Book:
    """The book on which a mean-field equation settles, as expected orders per bin.

    model: "gas" (the paper's equation), "order-book", "instant" (matching on arrival, with
        selectivity ψ) or "survival" (which follows each order through its life, holds at any ψ
        and κ, and takes up to 2,000 bins).

    >>> market = Market(phi=20, delta=0.01, kappa=0.01, psi=20, bins=100)
    >>> round(stationary(market).total_asks), round(stationary(market, "survival").total_asks)
    (870, 604)

    Raises ValueError if orders pile up for ever, or if the final book depends on the first.
    Either needs a side that never cancels. Raises ArithmeticError if the solver does not converge.
    """
    if checked_model(market, model, STATIONARY_MODELS) == "survival":
        return Book(market.prices, *survival_solution(market).book)
    _check_settles(market, model)
    book = _SOLVERS[model](market)
    if book is None:
        raise _not_converged(model)
    if np.isinf(book[0, 0]):
        raise _piling_up(market)
    return Book(market.prices, book[0], book[1])


def survival_solution(market: Market) -> survival.Solution:
    """The survival equation's book, with the lives of its orders. It raises as `stationary`."""
    check_survival_bins(checked_market(market).bins)
    _check_settles(market, "survival")
    solution = survival.solve(market)
    if solution is None:
        raise _not_converged("survival")
    if solution.book.sum() > 2 * MAX_DEPTH:
        raise _piling_up(market)
    return solution


def check_survival_bins(bins: int) -> None:
    if bins > survival.MAX_BINS:
        raise InputError(
            "bins must be at most {limit:,} for the survival equation; got {bins:,}",
            limit=survival.MAX_BINS,
            bins=bins,
        )


def _check_settles(market: Market, model: str) -> None:
    lasting = [_lasting(side) for side in sides(market)]
    if all(lasting):
        raise InputError(
            "delta must be above phi / {depth:g} on at least one side for a stationary state; "
            "got {delta}. Without cancellation the book grows for ever or keeps a memory of its "
            "start",
            depth=MAX_DEPTH,
            delta=str(market.delta),
        )
    if any(lasting) and not _can_drain(market, model, lasting.index(True)):
        raise _piling_up(market)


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
    return (market.kappa > 0 or model in ON_ARRIVAL) and bool((supply < demand * (1 - 1e-12)).all())


def _not_converged(model: str) -> UnsolvedError:
    return UnsolvedError(
        "the stationary {model} equation did not converge. This market is too extreme for the "
        "solver. Raise delta, or lower phi, kappa or psi",
        model=model,
    )


def _piling_up(market: Market) -> InputError:
    ask, bid = sides(market)
    if _lasting(ask):
        return InputError(
            "delta of the asks must be above phi / {depth:g} for this market to have a stationary "
            "state; got {delta:g}. Trading cannot remove the asks at every price, so they pile up "
            "or stay as they started",
            depth=MAX_DEPTH,
            delta=ask.delta,
        )
    return InputError(
        "delta of the bids must be above phi / {depth:g} for this market to have a stationary "
        "state; got {delta:g}. Trading cannot remove the bids at every price, so they pile up "
        "or stay as they started",
        depth=MAX_DEPTH,
        delta=bid.delta,
    )
