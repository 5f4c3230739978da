"""The whole path from a located table to everything that can be measured in it."""

from dataclasses import dataclass, replace

from engine.data import calibration, ledger, table, trades
from engine.data.calibration import Calibration
from engine.data.layout import Layout
from engine.data.skipped import Skip
from engine.data.source import Grid
from engine.data.table import Reading
from engine.data.trades import Trading


@dataclass(frozen=True)
class Measurement:
    """Small enough to keep: it holds summaries, never the file's rows."""

    reading: Reading
    calibration: Calibration
    trading: Trading | None
    """None for adverts."""
    replaced: list[Skip]

    @property
    def verdict(self) -> str:
        return self.trading.verdict if self.trading else trades.NOT_IDENTIFIED


def measure(
    grid: Grid, layout: Layout, decimal: str | None = None, dates: str | None = None
) -> Measurement:
    """Measure the table that `layout.locate` found."""
    rows, reading = table.read(grid, layout, decimal, dates)
    is_log = layout.kind == "events"
    arrivals, mistyped = calibration.calibrate(rows, is_log)
    if not is_log:
        return Measurement(reading, arrivals, None, [])
    lives = ledger.follow(rows)
    reading = replace(reading, skipped=reading.skipped + lives.skipped)
    return Measurement(reading, arrivals, trades.study(rows, lives, mistyped), lives.replaced)
