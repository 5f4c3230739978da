"""The mean-field equations (the gas, the order book, instant matching, survival) and noise."""

from engine.meanfield.flow import trade_flow
from engine.meanfield.noise import fluctuations
from engine.meanfield.steady import stationary
from engine.meanfield.transient import Integrator, integrate

__all__ = ["Integrator", "fluctuations", "integrate", "stationary", "trade_flow"]
