"""A market as the paper's Algorithm 2 lists it: two species a bin, and a reaction for each pair."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Reaction(NamedTuple):
    """Mass action: it fires at `rate` times the product of its reactants' counts."""

    rate: float
    reactants: list[str]
    products: list[str]


class Network(NamedTuple):
    start: dict[str, int]
    """The count of each species at time 0: the asks, then the bids."""
    reactions: list[Reaction]


Run = Callable[[float], Sequence[float]]
"""Simulates from the start for a duration, and returns the last counts in the order of `start`."""
