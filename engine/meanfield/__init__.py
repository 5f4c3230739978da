"""The mean-field equations: the gas, the order book and instant matching."""

from engine.meanfield.flow import trade_flow
from engine.meanfield.steady import stationary
from engine.meanfield.transient import Integrator, integrate

__all__ = ["Integrator", "integrate", "stationary", "trade_flow"]
