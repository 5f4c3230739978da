"""What a lesson's market really does: in the long run, and in the sentence that a student sees."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np

from dashboard.ui.stage import frames
from dashboard.ui.stage.run import Run
from engine import stationary
from engine.market import sides
from engine.observables import crossed_pairs, mean_sizes, trading
from engine.stochastic import Simulation
from engine.stochastic.events import ARRIVAL, BOTH, MAX_KEPT_EVENTS, TRADE

BATCHES, SAMPLES_A_BATCH = 20, 400
LIFETIMES_A_BATCH = 40
PREDICTING_SECONDS, WATCHED_SECONDS = 10, range(20, 41)


@cache
def settled(market):
    """Each simulated observable has one value a batch, which gives its standard error."""
    ask, bid = sides(market)
    # A thin market is noisier and cheaper, so it runs for longer.
    stretch = 1 if ask.phi > 5 else 10
    batch = stretch * LIFETIMES_A_BATCH / min(ask.delta, bid.delta)
    simulation = Simulation(market, rng=1)
    simulation.advance(batch / 2)
    batches = [_batch(simulation, batch) for _ in range(BATCHES)]
    measured = {name: np.array([one[name] for one in batches]) for name in batches[0]}
    return SimpleNamespace(**measured, equation=stationary(market))


def _batch(simulation, duration):
    market, earlier = simulation.market, simulation.tally
    times = simulation.time + duration * np.arange(1, SAMPLES_A_BATCH + 1) / SAMPLES_A_BATCH
    asks, bids = simulation.record(times)
    tally = simulation.tally.since(earlier)
    total_asks, total_bids = asks.sum(axis=1), bids.sum(axis=1)
    crossed = crossed_pairs(asks, bids)
    return trading(market, tally)._asdict() | {
        "asks": total_asks.mean(),
        "bids": total_bids.mean(),
        "side": (total_asks + total_bids).mean() / 2,
        "ask_volume": total_asks.mean() * mean_sizes(market)[0],
        "bid_volume": total_bids.mean() * mean_sizes(market)[1],
        "totals": total_asks,
        "noise": total_asks.std(),
        "no_asks": (total_asks == 0).mean(),
        "crossed": crossed.mean(),
        "time_crossed": (crossed > 0).mean(),
        "trade_rate": tally.trades / duration,
        "price": market.reference + tally.price / max(tally.trades, 1),
        "profiles": np.array([asks.mean(axis=0), bids.mean(axis=0)]),
    }


def jackknife(function, batches):
    """Pseudo-values, whose scatter gives the error of a function of the batches' mean."""
    count, total = len(batches), batches.sum(axis=0)
    without = np.array([function((total - one) / (count - 1)) for one in batches])
    return count * function(total / count) - (count - 1) * without


def shared_area(profiles, book):
    """The share of their area that simulated (asks, bids) have in common with a theory's."""
    theory = np.array([book.asks, book.bids])
    both = np.minimum(profiles, theory).sum(axis=(-2, -1))
    return 2 * both / (profiles.sum(axis=(-2, -1)) + theory.sum())


@cache
def passed_over(market, gap):
    """For each batch, the share of trades that miss a side's best price by more than `gap`."""
    simulation = Simulation(market, rng=1)
    simulation.advance(1000)
    simulation.keep_events(MAX_KEPT_EVENTS)
    shares = []
    for _ in range(BATCHES):
        book, misses = np.array([simulation.asks, simulation.bids]), []
        simulation.record(np.array([simulation.time + MAX_KEPT_EVENTS / 5 / market.phi]))
        events = simulation.take_events()
        assert events.total == events.time.size
        for kind, side, *bins in zip(*events[2:], strict=True):
            if kind == TRADE:
                asks, bids = book[0].nonzero()[0], book[1].nonzero()[0]
                misses.append(max(bins[0] - asks[0], bids[-1] - bins[1]))
            for one in (0, 1) if side == BOTH else (side,):
                book[one, bins[one]] += 1 if kind == ARRIVAL else -1
        shares.append(np.mean(np.array(misses) > round(gap / market.bin_width)))
    return np.array(shares)


@cache
def watch(before, after, restart, seed):
    """Run a step as the Live page does. Returns the run, and the sentence's codes each second."""
    run = Run(replace(after if restart else before, seed=seed))
    for _ in range(0 if restart else PREDICTING_SECONDS):
        _one_second(run)
    run.retune(replace(after, seed=seed))
    sentences = []
    for second in range(1, WATCHED_SECONDS.stop):
        samples = _one_second(run)
        if second in WATCHED_SECONDS:
            sentences.append(frames.frame(run, samples, run.time, 1)["readouts"])
    return run, sentences


def _one_second(run):
    run.aim(1, round(frames.samples_a_second(run.market)))
    while (samples := run.collect()) is None:
        run.advance_equation()
        run.advance_simulation()
    return samples
