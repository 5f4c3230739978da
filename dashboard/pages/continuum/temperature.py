"""Effective temperature against system size: the gas that best mimics each order book."""

import math
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dashboard import widgets
from dashboard.core.jobs import Job
from dashboard.pages.continuum import words
from dashboard.pages.continuum.easel import Easel, Work, grid
from dashboard.plots.continuum_temperature import HEIGHT, TemperaturePlot
from dashboard.core.viewer import Viewer
from engine import PRESETS, Market
from engine.studies import continuum

if TYPE_CHECKING:
    from engine.studies.temperature import Estimate, Fit

SIZES = (30, 60, 100, 200, 500, 1000, 2000)
PAPER = PRESETS["small"]
PLOTS = {
    "psi": ("Best ψ", "selectivity ψ", PAPER.psi),
    "kappa": ("Best κ", "meeting rate κ", math.log10(PAPER.kappa)),
    "misfit": ("What the fit misses", "% of orders misplaced", math.nan),
}
INTRODUCTION = (
    '<h3>Effective temperature against system size</h3><p class="muted">The paper mimics one small '
    "order book with the gas equation at ψ = 3, an inverse temperature, and leaves open how that "
    "depends on size. Here each size is simulated and fitted, in the paper's setting: unit sizes, "
    "equal sides, Gaussian arrivals, σ = 1 and Δ = 0.01.</p>"
)
KEY = {
    "dot": "ψ and κ fitted together ± 2 standard errors",
    "fill": "misfit within 1 point of the best",
    "hollow": "the range reaches the limit of κ",
    "fixed": f"ψ fitted at the paper's κ = {PAPER.kappa:g}",
    "paper": "the paper",
    "size": "your φ/Δ",
}


class Fits(NamedTuple):
    size: int
    free: "Fit"
    fixed: "Fit"


@cache
def fits_at(size: int) -> Fits:
    from engine.studies import temperature  # Its optimisers would delay the first map.

    book = temperature.simulate_book(size)
    return Fits(size, temperature.fit_psi_and_kappa(book), temperature.fit_psi(book))


class Temperature:
    def __init__(self, viewer: Viewer, easel: Easel) -> None:
        self._easel, self._work = easel, Work(viewer)
        self._size = math.nan
        self._fits: list[Fits] = []
        self._slots = [
            easel.slot(
                partial(TemperaturePlot, name, title, label, SIZES),
                partial(self._paint, name),
                HEIGHT,
            )
            for name, (title, label, _) in PLOTS.items()
        ]
        self._key, self._finding = words.pane(), words.pane(words.notes(["Computing…"]))
        self.view = widgets.card(
            words.pane(INTRODUCTION),
            grid("maps", *(slot.view for slot in self._slots)),
            self._key,
            self._finding,
        )

    def aim(self, market: Market) -> None:
        self._size = continuum.system_size(market)
        in_range = SIZES[0] <= self._size <= SIZES[-1]
        where = words.number(self._size) + ("" if in_range else ", off this axis")
        self._key.object = words.key(KEY | {"size": f"{KEY['size']} = {where}"})
        self._easel.refresh(*self._slots)

    def start(self) -> None:
        if not self._fits:
            self._work.start([partial(fits_at, size) for size in SIZES], self._report)

    def pause(self) -> None:
        self._work.drop()

    def _report(self, job: Job) -> None:
        if job.succeeded:
            self._fits = [job.results[at] for at in range(job.total)]
            self._finding.object = _finding(self._fits) + _table(self._fits)
            self._easel.refresh(*self._slots)
        elif job.error:
            self._finding.object = words.notes([], [f"The fits failed: {job.error}."])

    def _paint(self, name: str, plot: TemperaturePlot) -> None:
        def numbers(fit: "Fit") -> tuple[float, ...]:
            misfit = 100 * fit.misfit
            return {"psi": fit.psi, "kappa": fit.log_kappa}.get(name, (misfit, 0, misfit, misfit))

        plot.show(
            np.array([one.size for one in self._fits], dtype=float),
            np.array([numbers(one.free) for one in self._fits]).reshape(-1, 4),
            np.array([numbers(one.fixed)[0] for one in self._fits]),
            np.array([one.free.at_limit for one in self._fits], dtype=bool),
        )
        plot.show_marks(self._size, (continuum.system_size(PAPER), PLOTS[name][2]))


def _finding(fits: list[Fits]) -> str:
    first, last = fits[0], fits[-1]
    worst = max(one.free.misfit for one in fits)
    return (
        f"<p><b>There is no single temperature.</b> From φ/Δ = {first.size} to {last.size} the "
        f"best ψ goes from {first.free.psi.value:.1f} to about {last.free.psi.value:.0f}, and κ "
        f"must move with it; the fit then misplaces at most {100 * worst:.0f}&nbsp;% of the "
        f"orders. At the paper's κ, ψ goes only from {first.fixed.psi.value:.1f} to "
        f"{last.fixed.psi.value:.1f}, but the fit ends {100 * last.fixed.misfit:.0f}&nbsp;% off. "
        "ψ and κ trade off along a valley, so the band, not the error bar, says how well each is "
        "determined.</p>"
    )


def _table(fits: list[Fits]) -> str:
    def spelt(estimate: "Estimate") -> list[str]:
        cells = [f"{estimate.value:.2f} ± {estimate.error:.2f}"]
        return [*cells, f"{estimate.low:.1f} to {estimate.high:.1f}"]

    header = ["φ/Δ", "Best ψ", "Its range", "Best log₁₀ κ", "Its range", "Misfit"]
    header += [f"ψ at κ = {PAPER.kappa:g}", "Its range", "Misfit"]
    rows = [
        [
            f"{size}{' (at the limit of κ)' * free.at_limit}",
            *(*spelt(free.psi), *spelt(free.log_kappa), f"{100 * free.misfit:.1f} %"),
            *(*spelt(fixed.psi), f"{100 * fixed.misfit:.1f} %"),
        ]
        for size, free, fixed in fits
    ]
    return words.table("The fits in numbers", header, rows)
