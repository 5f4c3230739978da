"""The single events of a run, and a run that is sampled or taken up again."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PRESETS, Market, simulate
from engine.errors import InputError
from engine.observables import Tally
from engine.stochastic import Simulation
from engine.stochastic.events import ARRIVAL, BOTH, CANCELLATION, MAX_KEPT_EVENTS, NO_BIN, TRADE
from engine.stochastic.layout import ASK, BID
from tests.engine.stochastic.strategies import markets_and_models, starts

BUSY = Market(phi=10, delta=0.05, kappa=0.1, psi=1, sizes="exponential", bins=17)
FAR = 1e6


def book_of(simulation):
    return np.array([simulation.asks, simulation.bids])


def replay(book, events):
    """Change `book` in place, and check that each event was possible."""
    for kind, side, *bins in zip(*events[2:], strict=True):
        if kind == TRADE:
            assert 0 <= bins[ASK] <= bins[BID]
            assert book[ASK, bins[ASK]] > 0 and book[BID, bins[BID]] > 0
        else:
            assert bins[side] >= 0 and bins[1 - side] == NO_BIN
        for one in (ASK, BID) if side == BOTH else (side,):
            book[one, bins[one]] += 1 if kind == ARRIVAL else -1
            assert book[one, bins[one]] >= 0


@given(markets_and_models(), st.data())
def test_the_events_lead_from_the_starting_book_to_the_same_run(market_and_model, data):
    market, model = market_and_model
    book = data.draw(starts(market.bins))
    watched, unwatched = (Simulation(market, model, book, rng=5) for _ in range(2))
    watched.keep_events(MAX_KEPT_EVENTS)
    kinds = []
    for later in (replace(market, psi=market.psi / 2), market):
        began = watched.time
        assert watched.advance(FAR, 200) == unwatched.advance(FAR, 200)
        events = watched.take_events()
        assert events.total == events.time.size
        assert (np.diff([began, *events.time, watched.time]) >= 0).all()
        assert ((events.side == BOTH) == ((events.kind == TRADE) & (market.sizes == "unit"))).all()
        replay(book, events)
        assert (book == book_of(watched)).all() and (book == book_of(unwatched)).all()
        kinds += events.kind.tolist()
        watched.retune(later)
        unwatched.retune(later)
    assert watched.tally == unwatched.tally
    assert (kinds.count(ARRIVAL), kinds.count(TRADE)) == watched.tally[1:3]
    assert unwatched.take_events().total == 0


@pytest.mark.parametrize(("model", "passes_over"), [("gas", True), ("order-book", False)])
def test_only_the_bazaar_passes_over_a_better_price(model, passes_over):
    simulation = Simulation(replace(PRESETS["informal"], bins=30), model)
    simulation.keep_events(2)
    passed = []
    while len(passed) < 50:
        asks = simulation.asks
        simulation.advance(FAR, 1)
        events = simulation.take_events()
        if events.kind[-1] == TRADE:
            passed.append(asks[: events.ask_bin[-1]].any())
    assert any(passed) == passes_over


def test_a_heavy_stretch_keeps_its_end_and_counts_all():
    few, every = Simulation(BUSY), Simulation(BUSY)
    few.keep_events(100)
    every.keep_events(MAX_KEPT_EVENTS)
    few.advance(FAR, 3 * MAX_KEPT_EVENTS + 50)
    every.advance(FAR, 3 * MAX_KEPT_EVENTS - 50)
    every.take_events()
    every.advance(FAR, 100)
    kept, last = few.take_events(), every.take_events()
    assert (kept.total, last.total) == (few.events, 100)
    assert set(kept.kind) == {ARRIVAL, CANCELLATION, TRADE}
    np.testing.assert_array_equal(kept[1:], last[1:])
    few.keep_events(0)
    few.advance(FAR, 10)
    assert few.take_events().total == 0


@pytest.mark.parametrize("model", ["gas", "order-book"])
@pytest.mark.parametrize("budget", [1, 70, 10**6])
def test_samples_under_a_budget_are_those_of_one_run(model, budget):
    market, times = replace(BUSY, sizes="unit"), np.array([0, 0.5, 0.5, 2, 3, 9])
    simulation, stepped = Simulation(market, model), Simulation(market, model)
    books, tallies = [], []
    while len(books) < times.size:
        before = simulation.events
        samples = simulation.sample(times[len(books) :], budget)
        assert simulation.events - before <= budget
        books += list(samples.books.swapaxes(0, 1))
        tallies += [Tally(*row) for row in samples.tallies]
    assert simulation.time == times[-1]
    whole = simulate(market, times, model)
    np.testing.assert_array_equal(np.stack(books, axis=1), [whole.asks, whole.bids])
    for time, tally in zip(times, tallies, strict=True):
        stepped.advance(time)
        assert tally == stepped.tally


@pytest.mark.parametrize("model", ["gas", "order-book"])
def test_a_run_taken_up_later_is_the_same_run_moved_in_time(model):
    market, book = replace(BUSY, sizes="unit"), np.full((2, BUSY.bins), 3)
    early, late = (Simulation(market, model, book, time=time) for time in (0, 512))
    assert (late.time, late.tally) == (512, Tally())
    first, second = early.sample([0, 4], 10**6), late.sample([512, 516], 10**6)
    np.testing.assert_array_equal(second.books[:, 0], book)
    np.testing.assert_array_equal(first.books, second.books)
    np.testing.assert_array_equal(first.tallies, second.tallies)
    assert late.recent_trades(9)[0] == pytest.approx(early.recent_trades(9)[0] + 512)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Simulation(BUSY, time=-1), "time must be a number from 0"),
        (lambda: Simulation(BUSY, time=np.nan), "time must be"),
        (lambda: Simulation(BUSY, time="3"), "time must be"),
        (lambda: Simulation(BUSY, start=[[1] * 16] * 2, time=3), "17 bins each"),
        (lambda: Simulation(BUSY, start=[[0.5] * 17] * 2, time=3), "whole orders"),
        (lambda: Simulation(BUSY, time=3).sample([2, 4], 9), "first time must be a number from 3"),
        (lambda: Simulation(BUSY).sample([2, 1], 9), "times must rise"),
        (lambda: Simulation(BUSY).sample([], 9), "at least one time"),
        (lambda: Simulation(BUSY).sample([1], -1), "max_events"),
        (lambda: Simulation(BUSY).keep_events(MAX_KEPT_EVENTS + 1), "from 0 to 4096"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
