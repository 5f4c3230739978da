"""Exact stochastic simulation: on the price lattice, and order by order."""

from engine.stochastic.agents import agent_log, resting_sizes, simulate_agents
from engine.stochastic.simulation import Simulation, simulate

__all__ = ["Simulation", "agent_log", "resting_sizes", "simulate", "simulate_agents"]
