"""Adverts give the result of their clean twin, and what only looks like adverts is told apart."""

import numpy as np
import pandas as pd
import pytest

from engine.data import fit
from engine.errors import InputError
from tests.engine.data.tables import adverts, answered, asked, csv, like, measured, workbook

ADVERTS = adverts()
CLEAN = like(ADVERTS)
IS_ASK = ADVERTS["side"] == "ask"
RNG = np.random.default_rng(2)


def sided(ask, bid):
    return ADVERTS.assign(side=np.where(IS_ASK, ask, bid))


@pytest.mark.parametrize(
    "words",
    [
        ("oferta", "demanda"),
        ("Se vende", "Se compra"),
        ("WTS", "WTB"),
        ("for sale", "wanted"),
        ("Vendo USD", "Compro USD"),
        ("oferta de venta", "oferta de compra"),
        ("Verkauf", "Kauf"),
        ("V", "A"),
        ("A", "B"),
        (-1, 1),
    ],
    ids=str,
)
@pytest.mark.parametrize("header", ["side", "tipo"])
def test_sides_in_any_words(words, header):
    assert measured(sided(*words).rename(columns={"side": header})) == CLEAN


@pytest.mark.parametrize("words", [("myy", "osta"), (0, 1), ("venta", "oferta")], ids=str)
def test_sides_that_nothing_explains_are_asked_about(words):
    frame = sided(*words)
    assert CLEAN in [answered(frame, choice) for choice in (0, 1)]


def test_a_flag_says_which_side():
    assert measured(sided(False, True).rename(columns={"side": "is_buy"})) == CLEAN
    assert measured(sided(1, 0).rename(columns={"side": "isSell"})) == CLEAN


@pytest.mark.parametrize(
    "names",
    [("ask", "bid"), ("Precio venta", "Precio compra"), ("sell_price", "buy_price")],
    ids=str,
)
def test_a_column_of_prices_for_each_side(names):
    prices = {names[0]: ADVERTS["price"].where(IS_ASK), names[1]: ADVERTS["price"].where(~IS_ASK)}
    assert measured(ADVERTS[["date", "size"]].assign(**prices)) == CLEAN


def test_a_sheet_for_each_side_or_each_week():
    rows = ADVERTS.drop(columns="side")
    assert measured(workbook(Venta=rows[IS_ASK], Compra=rows[~IS_ASK])) == CLEAN
    assert measured(workbook(One=ADVERTS[:112], Two=ADVERTS[112:], Copy=ADVERTS[:112])) == CLEAN


@pytest.mark.parametrize(
    "pattern",
    [
        *("%y-%m-%d", "%y/%m/%d", "%y.%m.%d", "%y%m%d", "%d%m%Y", "%d.%m", "%d.%m.", "%d/%m"),
        *("%m-%d", "%b %d", "%d-%b", "%a %d/%m/%Y", "%Y年%m月%d日"),
    ],
)
def test_dates_with_a_short_year_or_none(pattern):
    frame = ADVERTS.assign(date=ADVERTS["date"].map(lambda day: day.strftime(pattern)))
    assert measured(frame) == CLEAN


@pytest.mark.parametrize("months", [("décembre", "janvier"), ("Dez.", "Jan."), ("dic", "ene")])
def test_months_in_other_languages(months):
    dates = ADVERTS["date"].map(lambda day: f"{day.day} {months[day.month == 1]} {day.year}")
    assert measured(ADVERTS.assign(date=dates)) == CLEAN


@pytest.mark.parametrize("ditto", ["", '"'])
def test_a_date_typed_once_a_day(ditto):
    dates = ADVERTS["date"].astype(str).mask(ADVERTS["date"].duplicated(), ditto)
    assert measured(ADVERTS.assign(date=dates)) == CLEAN


@pytest.mark.parametrize("wrong", ["2042-01-02", "2023-01-02", "2024-02-02", "1970-01-01"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_one_mistyped_date_does_not_set_the_rates(wrong, shuffled):
    frame = ADVERTS.copy()
    frame.loc[150, ["side", "price", "size"]] = frame.loc[149, ["side", "price", "size"]]
    frame.loc[150, "date"] = pd.Timestamp(wrong)
    frame = frame.sample(frac=1, random_state=1) if shuffled else frame
    assert measured(frame) == like(frame.assign(date=ADVERTS["date"]).sort_index(), rel=0.02)


def test_a_whole_day_with_the_wrong_year_is_asked_about():
    frame = ADVERTS.copy()
    frame.loc[frame["date"] == "2024-01-01", "date"] = pd.Timestamp("2023-01-01")
    assert asked(frame).option == "gaps"


def grouped(number, mark):
    return f"{number:,}".replace(",", mark)


@pytest.mark.parametrize(
    ("money", "mark"), [("${}", "."), ("{} €", "."), ("{}", "."), ("R$ {}", ",")]
)
def test_thousands_in_one_column_settle_the_other(money, mark):
    frame = ADVERTS.assign(
        price=[money.format(grouped(price, mark)) for price in ADVERTS["price"]],
        size=[grouped(size, mark) for size in ADVERTS["size"]],
    )
    assert measured(frame) == CLEAN


def test_money_with_three_decimals_is_asked_about():
    frame = ADVERTS.assign(price=[f"${grouped(price, '.')}" for price in ADVERTS["price"]])
    assert answered(frame, 1) == CLEAN


@pytest.mark.parametrize(
    "words",
    [
        ("1k", "2.5K"),
        ("1 MIL", "2,5 mil"),
        ("1 thousand", "0.0025M"),
        ("1k USD", "$2.5k"),
        ("mil", "2k5"),
    ],
    ids=str,
)
def test_sizes_in_words(words):
    frame = ADVERTS.assign(
        size=ADVERTS["size"].replace(dict(zip((1000, 2500), words, strict=True)))
    )
    assert fit(csv(frame)).report["asks"] == fit(ADVERTS).report["asks"]


def test_a_word_or_currency_on_some_numbers_is_refused():
    dozens = ADVERTS.assign(size=ADVERTS["size"].replace({100: "8 dozen"}))
    mixed = ADVERTS.assign(price=ADVERTS["price"].astype(str) + RNG.choice([" USD", " EUR"], 224))
    for frame in (dozens, mixed):
        with pytest.raises(InputError, match="word or a currency"):
            measured(frame)
    assert measured(ADVERTS.assign(size=ADVERTS["size"].astype(str) + " uds")) == CLEAN


@pytest.mark.parametrize("token", [0, 1, -1, 99999, "a convenir", "negotiable", "call me"])
def test_prices_that_stand_for_none(token):
    extra = ADVERTS[:: 6 if token == "call me" else 2].assign(price=token)
    sigma = measured(pd.concat([ADVERTS, extra]).sort_index())["sigma"]
    assert sigma == CLEAN["sigma"]


def two(column, labels, level=1500):
    parts = [ADVERTS, adverts(2, level=level)]
    frame = pd.concat(part.assign(**{column: x}) for part, x in zip(parts, labels, strict=True))
    return frame.sort_values("date", kind="stable")


@pytest.mark.parametrize(
    ("column", "labels", "level"),
    [("moneda", "ab", 1200), ("what", ("USD", "EUR"), 1200), ("item", ("rice", "oil"), 1400)],
)
def test_a_column_that_parts_adverts_is_used(column, labels, level):
    assert measured(two(column, labels, level)) == like(two("market", labels, level))


def test_groups_whose_prices_differ_a_little_are_asked_about():
    assert answered(two("town", "ab", 1260)) == like(two("market", "ab", 1260))


def test_goods_that_no_column_tells_apart_are_refused():
    for level in (1500, 12_000):
        frame = two("market", "ab", level).drop(columns="market")
        assert "separate clumps" in str(asked(frame.sample(frac=1, random_state=1)))
        assert "separate clumps" in str(asked(frame))


def test_columns_that_part_nothing_are_listed():
    drifting = ADVERTS.assign(price=ADVERTS["price"] + 2 * np.arange(224) // 5 * 5)
    extra = {
        "method": RNG.choice(["cash", "bank"], 224),
        "user": RNG.integers(0, 30, 224),
        "id": RNG.integers(0, 12, 224),
        "week": np.arange(224) // 112,
        "weekday": ADVERTS["date"].dt.day_name(),
        "total": drifting["price"] * drifting["size"],
        "dear": drifting["price"] > 1400,
        "price again": drifting["price"] // 10,
    }
    assert measured(drifting.assign(**extra)) == like(drifting)


def board(days=3, **columns):
    listed = [
        ADVERTS.assign(date=ADVERTS["date"] + pd.Timedelta(days=day), **columns)
        for day in range(days)
    ]
    frame = pd.concat(listed).sort_values("date", kind="stable")
    return frame[frame["date"] <= ADVERTS["date"].max()]


@pytest.mark.parametrize("column", ["id", "anuncio", "url", "nick"])
@pytest.mark.parametrize("days", [2, 5])
def test_an_advert_that_is_listed_again_arrives_once(column, days):
    assert measured(board(days, **{column: [f"a/{n}" for n in range(224)]})) == CLEAN


def test_a_board_without_ids_is_asked_about():
    frame = board(size=np.arange(224) + 1)
    assert answered(frame) == CLEAN
    assert "snapshots" in str(asked(board()))


def levels(count=300):
    price = RNG.choice(np.arange(95, 105, 0.5), count)
    return pd.DataFrame(
        {
            "time": np.arange(count) / 10,
            "side": np.where(price < 100, "bid", "ask"),
            "price": price,
            "qty": RNG.choice([0, 5, 10, 25, 40, 70], count),
        }
    )


def tape(**columns):
    buys = RNG.random(100) < 0.5
    price = 100 + RNG.normal(0, 0.02, 100).cumsum().round(2) + 0.2 * buys
    rows = {"time": np.arange(100) * 0.7, "price": price, "side": np.where(buys, "buy", "sell")}
    return pd.DataFrame(rows | columns)


def depth():
    rows = [
        (t, side, 100 + sign * k)
        for t in range(30)
        for side, sign in (("ask", 1), ("bid", -1))
        for k in range(1, 6)
    ]
    return pd.DataFrame(rows, columns=["time", "side", "price"]).assign(
        size=RNG.integers(1, 900, 300)
    )


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (levels(), "price levels"),
        (levels().assign(action=RNG.choice(["new", "change", "delete"], 300)), "price levels"),
        (depth(), "book's levels"),
        (depth().assign(level=np.arange(300) % 5), "price levels"),
        (tape(), "tape of trades"),
        (tape(trade_id=np.arange(100)), "tape of trades"),
        (tape(comprador=np.arange(100), vendedor=np.arange(100) + 500), "tape of trades"),
        (tape(event="trade", order=np.arange(100)), "tape of trades"),
        (tape(type="trade").assign(side=RNG.choice(["buy", "sell"], 100)), "tape of trades"),
        (tape().drop(columns="side"), "tape of trades"),
        (tape()[["time"]].assign(bid=99 + RNG.random(100), ask=101), "best quotes"),
        (tape()[["time"]].assign(bid_1=99, ask_1=101, bid_2=98, ask_2=102), "price levels"),
    ],
)
def test_what_is_not_arrivals_is_named(frame, message):
    with pytest.raises(InputError, match=message):
        measured(frame)


def test_a_table_pasted_twice_counts_once():
    assert measured(pd.concat([ADVERTS, ADVERTS])) == CLEAN


def test_a_board_whose_prices_are_edited_is_asked_about():
    frame = board(id=np.arange(224))
    frame["price"] += 5 * frame.groupby("id").cumcount()
    assert answered(frame) == CLEAN


def test_many_mistyped_years_are_asked_about():
    frame = ADVERTS.copy()
    frame.loc[3::22, "date"] -= pd.to_timedelta(365 * np.arange(1, 12), "D")
    assert asked(frame).option == "gaps"


def test_a_tape_is_known_by_its_two_columns_of_ids():
    frame = ADVERTS.assign(x=2 * np.arange(224), y=2 * np.arange(224) + 7)
    assert "tape of trades" in str(asked(frame))
