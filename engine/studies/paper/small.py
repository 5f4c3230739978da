"""Figures 12 and 13: the gas equation at ψ = 3 against an order book with few orders."""

from functools import partial

import numpy as np

from engine.phrases import phrase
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
ILLUSTRATION = compare.Allowance(0.1, phrase("the paper offers this fit only as an illustration"))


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
    name = phrase("gas equation against book agents")
    pair = (name, joined(results["continuous"]), drawn["book agents"])
    fitted = compare.compare_numbers(
        phrase("Best ψ at κ = {kappa:g}", kappa=MARKET.kappa),
        alone.psi.value,
        MARKET.psi,
        0.5 / MARKET.psi,
        phrase("the paper prints one digit, so ours must round to it"),
        printed=f"{MARKET.psi:g}",
    )
    return (
        Figure(
            12,
            (totals_plot(drawn),),
            compare.compare_depths(*pair, compare.OTHER_MODEL),
            phrase("With so few orders the band is wide, and ten runs can show only a large gap."),
        ),
        Figure(
            13,
            (profiles_plot(drawn),),
            (compare.compare_profiles(*pair, ILLUSTRATION), fitted),
            phrase(
                "Fitted to much longer runs, ψ = {psi:.2f} ± {error:.2f}, and "
                "the profiles still differ by {misfit}. With κ free too, the "
                "best is ψ = {joint_psi:.1f} and κ = {kappa:.1f} "
                "({joint_misfit}), and ψ from {low:.1f} to "
                "{high:.1f} does nearly as well: ψ alone is not a sharp temperature.",
                psi=alone.psi.value,
                error=alone.psi.error,
                misfit=compare.percent(alone.misfit),
                joint_psi=joint.psi.value,
                kappa=joint.market.kappa,
                joint_misfit=compare.percent(joint.misfit),
                low=joint.psi.low,
                high=joint.psi.high,
            ),
        ),
    )


EXPERIMENT = Experiment("small market", (12, 13), _plan, _summary)
