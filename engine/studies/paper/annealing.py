"""Figures 8 and 9: Metropolis finds the stationary profiles, at ψ = 0 and at ψ = 20."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from engine.market import Market, sides
from engine.meanfield import stationary
from engine.meanfield.functional import chemical_potentials, effective_energy, functional
from engine.meanfield.metropolis import Annealing, metropolis
from engine.phrases import phrase
from engine.presets import PRESETS
from engine.results import Book
from engine.stochastic import simulate
from engine.studies.paper import comparisons as compare
from engine.studies.paper import order_book
from engine.studies.paper.records import (
    Check,
    Curve,
    Difference,
    Experiment,
    Figure,
    Plan,
    Plot,
    Results,
)
from engine.studies.paper.runs import SIDES, Runs, at_rest, joined, profiles_plot

MARKETS = {8: Market(phi=10, delta=0.01, kappa=0.05), 9: PRESETS["formal"]}
COLD = compare.Allowance(1e-4, phrase("no runs to average, and the last β leaves far less noise"))
THERMAL_ERRORS = 4


def _plan(seed: int) -> Plan:
    return {
        "annealings": [partial(_anneal, number, seed) for number in MARKETS],
        "book": order_book.PROTOCOL.simulations(simulate, "order-book", MARKETS[9].bins, 10, seed),
        "book equation": [lambda: at_rest(stationary(MARKETS[9], "order-book"))],
    }


def _anneal(number: int, seed: int) -> Annealing:
    return metropolis(MARKETS[number], rng=np.random.SeedSequence([seed, number]))


def _summary(results: Results) -> tuple[Figure, ...]:
    informal, formal = results["annealings"]
    book, end = joined(results["book"]), at_rest(formal.book)
    figure = _figure(9, formal, {"order book": book})
    solved_book = joined(results["book equation"])
    references = {
        phrase("Metropolis against the simulated order book"): book,
        phrase("Metropolis against the order book’s equation, with its sharp edges"): solved_book,
    }
    simulated, solved = (
        compare.compare_profiles(name, end, runs, compare.OTHER_MODEL)
        for name, runs in references.items()
    )
    differences = (Difference(solved.name, solved.gap),)
    return (
        _figure(8, informal, {}),
        replace(figure, checks=(*figure.checks, simulated), differences=differences),
    )


def _figure(number: int, run: Annealing, beside: dict[str, Runs]) -> Figure:
    market = MARKETS[number]
    end, settled = run.book, stationary(market)
    excess = run.functional - functional(market, settled.asks, settled.bids)
    # Each of the 2 × bins coordinates holds 1/2β, once the book is in equilibrium.
    thermal = market.bins / run.beta
    drawn = {
        **beside,
        "start": at_rest(Book(run.prices, run.asks[0], run.bids[0])),
        "Metropolis": at_rest(end),
        "equation": at_rest(settled),
    }
    checks = [
        compare.compare_profiles(
            phrase("Metropolis against equation"), drawn["Metropolis"], drawn["equation"], COLD
        ),
        compare.compare_numbers(
            phrase("Last F above its minimum, against bins/β"),
            float(excess[-1]),
            float(thermal[-1]),
            THERMAL_ERRORS / math.sqrt(market.bins),
            phrase(
                "{errors} standard deviations of a χ² with {degrees} degrees",
                errors=THERMAL_ERRORS,
                degrees=2 * market.bins,
            ),
        ),
        _balance(market, end),
    ]
    sweeps = run.sweeps[1:].astype(float)
    descent = Curve("Metropolis", "", sweeps, excess[1:]), Curve("bins/β", "", sweeps, thermal[1:])
    potentials = _potentials("Metropolis", market, end) + _potentials("equation", market, settled)
    return Figure(
        number,
        (profiles_plot(drawn), Plot("descent", descent), Plot("potentials", potentials)),
        tuple(checks),
        phrase(
            "From one order in every bin, {sweeps:,} sweeps bring F’s height above its "
            "minimum down by {powers:.0f} powers of ten. The paper "
            "says that L is minimised; it is F = −L that has the minimum. Where a side is all but "
            "empty, its μ falls far below the plot.",
            sweeps=int(run.sweeps[-1]),
            powers=math.log10(excess[0] / excess[-1]),
        ),
    )


def _balance(market: Market, book: Book) -> Check:
    ask, _ = sides(market)
    return compare.compare_numbers(
        phrase("Energy E, the rate of trades, against arrivals less cancellations"),
        effective_energy(market, book.asks, book.bids),
        ask.phi - ask.delta * book.total_asks,
        COLD.share,
        compare.allowed(COLD),
    )


def _potentials(method: str, market: Market, book: Book) -> tuple[Curve, ...]:
    both = chemical_potentials(market, book.asks, book.bids)
    return tuple(Curve(method, side, book.prices, mu) for side, mu in zip(SIDES, both, strict=True))


EXPERIMENT = Experiment("Metropolis", tuple(MARKETS), _plan, _summary)
