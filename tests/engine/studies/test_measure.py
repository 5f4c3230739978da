import math
from dataclasses import replace

import numpy as np
import pytest

from engine import Market, simulate, stationary
from engine.observables import spread
from engine.studies import measure

BAZAAR = Market(phi=15, delta=0.01, kappa=0.01, bins=50)
SHORT = {"burn_in": 5, "lifetimes": 25}


def test_a_market_without_trades_is_poisson_with_the_known_error():
    market = Market(phi=(2, 1), delta=0.01, kappa=0, bins=10)
    runs = [measure.sample(market, burn_in=8, lifetimes=20, rng=seed) for seed in range(300)]
    asks = np.array([run.values["asks"] for run in runs])
    # The time average of an immigration–death process over 20 lifetimes.
    variance = 200 * 2 * (1 - 1 / 20) / 20
    assert abs(asks.mean() - 200) < 3 * math.sqrt(variance / len(runs))
    claimed = np.array([run.errors["asks"] ** 2 for run in runs])
    assert abs(claimed.mean() - variance) < 3 * claimed.std() / math.sqrt(len(runs))
    assert runs[0].values["fill_rate"] == 0 < runs[0].errors["fill_rate"]
    assert math.isnan(runs[0].values["gain_per_trade"])


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
def test_errors_match_the_scatter_between_seeds(sizes):
    market = replace(BAZAAR, phi=3, psi=1, sizes=sizes)
    runs = [measure.sample(market, **SHORT, rng=seed) for seed in range(150)]
    noise = 3 / math.sqrt(2 * len(runs))
    for name in measure.OBSERVABLES:
        scatter = np.std([run.values[name] for run in runs], ddof=1)
        claimed = math.sqrt(np.mean([run.errors[name] ** 2 for run in runs]))
        # What forgets at once is overstated by the allowance for memory, 1.25 here.
        assert 1 - noise < claimed / scatter < 1.25 * (1 + noise), name


def test_theory_and_simulation_agree_in_a_large_slow_bazaar():
    market = Market(phi=(300, 200), delta=0.01, kappa=1e-5, psi=0.3, bins=40, sigma=2)
    theory, run = measure.solve(market), measure.sample(market, burn_in=10, lifetimes=25, rng=1)
    for name in set(measure.OBSERVABLES) - {"spread"}:
        assert abs(theory.values[name] - run.values[name]) < 4 * run.errors[name], name


def test_the_formal_corner_is_the_order_book_only_in_the_simulation():
    formal = replace(BAZAAR, kappa=1e10, psi=50)
    assert measure.sample(formal, burn_in=5, lifetimes=300, rng=1).values["distance"] < 0.03
    assert measure.solve(formal).values["distance"] > 0.5


def test_an_order_book_is_never_crossed_and_is_no_distance_from_itself():
    theory = measure.solve(BAZAAR, "order-book")
    assert theory.values["distance"] == theory.values["crossed_pairs"] == 0
    assert theory.values["asks"] == pytest.approx(stationary(BAZAAR, "order-book").total_asks)
    assert measure.sample(BAZAAR, "order-book", **SHORT, rng=1).values["crossed_pairs"] == 0


def test_the_seed_gives_the_run_that_simulate_gives():
    run = measure.sample(BAZAAR, burn_in=5, lifetimes=20, rng=7)
    same = simulate(BAZAAR, 500 + 25 * np.arange(1, 81), rng=7)
    assert run.values["bids"] == pytest.approx(same.total_bids.mean())
    spreads = [spread(BAZAAR, *book) for book in zip(same.asks, same.bids, strict=True)]
    assert run.values["spread"] == pytest.approx(np.mean(spreads))


def test_sides_of_unequal_size_have_no_order_book():
    sized = replace(BAZAAR, sizes="exponential")
    assert measure.solve(sized).values["distance"] > 0
    assert math.isnan(measure.solve(replace(sized, lam=(2, 1))).values["distance"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"delta": (0.01, 0)}, "delta must be above 0"), ({"phi": 1e6}, "expected events")],
)
def test_a_market_that_cannot_settle_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        measure.sample(replace(BAZAAR, **changes), **SHORT, rng=1)
