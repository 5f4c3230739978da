"""rebop, in its sparse mode."""

import rebop

from benchmarks.peers.network import Network, Run


def prepare(network: Network) -> Run:
    solver = rebop.Gillespie()
    for reaction in network.reactions:
        solver.add_reaction(*reaction)

    def run(duration: float) -> list[float]:
        result = solver.run(network.start, duration, nb_steps=1, rng=1, sparse=True)
        return [result[name].item(-1) for name in network.start]

    return run
