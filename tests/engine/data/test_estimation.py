"""ψ, κ and Δ from event logs, against a naive likelihood and against known truths."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.data import choices, fit
from engine.data.samples import as_csv
from tests.engine.data.logs import by_hand, simulated, with_ghost

INSTANT = 1e12


def naive_gains(log):
    """For each trade, its gain and those of all compatible resting pairs. Shares no code."""
    book, found = {}, []
    for _, event, order, side, price, size, other in zip(*log.values(), strict=True):
        if event == "new":
            book[order] = [side, price, size]
        elif event == "cancel":
            del book[order]
        else:
            asks, bids = ([p for s, p, _ in book.values() if s == own] for own in ("ask", "bid"))
            gains = np.subtract.outer(bids, asks)
            found.append((abs(book[order][1] - book[other][1]), gains[gains >= 0]))
            for name in (order, other):
                book[name][2] -= size
                if book[name][2] <= 0:
                    del book[name]
    return found


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
@pytest.mark.parametrize("kappa", [0.01, INSTANT])
def test_the_likelihood_is_the_naive_one_when_the_clock_is_exact(kappa, sizes):
    log = simulated(psi=1.5, kappa=kappa, sizes=sizes, duration=40)
    if kappa == INSTANT:
        log["time"] = log["time"].round(7)
    result, trades = fit(as_csv(log)), naive_gains(log)

    def naive(psi):
        return sum(psi * gain - np.log(np.exp(psi * gains).sum()) for gain, gains in trades)

    top, report = naive(result.psi), result.report["trades"]
    assert top > max(naive(result.psi - 1e-3), naive(result.psi + 1e-3))
    for end in (result.psi_low, result.psi_high):
        assert top - naive(end) == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-3)
    curve = report["curve"]
    assert curve["log_likelihood"] == pytest.approx(
        [naive(p) - top for p in curve["psi"]], abs=1e-6
    )
    chosen = [(gain, gains) for gain, gains in trades if gains.size > 1]
    assert report["with_choice"] == len(chosen)
    assert report["best_share"] == np.mean([gain == gains.max() for gain, gains in chosen])
    assert report["best_share_by_chance"] == pytest.approx(np.mean([1 / g.size for _, g in chosen]))


def coarse(log):
    return log | {"time": np.floor(log["time"]), "price": log["price"].round(1)}


@pytest.mark.parametrize("blur", [dict, coarse])
def test_the_interval_covers_the_truth(blur):
    """A quick version of benchmarks/interval_coverage.py: its 16 settings, pooled."""
    settings = [
        {"psi": psi, "kappa": kappa, "sizes": sizes}
        for psi in (0, 0.5, 2, 5)
        for kappa in (0.01, INSTANT)
        for sizes in ("unit", "exponential")
    ]
    covered, errors, haunted = [], [], 0
    for seed, setting in enumerate(settings * 13):
        result = fit(as_csv(blur(simulated(seed, duration=40, **setting))))
        covered.append(result.psi_low <= setting["psi"] <= result.psi_high)
        errors.append(2 * 1.96 * (result.psi - setting["psi"]) / (result.psi_high - result.psi_low))
        haunted += result.report["trades"]["ghost_count"] > 0
    assert 0.90 <= np.mean(covered) <= 0.99
    assert abs(np.mean(errors)) < 3 / math.sqrt(len(errors))
    assert haunted <= stats.binom.ppf(0.99, len(errors), 0.01)


@pytest.mark.parametrize("sizes", ["unit", "exponential"])
def test_rates_are_recovered_at_any_price_level(sizes):
    truth = {"phi": (6, 4), "delta": (0.05, 0.1), "kappa": 0.02, "psi": 1 / 40, "sizes": sizes}
    log = simulated(duration=500, reference=78_000, sigma=40, **truth)
    report = fit(as_csv(log)).report
    side_of = dict(
        zip(*(log[key][log["event"] == "new"] for key in ("order", "side")), strict=True)
    )
    cancelled = [side_of[order] for order in log["order"][log["event"] == "cancel"]]
    for side, phi, delta in zip(("ask", "bid"), truth["phi"], truth["delta"], strict=True):
        assert report[side + "s"]["phi"] == pytest.approx(phi, rel=3 / math.sqrt(500 * phi))
        error = 1 / math.sqrt(cancelled.count(side))
        assert report[side + "s"]["delta"] == pytest.approx(delta, rel=3 * error)
    # ln κ moves against ψ by the mean gain, which is about σ.
    psi_error = (report["psi_sigma_high"] - report["psi_sigma_low"]) / (2 * 1.96)
    assert report["psi_sigma"] == pytest.approx(1, abs=3 * psi_error)
    kappa_error = math.hypot(psi_error, report["trades"]["count"] ** -0.5)
    assert report["kappa"] == pytest.approx(0.02, rel=3 * kappa_error)


@pytest.mark.parametrize("blur", [dict, coarse])
def test_an_order_book_gives_only_a_lower_bound(blur):
    result = fit(as_csv(blur(simulated(model="order-book"))))
    assert (result.verdict, result.psi, result.psi_high) == ("order-book", None, None)
    assert result.psi_low > 20
    assert result.report["kappa"] is None
    assert result.report["trades"]["best_share"] == 1


def rounds(count, *events):
    """The same few events again and again, 100 time units apart."""
    lines = (event.split(" ", 1) for event in events * count)
    return [f"{int(t) + 100 * (n // len(events))} {rest}" for n, (t, rest) in enumerate(lines)]


BEST = ("1 ask A 10", "2 ask B 11", "3 bid C 12", "3 trade C A", "4 cancel B")


def test_the_lower_bound_has_its_closed_form():
    # n choices between gains that differ by 1: n ln(1 + e^−ψ) = 1.92 at the bound.
    expected = -math.log(math.expm1(stats.chi2.ppf(0.95, 1) / 2 / 20))
    assert fit(by_hand(*rounds(20, *BEST))).psi_low == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("arrives", "leaves", "verdict"),
    [(3, 4, "order-book"), (2, 3, "order-book"), (2, 4, "estimated")],
)
def test_an_offer_that_comes_or_goes_with_the_trade_was_not_passed_over(arrives, leaves, verdict):
    doubtful = (
        "1 ask B 11",
        f"{arrives} ask A 10",
        "3 bid C 12",
        "3 trade C B",
        f"{leaves} cancel A",
    )
    result = fit(by_hand(*rounds(1, *doubtful), *rounds(21, *BEST)[5:]))
    assert result.verdict == verdict
    assert result.report["trades"]["tied_better_offer"] == (verdict == "order-book")


@pytest.mark.parametrize(
    ("events", "why"),
    [
        (("1 ask A 10", "2 cancel A"), "no usable trade"),
        (("1 ask A 10", "2 bid B 11", "2 trade B A"), "No trade had a choice"),
        (("1 ask A 10", "1 ask B 9", "1 bid C 11", "1 trade C A"), "clock is too coarse"),
        (BEST, "cannot tell an order book from luck"),
        (("1 ask A 10", "2 ask B 11", "3 bid C 12", "3 trade C B"), "took the worst price"),
    ],
)
def test_a_log_that_cannot_tell_says_why(events, why):
    result = fit(by_hand(*events))
    assert (result.verdict, result.psi, result.psi_low) == ("not-identified", None, None)
    assert why in result.report["notes"][0] + result.report["notes"][1]


def ghosts_of(result):
    return {int(ghost["order"]) for ghost in result.report["trades"]["ghosts"]}


def test_ghosts_that_hide_each_other_are_found_in_an_order_book():
    log = clean = simulated(model="order-book")
    for name, side, price in ((9001, "ask", 99), (9002, "ask", 99), (9003, "bid", 101)):
        log = with_ghost(log, name, side, price, time=30)
    result = fit(as_csv(log))
    assert ghosts_of(result) == {9001, 9002, 9003}
    assert result.verdict == "order-book"
    assert result.psi_low == pytest.approx(fit(as_csv(clean)).psi_low, rel=1e-3)
    assert "ask '9001' at 99" in " ".join(str(result).split())


@pytest.mark.parametrize(("leaves", "verdict"), [(False, "order-book"), (True, "estimated")])
def test_many_ghosts_that_are_each_passed_over_once_are_found_together(leaves, verdict):
    events = []
    for n in range(60):
        time, price = 10 * n, 1000 - 10 * n  # Prices fall, so no later buyer reaches G.
        events += [f"{time} ask {name}{n} {price + step}" for step, name in enumerate("GAB")]
        events += [f"{time + 1} bid C{n} {price + 3}", f"{time + 1} trade C{n} A{n}"]
        events += [f"{time + 2} cancel B{n}"] + [f"{time + 2} cancel G{n}"] * leaves
    result = fit(by_hand(*events))
    assert result.verdict == verdict
    assert result.report["trades"]["ghost_count"] == (0 if leaves else 60)


@pytest.mark.parametrize("kappa", [0.01, INSTANT])
@pytest.mark.parametrize("psi", [0.5, 2])
def test_a_ghost_does_not_move_a_finite_psi(psi, kappa):
    log = simulated(psi=psi, kappa=kappa)
    clean, result = fit(as_csv(log)), fit(as_csv(with_ghost(log, 9001, "bid", 103, time=10)))
    assert ghosts_of(result) == {9001}
    assert result.psi == pytest.approx(clean.psi, abs=1e-3)
    assert result.report["kappa"] == pytest.approx(clean.report["kappa"], rel=1e-2)


def test_a_mistyped_order_that_is_later_withdrawn_is_a_ghost():
    log = with_ghost(simulated(psi=2), 9001, "bid", 1000, time=10)
    assert ghosts_of(fit(as_csv(log) + b"121,cancel,9001,,,,\n")) == {9001}


def test_orders_that_just_stay_are_no_ghosts():
    """With no cancellations and ψ = 0, hundreds are passed over and never leave."""
    for seed in range(10):
        assert ghosts_of(fit(as_csv(simulated(seed, delta=0, kappa=0.002, duration=60)))) == set()


def test_markets_are_separate_books_even_when_their_rows_mix():
    logs = [simulated(seed, psi=2, duration=30) for seed in (1, 2)]
    logs = [log | {"market": np.full(log["time"].size, n)} for n, log in enumerate(logs)]
    joined = {key: np.concatenate([log[key] for log in logs]) for key in logs[0]}
    order = np.argsort(joined["time"], kind="stable")
    result = fit(as_csv({key: values[order] for key, values in joined.items()}))
    assert result.psi == pytest.approx(fit(as_csv(joined)).psi, abs=1e-4)
    alone = [fit(as_csv(log)).report["trades"]["with_choice"] for log in logs]
    assert result.report["trades"]["with_choice"] == sum(alone)


def test_a_large_log_is_thinned_and_says_so(monkeypatch):
    data = as_csv(simulated(psi=2))
    whole = fit(data)
    monkeypatch.setattr(choices, "MAX_ENTRIES", 5000)
    thinned = fit(data)
    assert 0 < thinned.report["trades"]["examined"] < whole.report["trades"]["count"] / 2
    assert thinned.psi_low < whole.psi_low < 2 < whole.psi_high < thinned.psi_high
    assert any("evenly spaced" in note for note in thinned.report["notes"])


def test_trades_that_do_not_add_up_are_skipped_by_row():
    result = fit(
        by_hand(
            *("1 ask A 10 3", "1 ask B 12", "2 bid C 11 2", "3 trade C A"),
            "4 cancel Z",
            "5 trade C A 0.1",
            "6 trade B A 0.5",
            *("7 bid D 11", "8 trade D B"),
            "9 trade Y D",
        )
    )
    skipped = {one["first_rows"][0]: one["reason"] for one in result.report["file"]["skipped"]}
    expected = {
        6: "never placed",
        7: "already left",
        8: "same side",
        10: "below",
        11: "never placed",
    }
    assert skipped.keys() == expected.keys()
    assert all(expected[row] in reason for row, reason in skipped.items())


def test_rounded_sizes_leave_no_crumbs_in_the_book():
    log = simulated(model="gas", psi=2, sizes="exponential", lam=0.01)
    rounded = fit(as_csv(log | {"size": log["size"].round(2)}))
    assert ghosts_of(rounded) == set()
    assert rounded.psi == pytest.approx(fit(as_csv(log)).psi, abs=0.01)
