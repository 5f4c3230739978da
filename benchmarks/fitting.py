"""Time and peak memory of a fit, on a log of 307,000 rows and on ten times that.

    python -m benchmarks.fitting [EVENT_LOG.csv[.gz]]

With no file it simulates a slow market, which is the harder case: every trade has hundreds of
pairs to choose from. The larger log is ten copies, as ten markets. Each figure is the best of three
fresh processes; the peer is pandas.read_csv of the same file, which only parses it. The call is
made twice, since the first in a process also starts numba, unless each trade has few pairs to
choose from.
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from engine import Market
from engine.data.samples import as_csv
from engine.stochastic.agents import agent_log

_CHILD = """
import json, sys, time
{setup}
start = time.process_time()
{call}
seconds = time.process_time() - start
try:  # Unlike getrusage, this does not count the parent's memory.
    peak = next(int(l.split()[1]) for l in open("/proc/self/status") if l.startswith("VmHWM"))
except OSError:
    peak = float("nan")
start = time.process_time()
{call}
print(json.dumps([seconds, time.process_time() - start, peak * 1024 / 1e6]))
"""
CONTENDERS = {
    "fit": ("from engine.data import fit", "fit(sys.argv[1])"),
    "pandas.read_csv": ("import pandas", "pandas.read_csv(sys.argv[1])"),
}


def run(name: str, path: Path) -> tuple[float, float, float]:
    """CPU seconds of the first call and of the second, and the peak MB of the first."""
    setup, call = CONTENDERS[name]
    command = [sys.executable, "-c", _CHILD.format(setup=setup, call=call), str(path)]
    first, second, peak = json.loads(subprocess.check_output(command))
    return first, second, peak


def main() -> None:
    if len(sys.argv) > 1:
        data = Path(sys.argv[1]).read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    else:
        log = agent_log(Market(phi=20, delta=0.05, kappa=0.01, psi=2), 4750)
        data = as_csv(log | {"time": log["time"].round(4), "price": log["price"].round(4)})
    header, *rows = data.splitlines(keepends=True)
    if b"market" in header:
        sys.exit("Give a log with no market column: the copies need it.")
    print("| rows | MB | what | first call, CPU s | × peer | second call | × peer | peak MB |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            path = Path(folder) / f"{copies}.csv"
            with path.open("wb") as file:
                file.write(b"market," + header)
                for copy in range(copies):
                    file.writelines(b"%d,%s" % (copy, row) for row in rows)
            best = {name: min(run(name, path) for _ in range(3)) for name in CONTENDERS}
            peer = best["pandas.read_csv"]
            for name, (first, second, peak) in best.items():
                print(
                    f"| {copies * len(rows):,} | {path.stat().st_size / 1e6:.0f} | {name} "
                    f"| {first:.2f} | {first / peer[0]:.1f} | {second:.2f} "
                    f"| {second / peer[1]:.1f} | {peak:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
