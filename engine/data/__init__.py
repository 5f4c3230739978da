"""Measuring a real market: reading files, calibration, and the estimation of ψ."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.data.fitting import Fit, fit

__all__ = ["Fit", "fit"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the Cuba preset costs no import of SciPy's optimisers.
    if name in __all__:
        from engine.data import fitting

        return getattr(fitting, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
