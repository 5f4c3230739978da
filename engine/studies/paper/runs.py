"""Running a market as the paper does: its starts, its records, and their curves."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.market import Market, centred_prices, sides
from engine.meanfield import integrate
from engine.results import Book, Trajectory
from engine.stochastic.ensemble import Simulator, run_seeds
from engine.studies.paper.records import Curve, Plot, Task

SIDES = ("asks", "bids")
AVERAGED_RECORDS = 750
"""A stationary profile is the mean of this many last histograms, one for each unit of time."""
START_GAP = 0.5
"""Algorithm 1 starts no order nearer than this to the reference price, or on its wrong side."""
EXTRAPOLATED_FROM_BINS = 500


@dataclass(frozen=True, eq=False)
class Runs:
    """What is kept of some runs on one lattice. An equation counts as one run with no noise."""

    prices: Floats
    totals: Floats
    """By [run, side, time]; the times are 0, 1, 2 and so on."""
    profiles: Floats
    """Orders per bin, by [run, side, bin]."""


@dataclass(frozen=True)
class Protocol:
    """A market, how long it runs, and how it starts."""

    name: str
    market: Market
    duration: int
    start_orders: int
    """On each side. The paper does not print this number."""
    start_apart: bool
    """Whether the starting prices keep START_GAP, or follow the whole arrival law."""

    def simulations(
        self, simulator: Simulator, model: str, bins: int, runs: int, seed: int
    ) -> list[Task]:
        """One task a run. No two kinds of run share random numbers."""
        kind = zlib.crc32(f"{self.name} {simulator.__name__} {model} {bins}".encode())
        seeds = run_seeds(np.random.SeedSequence([seed, kind]), runs)
        return [partial(self._simulate, simulator, model, bins, one) for one in seeds]

    def equation(self, model: str, bins: int) -> list[Task]:
        return [partial(self._integrate, model, bins)]

    def continuous_equation(self, model: str) -> list[Task]:
        """The equation for continuous prices, which is what the agents have."""
        return [partial(self._extrapolate, model)]

    def _simulate(
        self, simulator: Simulator, model: str, bins: int, seed: np.random.SeedSequence
    ) -> Runs:
        market, rng = replace(self.market, bins=bins), np.random.default_rng(seed)
        start = rng.multinomial(self.start_orders, self._start_shares(market))
        return _kept(simulator(market, np.arange(self.duration + 1.0), model, start, rng))

    def _integrate(self, model: str, bins: int) -> Runs:
        market = replace(self.market, bins=bins)
        start = self.start_orders * self._start_shares(market)
        return _kept(integrate(market, np.arange(self.duration + 1.0), model, start))

    def _extrapolate(self, model: str) -> Runs:
        coarse, fine = (self._integrate(model, n * EXTRAPOLATED_FROM_BINS) for n in (1, 2))
        profiles = without_lattice(coarse.profiles, fine.profiles)
        return Runs(coarse.prices, 2 * fine.totals - coarse.totals, profiles)

    def _start_shares(self, market: Market) -> Floats:
        shares = np.array([side.mass for side in sides(market)])
        if self.start_apart:
            shares *= np.outer([1, -1], centred_prices(market)) > START_GAP
        return shares / shares.sum(axis=1, keepdims=True)


def joined(runs: Sequence[Runs]) -> Runs:
    totals, profiles = [one.totals for one in runs], [one.profiles for one in runs]
    return Runs(runs[0].prices, np.concatenate(totals), np.concatenate(profiles))


def at_rest(book: Book) -> Runs:
    """A stationary book, as a run that stays where it is."""
    profiles = np.array([[book.asks, book.bids]])
    return Runs(book.prices, profiles.sum(axis=2, keepdims=True), profiles)


def rebinned(profiles: Floats, bins: int) -> Floats:
    return profiles.reshape(*profiles.shape[:-1], bins, -1).sum(axis=-1)


def without_lattice(coarse: Floats, fine: Floats) -> Floats:
    """Orders in one bin always trade. That bias is of first order in the bins' width, so profiles
    on a lattice and on one twice as fine give those for continuous prices.
    """
    return 2 * rebinned(fine, coarse.shape[-1]) - coarse


def totals_plot(methods: dict[str, Runs]) -> Plot:
    curves = (
        _curves(method, np.arange(float(runs.totals.shape[2])), runs.totals)
        for method, runs in methods.items()
    )
    return Plot("totals", sum(curves, ()))


def profiles_plot(methods: dict[str, Runs]) -> Plot:
    """As densities, so that different lattices can share one plot."""
    curves = (
        _curves(method, runs.prices, runs.profiles / np.diff(runs.prices).mean())
        for method, runs in methods.items()
    )
    return Plot("profiles", sum(curves, ()))


def _curves(method: str, x: Floats, values: Floats) -> tuple[Curve, ...]:
    return tuple(
        Curve(
            method, side, x, runs.mean(axis=0), runs.std(axis=0, ddof=1) if len(runs) > 1 else None
        )
        for side, runs in zip(SIDES, values.swapaxes(0, 1), strict=True)
    )


def _kept(run: Trajectory) -> Runs:
    totals = np.array([[run.total_asks, run.total_bids]], dtype=np.float64)
    profiles = [side[-AVERAGED_RECORDS:].mean(axis=0) for side in (run.asks, run.bids)]
    return Runs(run.prices, totals, np.array([profiles]))
