"""GillesPy2's C++ solver."""

import gillespy2

from benchmarks.peers.network import Network, Run


def prepare(network: Network) -> Run:
    model = gillespy2.Model(name="market")
    for name, count in network.start.items():
        model.add_species(gillespy2.Species(name, count, mode="discrete"))
    # Its set-up grows with the number of parameters, so reactions with equal rates share one.
    rates = dict.fromkeys(reaction.rate for reaction in network.reactions)
    parameters = {rate: f"k{index}" for index, rate in enumerate(rates)}
    for rate, name in parameters.items():
        model.add_parameter(gillespy2.Parameter(name, repr(rate)))
    for index, (rate, reactants, products) in enumerate(network.reactions):
        taken, made = dict.fromkeys(reactants, 1), dict.fromkeys(products, 1)
        model.add_reaction(gillespy2.Reaction(f"r{index}", taken, made, rate=parameters[rate]))
    solver = gillespy2.SSACSolver(model)

    def run(duration: float) -> list[float]:
        solver.model.timespan([0, duration])
        result = solver.run(seed=1)
        return [result[name][-1] for name in network.start]

    return run
