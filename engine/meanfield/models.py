"""The mean-field models, and the markets and books that they take."""

import math
from collections.abc import Collection

from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats
from engine.errors import InputError
from engine.market import Market

MODELS = ("gas", "order-book", "instant")
"""Those in which the book alone sets the rate of trading."""
STATIONARY_MODELS = (*MODELS, "survival")
ON_ARRIVAL = ("order-book", "instant")
"""Those in which an order trades as it arrives or else rests, whatever κ is."""


def checked_market(market: Market) -> Market:
    if not isinstance(market, Market):
        raise InputError("market must be a Market; got {got}", got=checks.brief(market))
    return market


def checked_model(market: Market, model: str, allowed: Collection[str] = MODELS) -> str:
    """Return `model`, if it is one of the `allowed` and has a meaning for this market."""
    checked_market(market)
    checks.choice("model", model, allowed)
    if model in ON_ARRIVAL and market.sizes != "unit":
        raise InputError(
            "sizes must be 'unit' for the {model!r} model, in which a match removes both "
            "orders; got {sizes!r}",
            model=model,
            sizes=market.sizes,
        )
    return model


def checked_book(market: Market, asks: ArrayLike, bids: ArrayLike) -> tuple[Floats, Floats]:
    """Return copies of `asks` and `bids`, if they are a book on the market's lattice."""
    asks, bids = checks.floats("asks", asks), checks.floats("bids", bids)
    for name, orders in (("asks", asks), ("bids", bids)):
        if orders.shape != (market.bins,) or not 0 <= orders.min() <= orders.max() < math.inf:
            raise InputError(
                "{name} must be {bins} finite numbers, 0 or more; got {got}",
                name=name,
                bins=market.bins,
                got=checks.brief(orders),
            )
    return asks, bids
