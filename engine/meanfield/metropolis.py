"""Metropolis sampling of e^{−βF} with β rising, which ends at the stationary gas."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Counts, Floats
from engine.market import Market, sides
from engine.meanfield import gas
from engine.meanfield.compiling import kernel
from engine.meanfield.functional import functional
from engine.results import Book
from engine.stochastic import draws

FIRST_BETA, LAST_BETA = 1e3, 1e13
"""In units of 1/φ. The last resolves the far tails, where a bin has 1e-8 of the arrivals."""
PROPOSAL_WIDTH = 4.0
"""The largest change of ln(orders), in standard deviations of the bin at the present β."""
RECORDS = 120
MAX_MOVES = 10**10
LEAST_START = 1e-6
"""Moves multiply, so a bin that started empty would stay so."""
FEWEST, MOST = 1e-290, 1e15
"""The orders that a bin may hold; F stays within the range of a double."""


@dataclass(frozen=True, eq=False)
class Annealing:
    """The course of a run, recorded at sweeps that are spaced evenly in their logarithm.

    `sweeps`, `beta` and `functional` have the shape (records,); `asks` and `bids` have the shape
    (records, bins). The first record is the start, and the last one the result.
    """

    prices: Floats
    sweeps: Counts
    beta: Floats
    functional: Floats
    asks: Floats
    bids: Floats

    @property
    def book(self) -> Book:
        """The final profiles."""
        return Book(self.prices, self.asks[-1], self.bids[-1])


def metropolis(
    market: Market,
    start: ArrayLike | None = None,
    sweeps: int = 20_000,
    rng: draws.Seed = 1,
) -> Annealing:
    """Anneal a book. A sweep proposes one random change to each bin of each side.

    start: (asks, bids), each of shape (bins,); by default one order in every bin.

    The run is as long as it is told to be: compare its end with `stationary`. Markets deeper than
    the paper's need more sweeps.
    """
    sweeps = checks.whole_number("sweeps", sweeps, 1, MAX_MOVES // (2 * market.bins))
    generator = draws.generator(rng)
    start = np.ones((2, market.bins)) if start is None else start
    book = np.maximum(checks.starting_book(start, market.bins), LEAST_START)
    ask, bid = sides(market)
    entry = np.array([ask.inflow / ask.removal, bid.inflow / bid.removal])
    cancelling = (ask.delta / ask.removal, bid.delta / bid.removal)
    ratio = gas.rates_of(market).ratio

    marks = np.unique(np.append(np.geomspace(1, sweeps, RECORDS).round(), 0)).astype(np.int64)
    beta = np.geomspace(FIRST_BETA, LAST_BETA, sweeps + 1) / max(ask.phi, bid.phi, 1e-9)
    books = np.empty((marks.size, 2, market.bins))
    for record, (done, due) in enumerate(zip([0, *marks[:-1]], marks, strict=True)):
        _sweep(book, entry, cancelling, market.kappa, ratio, beta[done + 1 : due + 1], generator)
        books[record] = book
    descent = np.array([functional(market, *one) for one in books])
    return Annealing(market.prices, marks, beta[marks], descent, books[:, 0], books[:, 1])


@kernel
def _sweep(
    book: Floats,
    entry: Floats,
    cancelling: tuple[float, float],
    kappa: float,
    ratio: float,
    betas: Floats,
    generator: np.random.Generator,
) -> None:
    """One sweep at each β. A side's bins do not interact, so U or V serves for all its moves."""
    weights = np.empty(book.shape[1])
    for beta in betas:
        for side in range(2):
            if side == 0:
                gas.weigh_bids(book[1], ratio, weights)
            else:
                gas.weigh_asks(book[0], ratio, weights)
            for i in range(weights.size):
                # The 1 is the Jacobian of a move that is symmetric in ln(orders).
                pull = beta * entry[side, i] + 1
                move = PROPOSAL_WIDTH * (2 * generator.random() - 1) / math.sqrt(pull)
                change = book[side, i] * math.expm1(move)
                cost = beta * ((cancelling[side] + kappa * weights[i]) * change) - pull * move
                proposed = book[side, i] + change
                if cost < generator.standard_exponential() and FEWEST < proposed < MOST:
                    book[side, i] = proposed
