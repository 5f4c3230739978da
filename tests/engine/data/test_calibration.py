"""φ, λ and the arrival laws, and the market that they make."""

import math

import numpy as np
import pytest

from engine import simulate
from engine.data import fit
from engine.data.samples import SAMPLES, as_csv, sample_file
from engine.data.simulation import SPANS
from engine.market import pair, sides
from tests.engine.data.logs import simulated

DAYS, DAILY = 40, 200
COUNT = DAYS * DAILY


def adverts(prices=np.random.Generator.standard_normal, sizes=np.random.Generator.exponential):
    """σ = 2 around a rate that climbs by 1 a day; asks sit 0.5 above it and bids 0.5 below."""
    rng = np.random.default_rng(1)
    day, is_ask = np.repeat(np.arange(DAYS), DAILY), rng.random(COUNT) < 0.5
    return {
        "date": (np.datetime64("2024-01-01") + day).astype(str),
        "side": np.where(is_ask, "ask", "bid"),
        "price": 250 + day + np.where(is_ask, 0.5, -0.5) + 2 * prices(rng, size=COUNT),
        "size": np.where(is_ask, 100, 400) * sizes(rng, size=COUNT),
    }


def test_adverts_are_measured_around_a_moving_price_despite_typing_errors():
    table = adverts()
    table["price"][::100] *= 10
    table["price"][50::100] /= 100
    table["size"][::200] = 5e6
    result = fit(as_csv(table))
    assert (result.verdict, result.psi, result.psi_low) == ("not-identified", None, None)
    assert "ψ, κ and Δ are not identified" in str(result)
    error = 3 / math.sqrt(COUNT / 2)
    for name, offset, mean_size in (("ask", 0.5, 100), ("bid", -0.5, 400)):
        side = result.report[name + "s"]
        assert side["phi"] == (table["side"] == name).sum() / DAYS
        assert side["offset"] == pytest.approx(offset, abs=2 * error)
        assert side["sigma"] == pytest.approx(2, rel=error / math.sqrt(2))
        assert side["lam"] == pytest.approx(1 / mean_size, rel=error)
        assert side["delta"] is None
    both = [result.report["asks"], result.report["bids"]]
    assert sum(side["prices_set_aside"] for side in both) == COUNT / 50
    assert sum(side["sizes_set_aside"] for side in both) == COUNT / 200


def test_the_report_says_which_assumptions_fail():
    fine = " ".join(fit(as_csv(adverts())).report["notes"])
    assert "like that of a Gaussian" in fine and "like that of an exponential" in fine
    assert "round numbers" not in fine
    table = adverts(lambda rng, size: 2 * rng.standard_t(3, size), np.random.Generator.lognormal)
    table["price"] = table["price"].round()
    table["price"][::2] = 5 * (table["price"][::2] / 5).round()
    failed = " ".join(fit(as_csv(table)).report["notes"])
    assert "heavier tail than a Gaussian" in failed and "heavier tail than an exponential" in failed
    assert "multiples of 5" in failed


def test_an_opening_snapshot_is_not_counted_as_arrivals():
    log = simulated()
    first = b"".join(b"0,new,s%d,ask,%d,1,\n" % (n, 200 + n) for n in range(500))
    header, body = as_csv(log).split(b"\n", 1)
    asks = fit(header + b"\n" + first + body).report["asks"]
    assert asks["orders"] == (log["side"] == "ask").sum()


@pytest.mark.parametrize(
    ("reference", "sigma", "pace"), [(100, 1, 1), (1e-4, 1e-7, 1e-6), (5e8, 1e6, 1e4), (-30, 4, 1)]
)
def test_the_fitted_market_plays_at_any_price_level_and_pace(reference, sigma, pace):
    log = simulated(psi=2 / sigma, reference=reference, sigma=sigma, offset=(sigma / 2, -sigma / 2))
    result = fit(as_csv(log | {"time": log["time"] / pace}))
    market, step = result.market, result.report["simulation"]["time_step"]
    assert result.report["simulation"]["assumed"] == []
    assert market.psi * market.sigma == pytest.approx(result.report["psi_sigma"], rel=1e-3)
    assert market.kappa == pytest.approx(result.report["kappa"] * step, rel=1e-3)
    for side, name in zip(sides(market), ("asks", "bids"), strict=True):
        measured = result.report[name]
        assert side.phi == pytest.approx(measured["phi"] * step, rel=1e-3)
        assert side.delta == pytest.approx(measured["delta"] * step, rel=1e-3)
        centre = side.mass @ (market.prices - market.reference)
        assert centre == pytest.approx(measured["offset"], abs=0.02 * sigma)
    assert simulate(market, [100]).total_asks[-1] > 0


def test_what_is_assumed_or_clipped_is_said():
    table = adverts()
    table["size"] = np.where(table["side"] == "bid", 50, 1) * table["size"]
    result = fit(as_csv(table))
    said = " ".join(result.report["simulation"]["assumed"])
    assert "Δ = 0.01 is assumed" in said and "ψ = 0 and κ = 0.01 are assumed" in said
    assert "λ_a/λ_b is clipped" in said
    ask, bid = pair(result.market.lam)
    assert ask / bid == pytest.approx(SPANS["λ_a/λ_b"][1], rel=1e-3)


def test_a_single_advert_is_enough_to_answer():
    report = fit(b"date,side,price\n2024-01-01,ask,7\n").report
    assert (report["reference"], report["sigma"], report["asks"]["phi"]) == (7, None, None)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_shows_what_it_claims(name):
    sample, result = SAMPLES[name], fit(sample_file(name))
    assert result.report["file"]["skipped_rows"] == 0
    if sample.adverts:
        assert result.verdict == "not-identified"
    elif sample.model == "order-book":
        assert result.verdict == "order-book"
    else:
        assert result.psi_low < sample.market.psi < result.psi_high
