"""Exact stochastic simulation of the gas and of the order book."""

from engine.stochastic.simulation import Simulation, simulate

__all__ = ["Simulation", "simulate"]
