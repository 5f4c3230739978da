"""How often a round's 95 % interval covers the ψ of 30 robots who play a notice board for 120 s.

    python -m benchmarks.game_coverage [--runs 400]

Exits with 1 if a share is more than three standard errors from 95 %.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from tests.engine.game.classroom import Classroom


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs, missed = parser.parse_args().runs, False
    for place, psi in enumerate((0, 0.05, 0.15)):
        found = []
        for run in range(runs):
            with tempfile.TemporaryDirectory() as folder:
                room = Classroom(Path(folder), seed=place * runs + run)
                number = room.robot_round("notice-board", robot_psi=psi)
                found.append(room.games.result(room.host, [number]).figures)
                room.games.close()
        estimated = [one for one in found if one["verdict"] == "estimated"]
        share = sum(one["psi_low"] <= psi <= one["psi_high"] for one in estimated) / runs
        mean = statistics.fmean(one["psi"] for one in estimated)
        print(f"ψ = {psi:g}: mean {mean:.4f}, covered in {share:.1%} of {runs}", flush=True)
        missed |= abs(share - 0.95) > 3 * (0.95 * 0.05 / runs) ** 0.5
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
