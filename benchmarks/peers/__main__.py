"""Time one peer on the job in the working folder. `benchmarks.peers.runner` starts this."""

import importlib
import importlib.metadata
import json
import os
import sys
import time
from pathlib import Path

from benchmarks.peers.network import Network, Reaction

NO_TIME = 1e-9
"""A run this short holds no event, so it measures what every run costs before its first."""


def _cpu_seconds() -> float:
    """With child processes, where GillesPy2 does its work."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def main(package: str) -> None:
    job = json.loads(Path("job.json").read_text(encoding="utf-8"))
    network = Network(job["start"], [Reaction(*one) for one in job["reactions"]])
    peer = importlib.import_module(f"benchmarks.peers.with_{package}")
    began = _cpu_seconds()
    run = peer.prepare(network)
    prepared = _cpu_seconds()
    run(NO_TIME)
    idled = _cpu_seconds()
    counts = run(job["duration"])
    ended = _cpu_seconds()
    result = {
        "version": importlib.metadata.version(package),
        "set_up": idled - began,
        "seconds": (ended - idled) - (idled - prepared),
        "counts": [int(count) for count in counts],
    }
    Path("result.json").write_text(json.dumps(result), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
