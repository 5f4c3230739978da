"""Run a peer in a process of its own, so that it can fail, be stopped, or live in another venv."""

import contextlib
import json
import math
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.peers.network import Network, Reaction
from engine.arrays import Counts
from engine.market import Market, sides


class Peer(NamedTuple):
    name: str
    package: str
    work: float
    """Events × reactions in the timed run, chosen to outweigh the peer's fixed cost of a run."""
    rebuilt: bool = False
    """Whether its C++ is compiled with -O2, which the peer itself does not do."""
    least_cap: float = 0
    """Seconds below which it is not worth starting."""


PEERS = (
    Peer("rebop, sparse", "rebop", 6e8),
    Peer("GillesPy2, C++", "gillespy2", 3e9, least_cap=400),
    Peer("GillesPy2, rebuilt with -O2", "gillespy2", 5e9, rebuilt=True),
    Peer("StochPy", "stochpy", 5e7),
)


class Outcome(NamedTuple):
    version: str
    set_up: float
    seconds: float
    book: Counts


class NoOutcome(Exception):
    """The message says why a peer gave no result."""


def reaction_network(market: Market, start: Counts) -> Network:
    """The gas with unit sizes. The frequent reactions come first, which suits a linear search."""
    asks, bids = ([f"{letter}{k}" for k in range(market.bins)] for letter in "AB")
    reactions = []
    for names, side in zip((asks, bids), sides(market), strict=True):
        for name, inflow in zip(names, side.inflow.tolist(), strict=True):
            reactions += [Reaction(inflow, [], [name]), Reaction(side.delta, [name], [])]
    for gap in range(market.bins):
        rate = market.kappa * math.exp(market.psi * gap * market.bin_width)
        reactions += [
            Reaction(rate, [asks[k], bids[k + gap]], []) for k in range(market.bins - gap)
        ]
    return Network(dict(zip(asks + bids, start.ravel().tolist(), strict=True)), reactions)


def run_peer(peer: Peer, network: Network, duration: float, python: str, cap: float) -> Outcome:
    """Run `peer` with the interpreter `python`, for at most `cap` seconds with its set-up."""
    if cap < peer.least_cap:
        raise NoOutcome(f"not run: its set-up takes minutes; try --cap {peer.least_cap:g}")
    root = str(Path(__file__).resolve().parents[2])
    with tempfile.TemporaryDirectory() as folder:
        job = {**network._asdict(), "duration": duration}
        Path(folder, "job.json").write_text(json.dumps(job), encoding="utf-8")
        # StochPy writes to the home folder, and GillesPy2 looks for scons on the path.
        path = os.pathsep.join((folder, str(Path(python).parent), os.environ.get("PATH", "")))
        if peer.rebuilt:
            _write_optimising_compiler(Path(folder, "g++"))
        settings = {"HOME": folder, "TMPDIR": folder, "PATH": path, "PYTHONPATH": root}
        with subprocess.Popen(
            [python, "-m", "benchmarks.peers", peer.package],
            cwd=folder,
            env={**os.environ, **settings, "MPLBACKEND": "agg"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as process:
            try:
                output = _output(process, cap)
            finally:
                _stop(process)
        if f"No module named '{peer.package}'" in output:
            raise NoOutcome("not installed")
        result_file = Path(folder, "result.json")
        if not result_file.exists():
            lines = output.strip().splitlines() or [f"exit code {process.returncode}"]
            raise NoOutcome(f"failed: {lines[-1][:120]}")
        result = json.loads(result_file.read_text(encoding="utf-8"))
    book = np.reshape(result["counts"], (2, -1))
    return Outcome(result["version"], result["set_up"], result["seconds"], book)


def _output(process: "subprocess.Popen[str]", cap: float) -> str:
    """Wait for the peer, unless it runs out of time or would exhaust the machine's memory."""
    most = psutil.virtual_memory().total / 2
    for _ in range(math.ceil(cap)):
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=1)[0]
        with contextlib.suppress(psutil.NoSuchProcess):
            if sum(member.memory_info().rss for member in _family(process)) > most:
                raise NoOutcome(f"stopped at {most / 1e9:.0f} GB, half of this machine's memory")
    raise NoOutcome(f"stopped at the cap of {cap:g} s, set-up included")


def _family(process: "subprocess.Popen[str]") -> list[psutil.Process]:
    peer = psutil.Process(process.pid)
    return [*peer.children(recursive=True), peer]


def _write_optimising_compiler(script: Path) -> None:
    """GillesPy2 has no setting for its flags, so it finds this script in place of g++."""
    compiler = shutil.which("g++")
    if compiler is None:
        raise NoOutcome("failed: g++ is not installed")
    # Optimising the generated rate laws too would take minutes.
    script.write_text(
        '#!/bin/sh\ncase "$*" in *template.cpp*) level=0 ;; *) level=2 ;; esac\n'
        f'exec {shlex.quote(compiler)} -O$level "$@"\n',
        encoding="utf-8",
    )
    script.chmod(0o755)


def _stop(process: "subprocess.Popen[str]") -> None:
    """End the peer, with any compiler or solver that it has started."""
    if process.poll() is not None:
        return
    for member in _family(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()
