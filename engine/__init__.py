"""The science of Market Continuum. The names listed here are public; all else is private."""

from engine.arrivals import Gaussian, Histogram, StudentT
from engine.market import Market
from engine.meanfield import integrate, stationary
from engine.presets import PRESETS, with_formality
from engine.stochastic import simulate

__all__ = [
    "PRESETS",
    "Gaussian",
    "Histogram",
    "Market",
    "StudentT",
    "integrate",
    "simulate",
    "stationary",
    "with_formality",
]
