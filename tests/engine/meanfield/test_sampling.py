"""An integrator that is sampled under a budget, or taken up again."""

from dataclasses import replace

import numpy as np
import pytest

from engine import PRESETS, integrate
from engine.errors import InputError
from engine.meanfield import Integrator, transient

MARKET = replace(PRESETS["small"], bins=20)
TIMES = np.array([0, 0.5, 0.5, 2, 30, 31, 200])
models = pytest.mark.parametrize("model", ["gas", "order-book"])


def assert_close(books, run):
    """Within 20 times the tolerance of one step, as a share of a side's total."""
    exact = np.array([run.asks, run.bids])
    assert (np.abs(books - exact).sum(axis=2) <= 2e-4 * exact.sum(axis=2)).all()


@models
@pytest.mark.parametrize("budget", [1, 7, None])
def test_samples_under_a_budget_are_those_of_one_run(model, budget):
    integrator, books = Integrator(MARKET, model), np.zeros((2, 0, MARKET.bins))
    while books.shape[1] < TIMES.size:
        before = integrator.steps
        books = np.hstack((books, integrator.sample(TIMES[books.shape[1] :], budget)))
        assert budget is None or integrator.steps - before <= budget
    assert integrator.time == TIMES[-1]
    np.testing.assert_array_equal(books[:, -1], [integrator.asks, integrator.bids])
    assert_close(books, integrate(MARKET, TIMES, model, tolerance=1e-9))


@models
def test_a_run_is_taken_up_from_its_book_and_time(model):
    first = Integrator(MARKET, model)
    first.advance(2)
    second = Integrator(MARKET, model, (first.asks, first.bids), time=first.time)
    assert second.time == 2
    assert_close(second.sample(TIMES[3:]), integrate(MARKET, TIMES[3:], model, tolerance=1e-9))


def test_samples_after_a_change_start_from_the_book_before_it():
    integrator, formal = Integrator(MARKET), replace(MARKET, kappa=1e6, psi=10)
    start = integrator.sample([30])[:, 0]
    integrator.retune(formal)
    assert_close(
        integrator.sample(30 + TIMES), integrate(formal, TIMES, start=start, tolerance=1e-9)
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Integrator(MARKET, time=np.inf), "time must be a number from 0"),
        (lambda: Integrator(MARKET, start=[[np.nan] * 20] * 2, time=3), "start must hold"),
        (lambda: Integrator(MARKET, time=3).sample([2, 4]), "first time must be a number from 3"),
        (lambda: Integrator(MARKET).sample([1], 0), "max_steps"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_market_that_cannot_be_integrated_says_what_to_change(monkeypatch):
    monkeypatch.setattr(transient, "MAX_STEPS", 3)
    with pytest.raises(InputError, match="Lower kappa") as caught:
        integrate(MARKET, [100])
    assert isinstance(caught.value, ArithmeticError)
