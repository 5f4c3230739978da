"""Files on either side of a check: those that it must catch, and plain ones that it must not."""

import numpy as np
import pandas as pd
import pytest

from engine.data import fit
from engine.data.choices import evenly
from tests.engine.data.logs import by_hand
from tests.engine.data.tables import adverts, answered, asked, books, csv, like, log, measured

LOG, ADVERTS = log(duration=20), adverts()
SECONDS = LOG.assign(time=(LOG["time"] * 40).astype(int))
STAMPS = pd.Timestamp("2024-03-19 09:50") + pd.to_timedelta(SECONDS["time"], "s")
ORDER_BOOKS = books("xy", model="order-book", duration=20)
CLEAN_LOG, CLEAN_ADVERTS, CLEAN_SECONDS = like(LOG), like(ADVERTS), like(SECONDS)


def arrivals(frame):
    return frame[frame["event"] == "new"][["time", "side", "price", "size"]]


def by_day(*frames):
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)


def test_two_order_books_that_nothing_names_are_not_one_informal_market():
    frame = books("xy", model="order-book", duration=40).drop(columns="market")
    placed = frame.loc[frame["event"] == "new", "order"]
    numbers = pd.Series(range(len(placed)), placed)
    frame = frame.assign(**{name: frame[name].map(numbers) for name in ("order", "counterparty")})
    assert "stay crossed" in str(asked(frame))


@pytest.mark.parametrize(("psi", "kappa"), [(0, 1e12), (0.5, 30), (15, 1e-8)])
def test_one_fast_market_is_not_taken_for_two(psi, kappa):
    assert measured(log(psi=psi, kappa=kappa))["trades"] > 50


def test_takers_of_one_clock_reading_keep_their_turn():
    rounds = [
        line
        for n in range(0, 60, 2)
        for line in (
            *(f"{n} ask {name}{n} {price}" for name, price in (("A", 100), ("B", 101))),
            *(f"{n + 1} bid C{n} 102", f"{n + 1} trade C{n} {'AB'[n % 4 // 2]}{n}"),
            *(f"{n + 1} bid D{n} 102", f"{n + 1} trade D{n} {'BA'[n % 4 // 2]}{n}"),
        )
    ]
    assert fit(by_hand(*rounds)).psi == pytest.approx(0, abs=1e-3)


def test_evenly_spaced_places_stay_within_a_long_log():
    assert all(evenly(count, count / 2000)[-1] < count for count in range(2001, 2500))


def test_books_that_a_spreadsheet_sorted_newest_first():
    frame = ORDER_BOOKS.rename(columns={"market": "good"})
    assert measured(frame.sort_values("time", ascending=False, kind="stable")) == like(ORDER_BOOKS)


def test_numbered_days_are_rounds():
    rounds = books([1, 2], shared_ids=True, mixed=False, duration=10)
    assert measured(rounds.rename(columns={"market": "day"})) == like(rounds)


def test_two_goods_whose_prices_only_touch_are_not_bands_of_one():
    dear = adverts(2)
    dear["price"] += ADVERTS["price"].max() - dear["price"].min() + 5
    both = by_day(ADVERTS.assign(market="a"), dear.assign(market="b"))
    assert measured(both.rename(columns={"market": "what"})) == like(both)


def test_currencies_in_lower_case_or_within_the_side():
    both = by_day(ADVERTS.assign(market="euro"), adverts(2).assign(market="dólar"))
    assert measured(both.rename(columns={"market": "billete"})) == like(both)
    phrases = both["side"].map({"ask": "vendo ", "bid": "compro "}) + both["market"]
    assert measured(both.assign(side=phrases).drop(columns="market")) == like(both)


@pytest.mark.parametrize("days_later", [0, 1])
def test_a_scrape_that_lists_only_a_few_adverts_again(days_later):
    named = ADVERTS.assign(link=[f"ad/{number}" for number in ADVERTS.index])
    again = named[:200:8].assign(date=lambda rows: rows["date"] + pd.Timedelta(days=days_later))
    assert measured(by_day(named, again)) == CLEAN_ADVERTS


def test_a_mistyped_month_that_was_sorted_to_the_end():
    frame = ADVERTS.copy()
    frame.loc[len(frame) - 1, "date"] += pd.DateOffset(months=1)
    assert asked(frame).option == "gaps"
    assert answered(frame) == like(ADVERTS, rel=0.1)


def test_dates_that_a_spreadsheet_swapped_where_it_could():
    typed = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in ADVERTS["date"]]
    assert measured(ADVERTS.assign(date=typed)) == CLEAN_ADVERTS
    right = [day.strftime("%Y-%m-%d" if day.day <= 12 else "%d/%m/%Y") for day in ADVERTS["date"]]
    assert measured(ADVERTS.assign(date=right)) == CLEAN_ADVERTS


@pytest.mark.parametrize(
    "pattern",
    ["%d/%b/%Y:%H:%M:%S +0200", "%Y.%m.%dD%H:%M:%S", "%Y-%m-%d-%H.%M.%S.%f", "%Y%m%d%H%M%S%f"],
)
def test_stamps_of_servers_and_databases(pattern):
    assert measured(SECONDS.assign(time=STAMPS.dt.strftime(pattern))) == CLEAN_SECONDS


def test_a_stopwatch_that_a_spreadsheet_saved_as_hours():
    saved = [f"{time // 60}:{time % 60:02}:00" for time in SECONDS["time"]]
    assert answered(SECONDS.assign(time=saved), 1) == CLEAN_SECONDS


def test_milliseconds_in_a_column_of_their_own():
    seconds, rest = np.divmod((LOG["time"] * 1000).round().astype(int), 1000)
    assert measured(LOG.assign(time=seconds, ms=rest)) == CLEAN_LOG


def test_an_amount_of_money_is_not_the_size():
    frame = LOG.assign(amount=LOG["price"] * LOG["size"]).rename(columns={"size": "shares"})
    assert fit(csv(frame)).report["asks"]["lam"] == 1


def test_a_new_price_is_no_new_order():
    placed = LOG[LOG["event"] == "new"][::3]
    first = LOG.assign(price=LOG["price"] + 9 * LOG.index.isin(placed.index))
    frame = pd.concat([first, placed.assign(event="new price")]).sort_index(kind="stable")
    assert measured(frame) == CLEAN_LOG


def test_partial_cancellations_under_an_unknown_word_with_sides_as_floats():
    placed = LOG[LOG["event"] == "new"][::3]
    first = LOG.assign(size=LOG["size"] + 2 * LOG.index.isin(placed.index))
    frame = pd.concat([first, placed.assign(event="cancel", price=np.nan, size=2)])
    frame = frame.sort_index(kind="stable").replace({"event": {"cancel": "X"}})
    frame["side"] = frame["side"].map({"ask": -1.0, "bid": 1.0})
    assert measured(csv(frame, sep=";", decimal=",")) == CLEAN_LOG


def test_short_ids_may_spell_na():
    def spelled(number):
        return (
            None
            if pd.isna(number)
            else "NnAaBbCcDdEeFfGg"[number // 16] + "AaBbCcDdEeFfGgHh"[number % 16]
        )

    ids = {name: [*map(spelled, LOG[name])] for name in ("order", "counterparty")}
    result = fit(csv(LOG.assign(**ids)))
    assert not result.reading.skipped


@pytest.mark.parametrize("spelling", ["S/ {}", "{}/-", "{} CUP/USD", "@{}"])
def test_marks_around_a_price(spelling):
    assert measured(ADVERTS.assign(price=ADVERTS["price"].map(spelling.format))) == CLEAN_ADVERTS


def test_a_tape_is_known_by_its_name_its_headers_or_its_bounce(tmp_path):
    (path := tmp_path / "BTC-trades-2024.csv").write_bytes(csv(arrivals(LOG)))
    assert asked(path).option == "format"
    assert asked(arrivals(LOG).rename(columns={"size": "executed_qty"})).option == "format"
    book = log(model="order-book")
    placed, trades = arrivals(book).set_axis(book["order"].unique()), book[book["event"] == "trade"]
    takers = trades["order"].map(placed["side"]).map({"ask": "sell", "bid": "buy"})
    tape = trades[["time"]].assign(side=takers, price=trades["counterparty"].map(placed["price"]))
    assert "tape of trades" in str(asked(tape))


@pytest.mark.parametrize("offset", [-8, 8])
def test_plain_adverts_may_always_cross_or_never(offset):
    frame = arrivals(log(offset=(offset, -offset))).round({"price": 0})
    assert measured(frame) == measured(frame, format="adverts")


def test_changes_to_the_sizes_of_levels_are_named():
    frame = arrivals(LOG).round({"price": 0})
    frame["size"] = np.random.default_rng(1).choice([-2, -1, 1, 3], len(frame))
    assert "price levels" in str(asked(frame))
