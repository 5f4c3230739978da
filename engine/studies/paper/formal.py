"""Figures 10 and 11: the gas at ψ = 20 against the order book."""

from dataclasses import replace

from engine.phrases import phrase
from engine.presets import PRESETS
from engine.stochastic import simulate, simulate_agents
from engine.studies.paper import comparisons as compare
from engine.studies.paper.records import Check, Experiment, Figure, Plan, Results
from engine.studies.paper.runs import Protocol, Runs, joined, profiles_plot, totals_plot

PROTOCOL = Protocol("formal", PRESETS["formal"], 1500, 100, start_apart=True)
GILLESPIE_BINS, EQUATION_BINS = 100, 500


def _plan(seed: int) -> Plan:
    # The paper gives no numbers of runs here; these are those of its informal market.
    return {
        "book agents": PROTOCOL.simulations(simulate_agents, "order-book", 500, 10, seed),
        "gas Gillespie": PROTOCOL.simulations(simulate, "gas", GILLESPIE_BINS, 5, seed),
        "gas equation": PROTOCOL.equation("gas", EQUATION_BINS),
        "continuous": PROTOCOL.continuous_equation("gas"),
        "book equation": PROTOCOL.equation("order-book", EQUATION_BINS),
        "coarse book": PROTOCOL.simulations(simulate, "order-book", GILLESPIE_BINS, 10, seed),
    }


def _summary(results: Results) -> tuple[Figure, ...]:
    runs = {name: joined(some) for name, some in results.items()}
    agents, gillespie, coarse = runs["book agents"], runs["gas Gillespie"], runs["coarse book"]
    drawn = {name: runs[name] for name in ("book agents", "gas Gillespie", "gas equation")}
    by_gillespie = phrase("gas against book, both by Gillespie on {bins} bins", bins=GILLESPIE_BINS)
    pairs = (
        (phrase("gas equation against book agents"), runs["continuous"], agents),
        (by_gillespie, gillespie, coarse),
    )
    profiles = Figure(
        10,
        (profiles_plot(drawn),),
        tuple(compare.compare_profiles(*pair, compare.OTHER_MODEL) for pair in pairs),
        phrase(
            "The agreement belongs to this pair of κ and ψ. With ψ raised alone the simulation "
            "comes closer to the order book, but the equation leaves it: try it in Live."
        ),
    )
    totals = Figure(
        11,
        (totals_plot(drawn),),
        (
            *(one for pair in pairs for one in compare.compare_depths(*pair, compare.OTHER_MODEL)),
            _overestimate(runs["gas equation"], runs["book equation"]),
        ),
        phrase(
            "Gillespie lies below the rest, at {gillespie:.0f} orders a side against "
            "the agents’ {agents:.0f}. Much of that is the paper’s coarse lattice: on "
            "the same {bins} bins the order book itself holds {book:.0f}. "
            "What remains is noise and the finite ψ.",
            gillespie=compare.depth(gillespie),
            agents=compare.depth(agents),
            bins=GILLESPIE_BINS,
            book=compare.depth(coarse),
        ),
    )
    return profiles, totals


def _overestimate(gas: Runs, book: Runs) -> Check:
    share = compare.OTHER_MODEL.share
    either_way = compare.compare_numbers(
        phrase("The paper’s “slight overestimation”: gas equation against book equation"),
        compare.depth(gas),
        compare.depth(book),
        share,
        phrase(
            "above 0, as the paper reports, and slight, which we read as {share}",
            share=compare.percent(share),
        ),
    )
    return replace(either_way, low=0.0)


EXPERIMENT = Experiment("formal limit", (10, 11), _plan, _summary)
