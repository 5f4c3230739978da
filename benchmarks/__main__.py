"""Every benchmark, one after another: `python -m benchmarks [NAME ...]`.

Each runs in a process of its own. `python -m benchmarks.NAME --help` shows the options of those
that have any. Leave the machine alone meanwhile.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

NAMES = (
    *("gillespie", "equation", "theory", "viewer", "network", "classroom"),
    *("game", "paper", "continuum", "fitting"),
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    broken = []
    for name in names:
        print(f"\n== {name}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        if subprocess.run(command, cwd=Path(__file__).parents[1]).returncode:
            broken.append(name)
    if broken:
        print(f"\nDid not run to the end: {', '.join(broken)}", file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
