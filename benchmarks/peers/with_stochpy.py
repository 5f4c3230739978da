"""StochPy, the paper's tool, by the direct method and keeping only the last state."""

from pathlib import Path

import stochpy

from benchmarks.peers.network import Network, Run


def prepare(network: Network) -> Run:
    lines = []
    for index, (rate, reactants, products) in enumerate(network.reactions):
        taken, made = (" + ".join(names) or "$pool" for names in (reactants, products))
        lines += [
            f"R{index}:",
            f"    {taken} > {made}",
            "    " + "*".join([repr(rate), *reactants]),
        ]
    lines += [f"{name} = {count}" for name, count in network.start.items()]
    Path("market.psc").write_text("\n".join(lines) + "\n", encoding="ascii")
    solver = stochpy.SSA(
        model_file="market.psc", dir=str(Path.cwd()), IsInteractive=False, IsSeed=True
    )

    def run(duration: float) -> list[float]:
        solver.DoStochSim(end=duration, mode="time", IsOnlyLastTimepoint=True, quiet=True)
        result = solver.data_stochsim
        last = dict(zip(result.species_labels, result.species[-1], strict=True))
        return [last[name] for name in network.start]

    return run
