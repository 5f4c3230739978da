"""Market Continuum for scripts and notebooks: the engine's public names, `plot` and `explore`.

>>> import market_continuum as mc
>>> round(mc.stationary(mc.PRESETS["formal"]).total_asks)
437
"""

import importlib
from typing import TYPE_CHECKING, Any

from market_continuum import _names

if TYPE_CHECKING:
    from engine import (
        PRESETS,
        Gaussian,
        Histogram,
        Market,
        StudentT,
        fit,
        fluctuations,
        integrate,
        simulate,
        stationary,
        with_formality,
    )
    from market_continuum._explore import explore
    from market_continuum._plot import plot

__all__ = [
    "PRESETS",
    "Gaussian",
    "Histogram",
    "Market",
    "StudentT",
    "explore",
    "fit",
    "fluctuations",
    "integrate",
    "plot",
    "simulate",
    "stationary",
    "with_formality",
]
_HOMES = {"plot": "market_continuum._plot", "explore": "market_continuum._explore"}

_names.install()

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # All is loaded on first use, so that the import and the command's help are instant.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES.get(name) or _names.engine_name()), name)

    def __dir__() -> list[str]:
        return sorted({*__all__, *(name for name in globals() if name.startswith("_"))})
