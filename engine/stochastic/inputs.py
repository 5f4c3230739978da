"""Checks of what every simulator is given."""

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Counts
from engine.errors import InputError
from engine.market import Market

MODELS = ("gas", "order-book")


def check_model(market: Market, model: str) -> None:
    """Refuse a market that `model` cannot simulate."""
    if not isinstance(market, Market):
        raise InputError("market must be a Market; got {got}", got=checks.brief(market))
    if checks.choice("model", model, MODELS) == "order-book" and market.sizes != "unit":
        raise InputError(
            "sizes must be 'unit' for the model 'order-book'; got {got}. "
            "Use sizes='unit' or model='gas'",
            got=repr(market.sizes),
        )


def whole_orders(start: ArrayLike | None, bins: int) -> Counts:
    """The starting book as `[side, bin]`."""
    book = np.array(checks.starting_book(start, bins))
    whole = book.astype(np.int64)
    if (whole != book).any():
        raise InputError(
            "start must hold whole orders for a simulation; got {got}. "
            "Round it, or draw Poisson numbers with these means",
            got=float(book[whole != book][0]),
        )
    return whole
