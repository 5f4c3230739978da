"""The cut along the formality dial: one observable a plot, and the profiles as small multiples."""

from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from dashboard.plots.continuum_base import POINT, SEGMENT, LayeredPlot, bars, outline
from dashboard.ui.theme import LIGHT, Palette
from engine import Market
from engine.arrays import Floats
from engine.market import sides

CUT_HEIGHT, PROFILE_HEIGHT = 230, 190
TAIL = 0.001
"""The share of arrivals that a profile leaves out at each end."""
SIDES = {"asks": LIGHT.ask, "bids": LIGHT.bid}


class Series(NamedTuple):
    formality: Floats
    value: Floats
    error: Floats


class CutPlot(LayeredPlot):
    def __init__(self, name: str, title: str, unit: str, look: tuple[Palette, bool]) -> None:
        super().__init__(
            f"cut_{name}",
            _cut_layers,
            look,
            height=CUT_HEIGHT,
            title=title,
            xlabel="formality",
            ylabel=unit,
            xlim=(-0.04, 1.04),
            xticks=[0, 0.5, 1],
            show_grid=True,
        )
        self.figure.yaxis.ticker.desired_num_ticks = 4
        self.add_hover(["simulation"], [("formality", "@x{0.0}"), ("simulation", "@text")])

    def show(
        self, equation: Series, instant: Series, runs: Series, texts: list[str], order_book: float
    ) -> None:
        self.fill("equation", x=equation.formality, y=equation.value)
        self.fill("instant", x=instant.formality, y=instant.value)
        self.fill("simulation", x=runs.formality, y=runs.value, text=texts)
        low, high = runs.value - 2 * runs.error, runs.value + 2 * runs.error
        self.fill("errors", **bars(runs.formality, low, high))
        self.fill("order_book", x=[-1, 2], y=[order_book] * 2)
        self.span_y(equation.value, instant.value, runs.value, low, high, order_book)


class ProfilePlot(LayeredPlot):
    def __init__(self, formality: float, look: tuple[Palette, bool]) -> None:
        super().__init__(
            f"profile_{round(100 * formality)}",
            _profile_layers,
            look,
            height=PROFILE_HEIGHT,
            title=f"Formality {formality:g}",
            xlabel="price p",
            ylabel="density n",
            show_grid=True,
        )
        self.figure.axis.ticker[0].desired_num_ticks = 3
        self.figure.axis.ticker[1].desired_num_ticks = 3

    def show(self, market: Market, books: dict[str, Floats | None], top: float) -> None:
        """`books` are the simulation, the equation and the order_book. `top` is in orders a bin."""
        for layer, book in books.items():
            prices = market.prices if book is not None else np.empty(0)
            for index, side in enumerate(SIDES):
                density = book[index] / market.bin_width if book is not None else prices
                if layer == "simulation":
                    self.fill(f"{layer}_{side}", **outline(prices, 0 * density, density))
                else:
                    self.fill(f"{layer}_{side}", x=prices, y=np.float32(density))
        arrived = np.cumsum(sum(side.mass for side in sides(market))) / 2
        first, last = market.prices[np.searchsorted(arrived, [TAIL, 1 - TAIL])]
        self.figure.x_range.update(start=first - market.bin_width, end=last + market.bin_width)
        self.span_y(0, top / market.bin_width)


def _cut_layers() -> dict[str, Any]:
    return {
        "order_book": hv.Curve(POINT).opts(color=LIGHT.good, line_width=2, line_dash="dashed"),
        "equation": hv.Curve(POINT).opts(color=LIGHT.muted, line_width=2.5),
        "instant": hv.Curve(POINT).opts(color=LIGHT.warning, line_width=2, line_dash="dotted"),
        "errors": hv.Segments(SEGMENT).opts(color=LIGHT.text, line_width=1.5),
        "simulation": hv.Scatter(POINT).opts(color=LIGHT.text, size=5),
    }


def _profile_layers() -> dict[str, Any]:
    dashed = {"color": LIGHT.good, "line_width": 1.5, "line_dash": [4, 3]}
    layers = {f"order_book_{side}": hv.Curve(POINT).opts(**dashed) for side in SIDES}
    for side, colour in SIDES.items():
        layers[f"simulation_{side}"] = hv.Area(POINT).opts(color=colour, alpha=0.3, line_width=0)
        layers[f"equation_{side}"] = hv.Curve(POINT).opts(color=colour, line_width=2)
    return layers
