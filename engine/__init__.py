"""The science of Market Continuum. The names listed here are public; all else is private."""

from typing import TYPE_CHECKING, Any

from engine.arrivals import Gaussian, Histogram, StudentT
from engine.market import Market
from engine.meanfield import fluctuations, integrate, stationary
from engine.presets import PRESETS, with_formality
from engine.stochastic import simulate

if TYPE_CHECKING:
    from engine.data import fit

__all__ = [
    "PRESETS",
    "Gaussian",
    "Histogram",
    "Market",
    "StudentT",
    "fit",
    "fluctuations",
    "integrate",
    "simulate",
    "stationary",
    "with_formality",
]


def __getattr__(name: str) -> Any:
    # Reading files needs libraries that load slowly and that most programs never use.
    if name == "fit":
        from engine.data import fit

        return fit
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
