from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from engine import integrate
from engine.phrases import Phrase
from engine.stochastic import simulate, simulate_agents
from engine.studies.paper import EXPERIMENTS, annealing, formal, informal, order_book, runs, small


def figures_of(experiment, seed=1):
    return experiment.summarise([task() for task in experiment.tasks(seed)])


def failures(figures):
    return [check.name for figure in figures for check in figure.checks if not check.passed]


@pytest.fixture(scope="module")
def figures():
    return {figure.number: figure for one in EXPERIMENTS for figure in figures_of(one)}


def test_every_result_figure_passes_its_checks(figures):
    assert list(figures) == [3, 4, 6, 7, 8, 9, 10, 11, 12, 13]
    assert list(figures) == [number for one in EXPERIMENTS for number in one.figures]
    assert all(figure.checks for figure in figures.values())
    assert failures(figures.values()) == []


@pytest.mark.parametrize(
    ("number", "bins"),
    [
        (4, {"agents": 500, "equation": 1000}),
        (7, {"agents": 500, "Gillespie": 300, "equation": 1000, "closed form": 1000}),
        (10, {"book agents": 500, "gas Gillespie": 100, "gas equation": 500}),
    ],
)
def test_profiles_are_on_the_lattices_of_the_paper(figures, number, bins):
    assert {curve.method: curve.x.size for curve in figures[number].plots[0].curves} == bins


def test_durations_runs_and_bands_are_those_of_the_paper(figures):
    for number, duration in ((3, 1500), (6, 1000), (11, 1500), (12, 1500)):
        for curve in figures[number].plots[0].curves:
            assert curve.x[-1] == duration
            assert (curve.sd is None) == ("equation" in curve.method)
    assert len(order_book.EXPERIMENT.plan(1)["agents"]) == 10
    assert [len(informal.EXPERIMENT.plan(1)[name]) for name in ("agents", "Gillespie")] == [10, 5]


def test_a_profile_holds_the_orders_of_the_last_750_totals(figures):
    for totals, profile in zip(
        figures[6].plots[0].curves, figures[7].plots[0].curves, strict=False
    ):
        area = profile.y.sum() * (profile.x[1] - profile.x[0])
        assert area == pytest.approx(totals.y[-750:].mean())


def test_the_order_book_starts_apart_and_the_gas_does_not():
    def starting_asks(protocol):
        return replace(protocol, duration=0).simulations(simulate, "gas", 100, 1, 1)[0]()

    apart, mixed = starting_asks(order_book.PROTOCOL), starting_asks(informal.PROTOCOL)
    assert apart.prices[apart.profiles[0, 0] > 0].min() > 100.5
    assert apart.prices[apart.profiles[0, 1] > 0].max() < 99.5
    assert mixed.prices[mixed.profiles[0, 0] > 0].min() < 99.5


def test_the_numbers_that_the_paper_prints_are_met(figures):
    printed = [check for figure in figures.values() for check in figure.checks if check.printed]
    ours = [check.value for check in printed]
    assert ours[:3] == pytest.approx([1.94e-8, 0.85e-5, 2.29e-3], rel=0.02, abs=0)
    assert round(ours[3]) == 3


def test_the_gap_at_the_edges_of_the_book_is_shown(figures):
    (whole,), (outer, deep, _) = figures[4].differences, figures[4].checks
    assert whole.gap > outer.gap > deep.gap


def test_the_result_depends_on_the_seed_and_not_on_the_order_of_tasks(figures):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda task: task(), small.EXPERIMENT.tasks(1)[::-1]))[::-1]
    assert small.EXPERIMENT.summarise(results)[0].checks == figures[12].checks
    assert figures_of(small.EXPERIMENT, seed=2)[0].checks != figures[12].checks


def test_an_equation_with_the_factor_one_half_fails(monkeypatch):
    def halved(market, *arguments):
        return integrate(replace(market, kappa=market.kappa / 2), *arguments)

    monkeypatch.setattr(runs, "integrate", halved)
    failed = failures(figures_of(informal.EXPERIMENT))
    for method in ("agents", "Gillespie"):
        assert f"Settled depth: {method} against equation" in failed
        assert f"Profiles: {method} against equation" in failed


def test_agents_that_cancel_a_tenth_too_fast_fail(monkeypatch):
    def impatient(market, *arguments):
        return simulate_agents(replace(market, delta=1.1 * market.delta), *arguments)

    monkeypatch.setattr(order_book, "simulate_agents", impatient)
    failed = failures(figures_of(order_book.EXPERIMENT))
    assert "Settled depth: agents against equation" in failed
    assert "Profiles: agents against equation, beyond 1 σ" in failed


def test_a_gas_of_half_the_selectivity_is_no_order_book(monkeypatch):
    market = replace(formal.PROTOCOL.market, psi=10)
    monkeypatch.setattr(formal, "PROTOCOL", replace(formal.PROTOCOL, market=market))
    failed = failures(figures_of(formal.EXPERIMENT))
    assert "Profiles: gas equation against book agents" in failed
    assert any("overestimation" in name for name in failed)


def test_an_annealing_that_is_cut_short_fails(monkeypatch):
    whole = annealing.metropolis
    monkeypatch.setattr(annealing, "metropolis", lambda market, rng: whole(market, None, 100, rng))
    for figure in figures_of(annealing.EXPERIMENT):
        assert not any(check.passed for check in figure.checks[:2])


def test_the_lattice_is_extrapolated_away():
    (limit,) = (task() for task in informal.PROTOCOL.continuous_equation("gas"))
    # The closed form's N = Δ (e^W − 1)/κ, which the equation has all but reached at its end.
    assert limit.totals[0, :, -1] == pytest.approx(np.full(2, 267.245), rel=2e-4)


def test_every_text_can_be_translated(figures):
    def plain(text):
        """The words within a phrase that no catalogue would see. A symbol has no space."""
        if isinstance(text, Phrase):
            return [found for value in text.values.values() for found in plain(value)]
        return [text] if isinstance(text, str) and " " in text else []

    for figure in figures.values():
        texts = [one.name for one in (*figure.checks, *figure.differences)]
        texts += [figure.remark, *(check.reason for check in figure.checks)]
        assert [found for text in texts for found in plain(text)] == []
