"""Figures 3 and 4: the order book's agents against its master equation."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from engine.market import Market
from engine.meanfield import stationary
from engine.phrases import phrase
from engine.stochastic import simulate, simulate_agents
from engine.studies.paper import comparisons as compare
from engine.studies.paper.records import Check, Difference, Experiment, Figure, Plan, Results
from engine.studies.paper.runs import Protocol, Runs, joined, profiles_plot, totals_plot

PROTOCOL = Protocol("order book", Market(phi=20, delta=0.01), 1500, 100, start_apart=True)
DEEP_PHI, DEEP_BINS, DELTA = 1000, 500, 0.01
DEEP = replace(PROTOCOL, name="deep order book", market=Market(DEEP_PHI, DELTA))
EDGE = 1.0
"""The best quotes lie near 0.8 σ from the reference price, and wander less than this far."""


def _plan(seed: int) -> Plan:
    return {
        "agents": PROTOCOL.simulations(simulate_agents, "order-book", 500, 10, seed),
        "equation": PROTOCOL.equation("order-book", 1000),
        "continuous": PROTOCOL.continuous_equation("order-book"),
        "deep Gillespie": DEEP.simulations(simulate, "order-book", DEEP_BINS, 5, seed),
        "deep equation": DEEP.equation("order-book", DEEP_BINS),
        "threshold": [_threshold],
    }


def _threshold() -> Check:
    """A result from outside the paper: the share of orders that a deep book never fills."""
    coarse, fine = (
        stationary(Market(DEEP_PHI, DELTA, bins=n * DEEP_BINS), "order-book").total_asks
        for n in (2, 4)
    )
    w = float(special.lambertw(1 / math.e).real)
    return compare.compare_numbers(
        phrase(
            "Unfilled share at φ = {phi}: equation against the Stigler–Luckock threshold",
            phi=DEEP_PHI,
        ),
        (2 * fine - coarse) * DELTA / DEEP_PHI,
        w / (1 + w),
        1e-3,
        phrase("0.1 %: the threshold is a limit, and this book holds 20,000 orders a side"),
    )


def _summary(results: Results) -> tuple[Figure, ...]:
    agents, equation, continuous = (
        joined(results[name]) for name in ("agents", "equation", "continuous")
    )
    drawn = {"agents": agents, "equation": equation}
    pair = (phrase("agents against equation"), agents, continuous, compare.MEAN_FIELD)
    remark = phrase(
        "The drawn equation settles at {drawn:.1f} orders a side. Orders in one "
        "bin always trade, while the agents have continuous prices, so the checks use the "
        "equation’s limit for narrow bins, {limit:.1f}.",
        drawn=compare.depth(equation),
        limit=compare.depth(continuous),
    )
    totals = Figure(3, (totals_plot(drawn),), compare.compare_depths(*pair), remark)

    whole = compare.compare_profiles(*pair)
    beyond = phrase("agents against equation, beyond {edge:g} σ", edge=EDGE)
    outer = beyond, _outer(agents), _outer(continuous)
    deep = joined(results["deep Gillespie"]), joined(results["deep equation"])
    profiles = Figure(
        4,
        (profiles_plot(drawn),),
        (
            compare.compare_profiles(*outer, compare.MEAN_FIELD),
            compare.compare_profiles(
                phrase("Gillespie against equation at φ = {phi}", phi=DEEP_PHI),
                *deep,
                compare.MEAN_FIELD,
            ),
            *results["threshold"],
        ),
        phrase(
            "The equation’s inner edges are too sharp: in the simulation the best quotes wander, "
            "and round them off. That gap is real at the paper’s size, and closes in a deeper book."
        ),
        (Difference(phrase("{comparison}, edges included", comparison=whole.name), whole.gap),),
    )
    return totals, profiles


def _outer(runs: Runs) -> Runs:
    beyond = np.abs(runs.prices - PROTOCOL.market.reference) > EDGE
    return replace(runs, profiles=runs.profiles * beyond)


EXPERIMENT = Experiment("order book", (3, 4), _plan, _summary)
