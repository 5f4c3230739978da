"""The three mean-field models, and the markets that each describes."""

from collections.abc import Collection

from engine import checks
from engine.market import Market

MODELS = ("gas", "order-book", "instant")


def checked_model(market: Market, model: str, allowed: Collection[str] = MODELS) -> str:
    """Return `model`, if it is one of the `allowed` and has a meaning for this market."""
    checks.choice("model", model, allowed)
    if model != "gas" and market.sizes != "unit":
        raise ValueError(
            f"sizes must be 'unit' for the {model!r} model, in which a match removes both "
            f"orders; got {market.sizes!r}"
        )
    return model
