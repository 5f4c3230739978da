"""The stationary state of each mean-field model, where there is exactly one."""

from engine.market import Market, sides
from engine.meanfield import gas_stationary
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
    lasting = [side.delta * MAX_DEPTH <= side.phi for side in sides(market)]
    if all(lasting):
        raise ValueError(
            f"delta must be above phi / {MAX_DEPTH:g} on at least one side for a stationary "
            f"state; got {market.delta}. Without cancellation the book grows for ever or keeps "
            "a memory of its start"
        )
    if any(lasting) and not gas_stationary.can_drain(market, lasting.index(True)):
        raise _piling_up(market, lasting.index(True))
    book = gas_stationary.solve(market)
    if book is None:
        raise ArithmeticError(f"the stationary {model} equation did not converge for {market}")
    return Book(market.prices, book[0], book[1])


def _piling_up(market: Market, side: int) -> ValueError:
    name = ("asks", "bids")[side]
    return ValueError(
        f"delta of the {name} must be above phi / {MAX_DEPTH:g} for this market to have a "
        f"stationary state; got {sides(market)[side].delta:g}. Trading cannot remove the {name} "
        "at every price, so they pile up or stay as they started"
    )
