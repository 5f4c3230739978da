import math
from dataclasses import replace

import numpy as np
import pytest

from engine import PRESETS, Histogram, Market, stationary, with_formality
from engine.studies import continuum
from engine.studies.continuum import SIDE, Layer, Patch, Point
from engine.studies.measure import QUANTITIES, events_per_lifetime

MARKET = Market(phi=15, delta=0.01, bins=40, sigma=2)


def filled(tasks):
    layer = Layer()
    layer.add(task() for task in tasks)
    return layer


def one_cell(value, error=math.nan):
    numbers = (np.full((1, len(QUANTITIES)), number) for number in (value, error))
    return filled([lambda: Patch(((0, 0),), *numbers)])


def test_the_ends_of_the_dial_are_cells_and_hold_the_stationary_depth():
    solved = filled(continuum.solved_map_tasks(MARKET))
    assert solved.done.all()
    for formality in (0, 1):
        market = with_formality(MARKET, formality)
        cell = continuum.nearest_cell(*continuum.place(market))
        assert continuum.market_at(MARKET, cell) == market
        assert solved.values("asks")[cell] == pytest.approx(stationary(market).total_asks)


def test_the_gap_is_noise_where_the_equation_holds_and_a_finding_where_it_fails():
    tasks = continuum.simulated_map_tasks(MARKET)
    simulated = filled(tasks[cell] for cell in [(0, 0), (0, 1), (0, 2), (3, 24), (24, 0)])
    gap = continuum.gap(filled(continuum.solved_map_tasks(MARKET)), simulated, "depth")
    assert (gap.share[0, :3] != 0).all()
    assert (gap.beyond_noise[0, :3] == 0).all()
    assert gap.beyond_noise[3, -1] > 0.3
    assert gap.beyond_noise[-1, 0] < -0.5
    assert math.isnan(gap.beyond_noise[10, 10])


@pytest.mark.parametrize(
    ("solved", "simulated", "error", "shown"),
    [(15, 10, 1, 0.5), (13, 10, 1, 0), (1e-9, 0, 0.01, 0), (1, 0, 0.01, math.inf), (2, 1, 0, 0)],
)
def test_a_gap_counts_only_beyond_its_error(solved, simulated, error, shown):
    gap = continuum.gap(one_cell(solved), one_cell(simulated, error), "crossed_pairs")
    assert gap.beyond_noise[0, 0] == shown


@pytest.mark.parametrize(("size", "stride"), [(0.1, 1), (2000, 1), (10_000, 2), (60_000, 4)])
def test_a_larger_market_gets_a_coarser_map_within_the_budget(size, stride):
    market = replace(MARKET, phi=size, delta=1)
    effort = continuum.map_effort(market)
    assert continuum.can_simulate(market)
    assert effort.stride == stride
    events = (continuum.BURN_IN + effort.lifetimes) * events_per_lifetime(market)
    assert events * len(range(0, SIDE, stride)) ** 2 <= continuum.MAX_MAP_EVENTS


def test_a_map_sharpens_as_cells_are_done():
    done, places = np.zeros((SIDE, SIDE), dtype=bool), np.indices((SIDE, SIDE))
    assert (continuum.stand_ins(done) == -1).all()
    for stride in continuum.LATTICES:
        for cell in continuum.cells():
            done[cell] |= continuum.coarsest(cell) == stride
        sources = np.divmod(continuum.stand_ins(done), SIDE)
        assert done[sources].all()
        assert np.abs(sources - places).max() == stride // 2


@pytest.mark.parametrize(
    "changes",
    [
        {"phi": 1000, "delta": 0.001},
        {"phi": (5, 20), "delta": (0, 0.01)},
        {"phi": 1e4, "arrival": Histogram((-1, 0, 3), (1, 2))},
    ],
)
def test_a_market_that_cannot_be_simulated_keeps_its_equation(changes):
    market = replace(MARKET, **changes)
    assert not continuum.can_simulate(market)
    assert not continuum.simulated_map_tasks(market)
    assert not any(point.simulated for point in continuum.cut_tasks(market))
    assert (filled(continuum.solved_map_tasks(market)).values("depth") > 0).all()


def test_a_market_that_never_settles_says_so():
    with pytest.raises(ValueError, match="Without cancellation"):
        continuum.solved_map_tasks(replace(MARKET, delta=0))[0]()


def test_the_cut_runs_from_far_off_to_the_order_book():
    tasks = continuum.cut_tasks(replace(PRESETS["formal"], bins=50))
    informal, formal, book = (
        tasks[Point(model, True, formality)]().values
        for model, formality in (("gas", 0.0), ("gas", 1.0), ("order-book", None))
    )
    assert informal["crossed_pairs"] > 1000 > formal["crossed_pairs"] == book["crossed_pairs"] == 0
    assert informal["distance"] > 4 * formal["distance"]


def test_the_cut_leaves_out_what_needs_unit_sizes():
    def models(**changes):
        return {point.model for point in continuum.cut_tasks(replace(MARKET, **changes))}

    assert models(lam=(2, 1)) == {"gas", "order-book", "instant"}
    assert models(sizes="exponential") == {"gas", "order-book"}
    assert models(sizes="exponential", lam=(2, 1)) == {"gas"}
