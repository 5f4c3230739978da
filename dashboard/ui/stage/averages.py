"""Time averages over a recent stretch, in bounded memory."""

import numpy as np

from engine.arrays import Floats

CHECKPOINTS = 48


class RecentSums:
    """A running sum with a few checkpoints, so that any recent stretch is one subtraction."""

    def __init__(self, size: int, time: float = 0.0) -> None:
        self._time = time
        self._sum = np.zeros(size)
        self._times, self._sums = [time], [self._sum]

    def add(self, time: float, amount: Floats, longest: float) -> None:
        """Add what accrued up to `time`. Stretches up to `longest` will be asked for."""
        if self._time - self._times[-1] >= longest / CHECKPOINTS and self._time > self._times[-1]:
            self._times.append(self._time)
            self._sums.append(self._sum)
        self._time, self._sum = time, self._sum + amount
        while len(self._times) > 1 and (
            self._times[1] <= time - longest or len(self._times) > 2 * CHECKPOINTS
        ):
            del self._times[0], self._sums[0]

    def over(self, stretch: float) -> tuple[float, Floats]:
        """The true length of about the last `stretch`, and the sum over it."""
        since = self._time - stretch
        nearest = min(range(len(self._times)), key=lambda k: abs(self._times[k] - since))
        return self._time - self._times[nearest], self._sum - self._sums[nearest]
