"""Figures 12 and 13: the gas equation at ψ = 3 against an order book with few orders."""

from functools import partial

import numpy as np

from engine.presets import PRESETS
from engine.stochastic import simulate_agents
from engine.studies import temperature
from engine.studies.paper import comparisons as compare
from engine.studies.paper.records import Experiment, Figure, Plan, Results
from engine.studies.paper.runs import Protocol, joined, profiles_plot, totals_plot

MARKET = PRESETS["small"]
SIZE = 100
"""φ/Δ."""
HISTOGRAM_BINS = 100
"""They only count the agents. On 500, so few orders leave a plot of spikes."""
# The paper gives no bins, duration or runs here; the last two are those of its large order book.
PROTOCOL = Protocol("small", MARKET, 1500, 5, start_apart=True)
ILLUSTRATION = compare.Allowance(0.1, "the paper offers this fit only as an illustration")


def _plan(seed: int) -> Plan:
    return {
        "book agents": PROTOCOL.simulations(
            simulate_agents, "order-book", HISTOGRAM_BINS, 10, seed
        ),
        "gas equation": PROTOCOL.equation("gas", 500),
        "continuous": PROTOCOL.continuous_equation("gas"),
        "fits": [partial(_fits, seed)],
    }


def _fits(seed: int) -> tuple[temperature.Fit, temperature.Fit]:
    book = temperature.simulate_book(SIZE, rng=np.random.SeedSequence([seed, SIZE]))
    return temperature.fit_psi(book, MARKET.kappa), temperature.fit_psi_and_kappa(book)


def _summary(results: Results) -> tuple[Figure, ...]:
    ((alone, joint),) = results["fits"]
    drawn = {name: joined(results[name]) for name in ("book agents", "gas equation")}
    pair = ("gas equation against book agents", joined(results["continuous"]), drawn["book agents"])
    fitted = compare.compare_numbers(
        f"Best ψ at κ = {MARKET.kappa:g}",
        alone.psi.value,
        MARKET.psi,
        0.5 / MARKET.psi,
        "the paper prints one digit, so ours must round to it",
        printed=f"{MARKET.psi:g}",
    )
    return (
        Figure(
            12,
            (totals_plot(drawn),),
            compare.compare_depths(*pair, compare.OTHER_MODEL),
            "With so few orders the band is wide, and ten runs can show only a large gap.",
        ),
        Figure(
            13,
            (profiles_plot(drawn),),
            (compare.compare_profiles(*pair, ILLUSTRATION), fitted),
            f"Fitted to much longer runs, ψ = {alone.psi.value:.2f} ± {alone.psi.error:.2f}, and "
            f"the profiles still differ by {compare.percent(alone.misfit)}. With κ free too, the "
            f"best is ψ = {joint.psi.value:.1f} and κ = {joint.market.kappa:.1f} "
            f"({compare.percent(joint.misfit)}), and ψ from {joint.psi.low:.1f} to "
            f"{joint.psi.high:.1f} does nearly as well: ψ alone is not a sharp temperature.",
        ),
    )


EXPERIMENT = Experiment("small market", (12, 13), _plan, _summary)
