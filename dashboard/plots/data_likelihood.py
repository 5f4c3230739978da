"""The likelihood curve of ψ, with its 95 % interval."""

import holoviews as hv
import numpy as np
from scipy.interpolate import PchipInterpolator

from dashboard.plots.data_arrivals import framed
from dashboard.ui.theme import LIGHT
from engine.data.likelihood import DROP
from engine.data.trades import Trading

DEPTH = 4 * DROP


def likelihood_plot(trading: Trading) -> hv.Overlay:
    grid, values = trading.curve
    curve = PchipInterpolator(grid, values)
    psi = np.linspace(grid[0], grid[-1], 200)
    inside = np.linspace(trading.psi_low, min(trading.psi_high, grid[-1]), 100)
    band = hv.Area((inside, np.full(inside.size, -DEPTH), curve(inside)), vdims=["y", "y2"])
    return framed(
        [
            band.opts(fill_color=LIGHT.accent, fill_alpha=0.15, line_alpha=0),
            hv.HLine(-DROP).opts(color=LIGHT.muted, line_width=1.5, line_dash="dashed"),
            hv.Curve((psi, curve(psi))).opts(color=LIGHT.accent, line_width=2.5),
        ],
        "ψ (per unit of price)",
        "log-likelihood − its maximum",
        xlim=(grid[0], grid[-1]),
        ylim=(-DEPTH, 0.6),
    )
