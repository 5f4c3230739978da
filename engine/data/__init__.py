"""Measuring a real market: reading files, calibration, and the estimation of ψ."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.data.fitting import Fit, fit
    from engine.data.options import Question
    from engine.data.playback import Replay, replay

__all__ = ["Fit", "Question", "Replay", "fit", "replay"]
_HOMES = {
    "Fit": "fitting",
    "fit": "fitting",
    "Question": "options",
    "Replay": "playback",
    "replay": "playback",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the Cuba preset costs no import of pandas, Arrow or SciPy.
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
