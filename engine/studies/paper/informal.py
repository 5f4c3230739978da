"""Figures 6 and 7: the informal market by agents, Gillespie, its equation and its closed form."""

from dataclasses import replace

from engine.meanfield import stationary
from engine.meanfield.closed_form import Constants, informal_solution, paper_constants
from engine.phrases import phrase
from engine.presets import PRESETS
from engine.stochastic import simulate, simulate_agents
from engine.studies.paper import comparisons as compare
from engine.studies.paper.records import Check, Experiment, Figure, Plan, Results
from engine.studies.paper.runs import (
    Protocol,
    Runs,
    at_rest,
    joined,
    profiles_plot,
    rebinned,
    totals_plot,
    without_lattice,
)

MARKET = replace(PRESETS["informal"], bins=1000)
PROTOCOL = Protocol("informal", MARKET, 1000, 100, start_apart=False)
GILLESPIE_BINS = 300
PRINTED = Constants(c=1.94e-8, c_a=0.85e-5, c_b=2.29e-3)
AS_PRINTED = {"C": "1.94 × 10⁻⁸", "C_a": "0.85 × 10⁻⁵", "C_b": "2.29 × 10⁻³"}


def _plan(seed: int) -> Plan:
    return {
        "agents": PROTOCOL.simulations(simulate_agents, "gas", 500, 10, seed),
        "Gillespie": PROTOCOL.simulations(simulate, "gas", GILLESPIE_BINS, 5, seed),
        "equation": PROTOCOL.equation("gas", MARKET.bins),
        "coarse": PROTOCOL.equation("gas", GILLESPIE_BINS),
        "continuous": PROTOCOL.continuous_equation("gas"),
        "closed form": [lambda: at_rest(informal_solution(MARKET))],
        "stationary": [_continuous_stationary],
        "constants": [
            lambda: paper_constants(MARKET),
            lambda: paper_constants(replace(MARKET, sizes="exponential")),
        ],
    }


def _continuous_stationary() -> Runs:
    coarse, fine = (at_rest(stationary(replace(MARKET, bins=n * MARKET.bins))) for n in (1, 2))
    profiles = without_lattice(coarse.profiles, fine.profiles)
    return Runs(coarse.prices, 2 * fine.totals - coarse.totals, profiles)


def _summary(results: Results) -> tuple[Figure, ...]:
    constants, with_half = results.pop("constants")
    runs = {name: joined(some) for name, some in results.items()}
    agents, gillespie = runs["agents"], runs["Gillespie"]
    coarse, continuous = runs["coarse"], runs["continuous"]
    by_agents = (phrase("agents against equation"), agents, continuous, compare.MEAN_FIELD)
    by_gillespie = (phrase("Gillespie against equation"), gillespie, coarse, compare.MEAN_FIELD)
    unbiased = _moved(gillespie, coarse, continuous)
    between = (phrase("agents against Gillespie"), agents, unbiased, compare.SAME_PROCESS)
    drawn = {name: runs[name] for name in ("agents", "Gillespie", "equation")}
    totals = Figure(
        6,
        (totals_plot(drawn),),
        (
            *compare.compare_depths(*by_agents, alike=[gillespie]),
            *compare.compare_depths(*by_gillespie, alike=[agents]),
            *compare.compare_depths(*between),
        ),
        phrase(
            "The lattice matters: the equation gives {coarse:.1f} orders a side on "
            "{coarse_bins} bins, {fine:.1f} on {fine_bins} and "
            "{continuous:.1f} for continuous prices. Each simulation is checked "
            "against its own, and Gillespie is moved by that bias before it meets the agents.",
            coarse=compare.depth(coarse),
            coarse_bins=GILLESPIE_BINS,
            fine=compare.depth(runs["equation"]),
            fine_bins=MARKET.bins,
            continuous=compare.depth(continuous),
        ),
    )
    exact = (phrase("closed form against equation"), runs["closed form"], runs["stationary"])
    profiles = Figure(
        7,
        (profiles_plot(drawn | {"closed form": runs["closed form"]}),),
        (
            *(compare.compare_profiles(*pair) for pair in (by_agents, by_gillespie, between)),
            compare.compare_profiles(*exact, compare.NUMERICAL),
            *_constant_checks(constants),
        ),
        phrase(
            "The paper’s constants need unit sizes, as in its simulations. With the factor "
            "1 − γ = ½ that its equation prints, C_a would be {ratio:.1f} times as large.",
            ratio=with_half.c_a / PRINTED.c_a,
        ),
    )
    return totals, profiles


def _moved(runs: Runs, source: Runs, target: Runs) -> Runs:
    """`runs`, shifted by the difference between two lattices' equations."""
    own, before, after = (
        rebinned(one.profiles, compare.COMMON_BINS) for one in (runs, source, target)
    )
    prices = rebinned(runs.prices, compare.COMMON_BINS) * compare.COMMON_BINS / runs.prices.size
    return Runs(prices, runs.totals + target.totals - source.totals, own + after - before)


def _constant_checks(constants: Constants) -> list[Check]:
    reason = phrase("2 %: the paper fits its constants, and prints two or three digits")
    return [
        compare.compare_numbers(
            phrase("Constant {symbol}", symbol=symbol),
            ours,
            theirs,
            0.02,
            reason,
            AS_PRINTED[symbol],
        )
        for symbol, ours, theirs in zip(AS_PRINTED, constants, PRINTED, strict=True)
    ]


EXPERIMENT = Experiment("informal market", (6, 7), _plan, _summary)
