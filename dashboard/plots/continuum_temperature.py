"""A fitted quantity against the size of the order book that it was fitted to."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.plots.continuum_base import (
    POINT,
    SEGMENT,
    LayeredPlot,
    bars,
    outline,
    tick_formatter,
)
from dashboard.ui.theme import LIGHT, Palette
from engine.arrays import Floats

HEIGHT = 280


class TemperaturePlot(LayeredPlot):
    def __init__(
        self, name: str, title: str, label: str, sizes: Sequence[float], look: tuple[Palette, bool]
    ) -> None:
        super().__init__(
            f"temperature_{name}",
            _layers,
            look,
            height=HEIGHT,
            title=title,
            xlabel="system size φ/Δ",
            ylabel=label,
            logx=True,
            xlim=(sizes[0] / 1.2, sizes[-1] * 1.2),
            xticks=list(sizes),
            show_grid=True,
        )
        self.figure.xaxis.formatter = tick_formatter()
        self.figure.yaxis.formatter = tick_formatter(log=name == "kappa")

    def show(self, sizes: Floats, free: Floats, fixed: Floats, at_limit: Any) -> None:
        """`free` is by [size, (value, error, low, high)]; `fixed` is the value at the paper's κ."""
        value, error, low, high = free.T
        self.fill("valley", **outline(sizes, low, high))
        self.fill("errors", **bars(sizes, value - 2 * error, value + 2 * error))
        self.fill("best", x=sizes[~at_limit], y=value[~at_limit])
        self.fill("limited", x=sizes[at_limit], y=value[at_limit])
        self.fill("fixed", x=sizes, y=fixed)
        self.span_y(0, low, high, value + 2 * error, fixed)

    def show_marks(self, current_size: float, paper: tuple[float, float]) -> None:
        sizes = [current_size] if 0 < current_size < np.inf else []
        start, end = self.figure.y_range.start, self.figure.y_range.end
        self.fill("current", **bars(sizes, [start] * len(sizes), [end] * len(sizes)))
        self.fill("paper", x=[paper[0]], y=[paper[1]])


def _layers() -> dict[str, Any]:
    hollow = {"fill_color": LIGHT.surface, "line_color": LIGHT.text, "line_width": 1.5}
    return {
        "valley": hv.Area(POINT).opts(color=LIGHT.muted, alpha=0.22, line_width=0),
        "current": hv.Segments(SEGMENT).opts(color=LIGHT.muted, line_width=1),
        "fixed": hv.Curve(POINT).opts(color=LIGHT.warning, line_width=2),
        "errors": hv.Segments(SEGMENT).opts(color=LIGHT.text, line_width=1.5),
        "best": hv.Scatter(POINT).opts(color=LIGHT.text, size=7),
        "limited": hv.Scatter(POINT).opts(**hollow, size=7),
        "paper": hv.Scatter(POINT).opts(**hollow, marker="diamond", size=12),
    }
