"""Books, trajectories and fluctuations. Theory is a line or a band, and simulation is dots."""

from typing import Any

import holoviews as hv
import numpy as np

from engine import checks
from engine.arrays import Floats
from engine.results import Book, Fluctuations, Trajectory
from market_continuum._looks import SIDES, band, dots, line, overlay

PRICE = hv.Dimension("price", label="price p")
TIME = hv.Dimension("time", label="time t")
DENSITY = hv.Dimension("density", label="density n", unit="orders / price")
TOTAL = hv.Dimension("total", label="total N", unit="orders")
_LEVEL_AXES = {"xlabel": TIME.label, "ylabel": TOTAL.pprint_label}
_IN_THE_BIN = hv.Dimension("orders", label="orders in the one bin")


def book_profile(book: Book, label: str | None) -> Any:
    return _profile(book, label or "stationary", simulated=False)


def book_totals(book: Book, label: str | None) -> Any:
    def level(side: str) -> Any:
        name = f"{side}, {label or 'stationary'}"
        return line(hv.HLines([getattr(book, side).sum()], TOTAL, label=name), side)

    return overlay([level(side) for side in SIDES], **_LEVEL_AXES)


def run_totals(run: Trajectory, label: str | None) -> Any:
    parts = []
    for side in SIDES:
        totals = (run.times, getattr(run, side).sum(axis=1))
        parts.append(_series(totals, TIME, TOTAL, side, label or _kind(run), _is_simulated(run)))
    return overlay(parts)


def run_profile(run: Trajectory, label: str | None, since: float | None = None) -> Any:
    last = float(run.times[-1])
    kept = run.times >= (last if since is None else checks.number("since", since, 0, last))
    mean = Book(run.prices, run.asks[kept].mean(axis=0), run.bids[kept].mean(axis=0))
    return _profile(mean, label or _kind(run), _is_simulated(run))


def noise_profile(noise: Fluctuations, label: str | None) -> Any:
    height, width = _height(noise.prices)
    parts = []
    for side in SIDES:
        mean, deviation = getattr(noise._book, side), getattr(noise, f"{side}_sd")
        edges = (np.maximum(mean - deviation, 0) / width, (mean + deviation) / width)
        name = f"{side}, {label or '± 1 sd'}"
        area = hv.Area((noise.prices, *edges), PRICE, [height, "upper"], label=name)
        parts.append(band(area, side))
    return overlay(parts)


def noise_totals(noise: Fluctuations, label: str | None) -> Any:
    parts = []
    for side in SIDES:
        mean, deviation = getattr(noise._book, side).sum(), getattr(noise, f"total_{side}_sd")
        edges = ([max(mean - deviation, 0)], [mean + deviation])
        span = hv.HSpans(edges, [TOTAL, "upper"], label=f"{side}, {label or '± 1 sd'}")
        parts.append(band(span, side))
    return overlay(parts, **_LEVEL_AXES)


def _profile(book: Book, label: str, simulated: bool) -> Any:
    height, width = _height(book.prices)
    curves = {side: (book.prices, getattr(book, side) / width) for side in SIDES}
    return overlay([_series(curves[side], PRICE, height, side, label, simulated) for side in SIDES])


def _height(prices: Floats) -> tuple[Any, float]:
    """A density, so that books on different bins agree. One price alone tells no bin's width."""
    if prices.size == 1:
        return _IN_THE_BIN, 1.0
    return DENSITY, float(prices[-1] - prices[0]) / (prices.size - 1)


def _series(data: tuple[Any, Any], x: Any, y: Any, side: str, label: str, simulated: bool) -> Any:
    # A line through one point would draw nothing.
    kind, look = (hv.Scatter, dots) if simulated or data[0].size == 1 else (hv.Curve, line)
    return look(kind(data, x, y, label=f"{side}, {label}"), side)


def _is_simulated(run: Trajectory) -> bool:
    return np.issubdtype(run.asks.dtype, np.integer)


def _kind(run: Trajectory) -> str:
    return "simulation" if _is_simulated(run) else "equation"
