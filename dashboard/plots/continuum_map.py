"""A map over ψ and log κ, with the dial's path, the paper's settings and the current market."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import BasicTicker, CustomJSHover
from bokeh.palettes import Viridis256, interp_palette

from dashboard.plots.continuum_base import POINT, TICK_CODE, LayeredPlot, tick_formatter
from dashboard.ui.theme import DARK, LIGHT, Palette
from engine import PRESETS, Market, with_formality
from engine.arrays import Floats
from engine.studies.continuum import LOG_KAPPAS, PSI_SIGMAS, SIDE, Layer, place

HEIGHT = 400
GAP_LIMIT = 60.0
"""Per cent. The scale is fixed, so that a small gap is pale on any map."""
# Neither end is the colour of asks or of bids, and they differ for colour-blind viewers too.
GAP_COLOURS = {
    LIGHT: ("#00551F", "#5AAE61", "#E4E7EC", "#A777B8", "#5B1170"),
    DARK: ("#9BE5A0", "#3F9150", "#333C49", "#9563AD", "#EBC2FF"),
}
HOVER_CODE = f"""
if (isNaN(value)) return "–";
if (!isFinite(value)) return "∞";
return ((tick, log) => {{ {TICK_CODE} }})(+value.toPrecision(Number(format)), false);
"""


class MapPlot(LayeredPlot):
    def __init__(self, name: str, look: tuple[Palette, bool]) -> None:
        super().__init__(
            name,
            _layers,
            look,
            height=HEIGHT,
            title=name.capitalize(),
            xlabel="selectivity ψ",
            ylabel="meeting rate κ",
            xticks=PSI_SIGMAS[::4].tolist(),
            yticks=LOG_KAPPAS[::3].tolist(),
            xlim=_edges(PSI_SIGMAS),
            ylim=_edges(LOG_KAPPAS),
        )
        self._diverging = name == "gap"
        self.figure.yaxis.formatter = tick_formatter(log=True)
        self._mapper = self.layers["cells"].glyph.color_mapper
        self._bar = self.figure.below[-1]
        self._bar.update(
            height=10,
            padding=4,
            bar_line_color=None,
            major_tick_line_color=None,
            formatter=tick_formatter(),
            ticker=BasicTicker(desired_num_ticks=5),
        )
        error = "" if name == "equation" else " ± @error{2}"
        number = CustomJSHover(code=HOVER_CODE)
        self.add_hover(
            ["cells"],
            [("ψ", "@psi{3}"), ("κ", "@kappa{3}"), (name, "@value{3}" + error)],
            formatters=dict.fromkeys(("@psi", "@kappa", "@value", "@error"), number),
        )
        for layer in ("paper", "current_halo", "current"):
            self.layers[layer].level = "overlay"  # Whole, also on the map's edge.
        self.figure.grid.visible = False
        self._mark_the_paper()
        self.restyle(look)

    def restyle(self, look: tuple[Palette, bool]) -> None:
        super().restyle(look)
        colours = interp_palette(GAP_COLOURS[look[0]], 121) if self._diverging else Viridis256[::2]
        self._mapper.update(palette=colours, nan_color="rgba(0, 0, 0, 0)")
        self.layers["names"].glyph.background_fill_color = look[0].surface

    def show_scale(self, title: str, low: float, high: float, log: bool = False) -> None:
        self._mapper.update(low=low, high=high)
        self._bar.title = title
        self._bar.formatter.args = {"log": log}

    def show_cells(
        self, market: Market, layer: Layer, shade: Floats, value: Floats, error: Floats
    ) -> None:
        """`shade` picks the colour; `value` and `error` are for the tooltip."""
        psi, kappa = np.meshgrid(PSI_SIGMAS / market.sigma, 10**LOG_KAPPAS)
        grids = {"image": shade, "value": value, "error": error}
        grids |= {"psi": layer.spread_out(psi), "kappa": layer.spread_out(kappa)}
        (left, right), (bottom, top) = _edges(PSI_SIGMAS), _edges(LOG_KAPPAS)
        frame = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        with np.errstate(over="ignore"):
            self.fill("cells", **frame, **{key: [np.float32(grid)] for key, grid in grids.items()})

    def show_market(self, market: Market) -> None:
        """A market off the map is marked at its edge."""
        x, y = place(market)
        x, y = min(x, PSI_SIGMAS[-1]), max(y, LOG_KAPPAS[0])
        for layer in ("current_halo", "current"):
            self.fill(layer, x=[x], y=[y])
        self.figure.xaxis.axis_label = "selectivity ψ" + ("" if market.sigma == 1 else " × σ")

    def _mark_the_paper(self) -> None:
        x, y = zip(*(place(with_formality(Market(), end)) for end in (0, 1)), strict=True)
        for layer in ("dial_halo", "dial"):
            self.fill(layer, x=x, y=y)
        x, y = zip(*map(place, PRESETS.values()), strict=True)
        self.fill("paper", x=x, y=y)
        # Beside the dial, not on it.
        sides = ["right" if one > PSI_SIGMAS[SIDE // 2] else "left" for one in x]
        beside = [
            one + (1.3 if side == "left" else -1.3) for one, side in zip(x, sides, strict=True)
        ]
        heights = [
            one - (0.45 if side == "left" else -0.45) for one, side in zip(y, sides, strict=True)
        ]
        self.fill("names", x=beside, y=heights, text=list(PRESETS), side=sides)
        self.layers["names"].glyph.update(
            text_align="side", background_fill_alpha=0.85, padding=(4, 1), border_radius=3
        )


def _edges(axis: Floats) -> tuple[float, float]:
    half = (axis[1] - axis[0]) / 2
    return float(axis[0] - half), float(axis[-1] + half)


def _layers() -> dict[str, Any]:
    # Marks are white on black in both themes, since they stand on the map's own colours.
    ring = {"size": 20, "fill_alpha": 0}
    return {
        "cells": hv.Image((PSI_SIGMAS, LOG_KAPPAS, np.eye(SIDE))).opts(
            colorbar=True, colorbar_position="bottom"
        ),
        "dial_halo": hv.Curve(POINT).opts(color="black", line_width=4, alpha=0.55),
        "dial": hv.Curve(POINT).opts(color="white", line_width=2),
        "paper": hv.Scatter(POINT).opts(
            marker="diamond", size=14, fill_color="white", line_color="black"
        ),
        "current_halo": hv.Scatter(POINT).opts(**ring, line_color="black", line_width=5),
        "current": hv.Scatter(POINT).opts(**ring, line_color="white", line_width=2.5),
        "names": hv.Labels([(1, 1, "")], vdims="text").opts(text_color=LIGHT.text),
    }
