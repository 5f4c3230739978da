"""The record of rows that were not used, and why."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

LISTED_ROWS = 5


class Skip(NamedTuple):
    reason: str
    total: int
    first_rows: tuple[int, ...]

    def __str__(self) -> str:
        rows = ", ".join(map(str, self.first_rows))
        more = f" and {self.total - LISTED_ROWS:,} more" if self.total > LISTED_ROWS else ""
        return f"{'Row' if self.total == 1 else 'Rows'} {rows}{more}: {self.reason}"


def skip(reason: str, rows: ArrayLike) -> list[Skip]:
    """The record for these rows, or an empty list if there are none."""
    numbers = np.sort(rows)
    return (
        [Skip(reason, numbers.size, tuple(numbers[:LISTED_ROWS].tolist()))] if numbers.size else []
    )
