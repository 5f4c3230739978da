import math
from dataclasses import replace

import numpy as np
import pytest

from engine import Market, fluctuations, stationary, with_formality
from engine.errors import InputError
from engine.studies import continuum, measure, theory_maps
from engine.studies.continuum import Layer, Patch, Point
from engine.studies.measure import QUANTITIES

MARKET = Market(phi=15, delta=0.01, bins=40, sigma=2)
CORNERS = [(row, first + step) for row, first in ((0, 0), (3, 20), (24, 0)) for step in range(5)]
"""A bazaar, strict selection among slow meetings, and blind fast meetings."""


def filled(tasks, chosen=CORNERS):
    layer = Layer()
    layer.add(tasks[index]() for index in chosen)
    return layer


def test_one_simulation_judges_both_equations_and_the_noise():
    simulated = filled(continuum.simulated_map_tasks(MARKET))
    survival, noise = (
        filled(tasks(MARKET))
        for tasks in (theory_maps.survival_map_tasks, theory_maps.noise_map_tasks)
    )
    gas, aged = (continuum.gap(layer, simulated, "depth").share for layer in (noise, survival))
    assert np.isfinite(aged).sum() == 15
    assert np.nanmax(np.abs(gas)) > 0.5
    assert np.nanmax(np.abs(aged)) < 0.15
    market = continuum.market_at(MARKET, (3, 24))
    relative = fluctuations(market).total_asks_sd / stationary(market, "survival").total_asks
    assert theory_maps.relative_noise(noise, survival)[3, 24] == pytest.approx(relative, rel=1e-4)
    # The approximation holds in the bazaar, whose five cells are independent runs.
    seen = theory_maps.relative_noise(simulated, simulated)
    ratios = (seen / theory_maps.relative_noise(noise, survival))[0, :5]
    assert abs(ratios.mean() - 1) < 4 * ratios.std(ddof=1) / math.sqrt(5)


@pytest.mark.parametrize(("bins", "stride"), [(100, 1), (200, 2), (500, 4)])
def test_a_finer_lattice_gets_a_coarser_map(bins, stride):
    market = replace(MARKET, bins=bins)
    assert theory_maps.stride(market) == stride
    assert list(theory_maps.survival_map_tasks(market))[1] == (0, stride)


def test_the_score_judges_both_equations_at_the_same_measured_cells():
    def layer(values, errors=1.0):
        made, ones = Layer(), np.ones(len(QUANTITIES))
        cells = tuple((0, column) for column in range(len(values)))
        made.add([Patch(cells, np.outer(values, ones), errors * np.outer(np.sign(values), ones))])
        return made

    # The fourth value is within noise of 0, and the survival map lacks the fifth.
    simulated, gas = layer([100, 100, 100, 2, 100]), layer([110, 50, 300, 90, 900])
    score = theory_maps.score(gas, layer([101, 98, 95, 90]), simulated, "depth")
    assert (*score.gas, *score.survival, *score[2:]) == pytest.approx((0.5, 2, 0.02, 0.05, 0.01, 3))
    assert theory_maps.score(gas, Layer(), simulated, "depth") is None


@pytest.mark.parametrize("cell", [(3, 0), (3, 24), (21, 20), (24, 0)])
def test_the_noise_of_a_total_needs_no_more_bins_than_the_map_takes(cell):
    market = replace(MARKET, bins=200)
    mapped = filled(theory_maps.noise_map_tasks(replace(market, bins=120)), [cell])
    exact = fluctuations(continuum.market_at(market, cell)).total_asks_sd
    assert mapped.values("depth_sd")[cell] == pytest.approx(exact, rel=0.02)


def test_the_cut_has_the_survival_equation():
    point = theory_maps.survival_cut_tasks(MARKET)[Point("survival", False, 0.5)]()
    book = stationary(with_formality(MARKET, 0.5), "survival")
    assert point.values["asks"] == pytest.approx(book.total_asks)


def test_too_many_bins_are_named():
    with pytest.raises(InputError, match="bins must be at most"):
        theory_maps.survival_map_tasks(replace(MARKET, bins=5000))[0, 0]()


def test_the_survival_equation_s_trades_are_the_simulation_s_where_the_gas_fails():
    market = Market(phi=20, delta=0.01, kappa=0.01, psi=20, bins=100)
    run = measure.sample(market, burn_in=10, lifetimes=50, rng=1)
    aged, gas = measure.solve(market, "survival"), measure.solve(market)
    for name in ("depth", "crossed_pairs", "fill_rate", "gain_per_trade", "efficiency"):
        apart = [abs(one.values[name] - run.values[name]) / run.errors[name] for one in (aged, gas)]
        assert apart[0] < 4 < apart[1], name


def test_a_short_run_measures_the_poisson_noise_without_bias():
    market = Market(phi=(2, 1), delta=0.01, kappa=0, bins=5)
    runs = [measure.sample(market, burn_in=8, lifetimes=20, rng=seed) for seed in range(300)]
    variances = np.array([run.values["depth_sd"] ** 2 for run in runs])
    assert abs(variances.mean() - 150) < 3 * variances.std() / math.sqrt(len(runs))
    claimed = math.sqrt(np.mean([run.errors["depth_sd"] ** 2 for run in runs]))
    noise = 3 / math.sqrt(2 * len(runs))
    assert 1 - noise < claimed / np.sqrt(variances).std() < 1.25 * (1 + noise)
