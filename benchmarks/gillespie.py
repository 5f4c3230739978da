"""Gillespie against its targets and its peers: `python -m benchmarks.gillespie`.

Each peer runs the same market from the same settled book, for as long as it can afford. Its speed
is simulated time per second of CPU, without its set-up or the fixed cost of a run. Its last book
must lie within four standard deviations of ours, over runs of the same length.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from benchmarks.peers.runner import PEERS, NoOutcome, reaction_network, run_peer
from benchmarks.table import report
from benchmarks.timing import best_seconds, compile_seconds
from engine import PRESETS, Market
from engine.arrays import Counts, Floats
from engine.market import centred_prices
from engine.observables import crossed_pairs
from engine.stochastic import Simulation, draws, simulate, simulate_agents
from engine.stochastic.draws import exponential, from_alias_table, uniform, with_words

INFORMAL = replace(PRESETS["informal"], bins=300)
FORMAL = replace(PRESETS["formal"], bins=100)
SETTLED = 1500
EVENTS = 500_000
FAR = 1e9


def settled(market: Market, model: str = "gas") -> Simulation:
    simulation = Simulation(market, model)
    simulation.advance(SETTLED)
    return simulation


def event_seconds(*simulations: Simulation) -> Floats:
    return best_seconds(*(partial(one.advance, FAR, EVENTS) for one in simulations)) / EVENTS


@njit(error_model="numpy")
def _draw_only(stream: draws.Words, table: NDArray[Any], events: int) -> float:
    """The draws of the cheapest event: its wait, its kind and its bin."""
    cursor, total = 0, 0.0
    for _ in range(events):
        cursor = with_words(stream, cursor, 3)
        drawn = exponential(stream, cursor) + uniform(stream, cursor + 1)
        total += drawn + from_alias_table(table, stream, cursor + 2)
        cursor += 3
    return total


def events() -> None:
    print("One event")
    stream, table = draws.random_words(1, draws.STREAM_WORDS), np.zeros(1024, draws.ALIAS_COLUMN)
    floor = best_seconds(partial(_draw_only, stream, table, EVENTS))[0] / EVENTS
    report("floor: its random numbers alone", f"{floor * 1e9:.1f} ns")
    for name, market, model in (
        ("informal", INFORMAL, "gas"),
        ("formal", FORMAL, "gas"),
        ("informal", PRESETS["informal"], "gas"),
        ("formal", PRESETS["formal"], "gas"),
        ("order book", FORMAL, "order-book"),
    ):
        finer = replace(market, bins=10 * market.bins)
        cost, finer_cost = event_seconds(settled(market, model), settled(finer, model))
        speed = f"{cost * 1e9:.1f} ns, {cost / floor:.0f} × floor, {1e-6 / cost:.1f} million/s"
        report(f"{name}, {market.bins} bins", speed, "≥ 5 million", cost <= 1 / 5e6)
        growth = finer_cost / cost
        report("  ten times the bins", f"{growth:.2f} ×", "≤ 1.5 ×", growth <= 1.5)


def threads() -> None:
    print("Threads")
    simulations = [settled(INFORMAL), settled(INFORMAL)]

    def on(pool: ThreadPoolExecutor) -> object:
        return list(pool.map(lambda one: one.advance(FAR, 4 * EVENTS), simulations))

    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        alone, together = best_seconds(
            partial(on, one), partial(on, two), rounds=10, clock=time.perf_counter
        )
    report("two against one", f"{alone / together:.2f} ×", "≥ 1.8 ×", alone >= 1.8 * together)


def waits() -> None:
    print("What a user waits for")
    compiling = compile_seconds("engine.simulate(engine.Market(), [1])")
    report("compiling the gas", f"{compiling:.1f} s")

    market, other = (replace(one, bins=200) for one in (INFORMAL, FORMAL))
    live = settled(market)
    create, advance, retune_twice = 1e6 * best_seconds(
        lambda: Simulation(market),
        lambda: live.advance(FAR, 1),
        lambda: [live.retune(one) for one in (other, market)],
        rounds=500,
        clock=time.perf_counter,
    )
    costs = f"{create:.0f}, {advance:.1f} and {retune_twice / 2:.0f} µs"
    report("creation, advance and retune, 200 bins", costs)

    times = np.arange(SETTLED + 1)
    for name in ("informal", "formal"):
        run = partial(simulate_agents, PRESETS[name], times)
        report(f"agents, {name}, T = {SETTLED}", f"{best_seconds(run, rounds=5)[0] * 1e3:.0f} ms")


def measures(market: Market, book: Counts) -> Floats:
    """Each side's depth and summed prices, and the crossed pairs."""
    return np.r_[book.sum(axis=1), book @ centred_prices(market), crossed_pairs(*book)]


def disagreement(market: Market, start: Counts, duration: float, book: Counts) -> float:
    """How far `book` lies from ours in its worst measure, in standard deviations."""
    runs = (simulate(market, [duration], start=start, rng=seed) for seed in range(100))
    ours = np.array([measures(market, np.vstack((run.asks, run.bids))) for run in runs])
    distance = np.abs(measures(market, book) - ours.mean(axis=0))
    return float((distance / np.maximum(ours.std(axis=0, ddof=1), 1e-9)).max())


def peers(name: str, market: Market, target: float, python: str, cap: float) -> None:
    simulation = settled(market)
    start = np.array([simulation.asks, simulation.bids])
    network = reaction_network(market, start)
    print(f"Peers: the {name} market, {market.bins} bins, {len(network.reactions):,} reactions")
    for peer in PEERS:
        began, before = simulation.time, simulation.events
        ours = event_seconds(simulation)[0]
        event_rate = (simulation.events - before) / (simulation.time - began)
        expected_events = peer.work / len(network.reactions)
        duration = expected_events / event_rate
        try:
            outcome = run_peer(peer, network, duration, python, cap)
        except NoOutcome as reason:
            report(peer.name, str(reason))
            continue
        theirs = outcome.seconds / expected_events
        distance = disagreement(market, start, duration, outcome.book)
        cost = f"{theirs * 1e6:,.1f} µs an event; set-up {outcome.set_up:.1f} s"
        report(f"{peer.name} ({outcome.version})", cost)
        report(f"  its book at T = {duration:.0f}", f"{distance:.1f} s.d.", "< 4", distance < 4)
        ratio = f"{theirs / ours:,.0f} × as fast, at {ours * 1e9:.1f} ns"
        report("  ours", ratio, f"≥ {target:,} ×", theirs >= target * ours)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true", help="time only the engine")
    parser.add_argument(
        "--peers-python", default=sys.executable, help="the Python that has the peers installed"
    )
    parser.add_argument(
        "--cap", type=float, default=80, help="seconds for one peer on one market (default: 80)"
    )
    options = parser.parse_args(arguments)
    events()
    threads()
    waits()
    if not options.no_peers:
        python = str(Path(options.peers_python).absolute())
        peers("informal", INFORMAL, 2500, python, options.cap)
        peers("formal", FORMAL, 300, python, options.cap)


if __name__ == "__main__":
    main()
