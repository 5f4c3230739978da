"""The three mean-field models, and the markets and books that they take."""

import math
from collections.abc import Collection

from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats
from engine.market import Market

MODELS = ("gas", "order-book", "instant")


def checked_model(market: Market, model: str, allowed: Collection[str] = MODELS) -> str:
    """Return `model`, if it is one of the `allowed` and has a meaning for this market."""
    if not isinstance(market, Market):
        raise ValueError(f"market must be a Market; got {checks.brief(market)}")
    checks.choice("model", model, allowed)
    if model != "gas" and market.sizes != "unit":
        raise ValueError(
            f"sizes must be 'unit' for the {model!r} model, in which a match removes both "
            f"orders; got {market.sizes!r}"
        )
    return model


def checked_book(market: Market, asks: ArrayLike, bids: ArrayLike) -> tuple[Floats, Floats]:
    """Return copies of `asks` and `bids`, if they are a book on the market's lattice."""
    asks, bids = checks.floats("asks", asks), checks.floats("bids", bids)
    for name, orders in (("asks", asks), ("bids", bids)):
        if orders.shape != (market.bins,) or not 0 <= orders.min() <= orders.max() < math.inf:
            raise ValueError(
                f"{name} must be {market.bins} finite numbers, 0 or more; "
                f"got {checks.brief(orders)}"
            )
    return asks, bids
