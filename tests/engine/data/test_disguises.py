"""Files that look sound when they are misread. Each gives its twin's result, or a question."""

import numpy as np
import pandas as pd
import pytest

from engine.data import fit
from engine.data.options import as_flags
from tests.engine.data.tables import (
    adverts,
    answered,
    as_fills,
    asked,
    books,
    csv,
    like,
    log,
    measured,
)

LOG, ADVERTS, BOOKS = log(), adverts(), books("xy", duration=15)
NEW, TRADE = LOG["event"] == "new", LOG["event"] == "trade"
SECONDS = LOG.assign(time=(LOG["time"] * 40).astype(int))
TWINS = {"log": LOG, "adverts": ADVERTS, "books": BOOKS, "seconds": SECONDS}
CLEAN = {name: like(frame) for name, frame in TWINS.items()}
STAMPS = pd.Timestamp("2024-03-19 09:50") + pd.to_timedelta(SECONDS["time"], "s")


def after_each_order(placed, change):
    return pd.concat([placed, change]).sort_index(kind="stable")


def reduced(**cells):
    """Each order of size 3 is at once brought down to 1."""
    change = LOG[NEW][["time", "order"]].assign(event="cancel", **cells)
    return after_each_order(LOG.assign(size=LOG["size"].mask(NEW, 3)), change)


def named(frame, name):
    return frame.assign(
        **{
            c: frame[c].map(lambda n: "" if pd.isna(n) else name(int(n)))
            for c in ("order", "counterparty")
        }
    )


def apart(frame, *extra):
    trades = frame["event"] == "trade"
    columns = ["time", "order", "counterparty", "size", *extra]
    return frame[~trades].drop(columns="counterparty"), frame[trades][columns]


def clock(values, header="time"):
    return SECONDS.assign(time=values).rename(columns={"time": header})


def dotted(prices, form="{}"):
    return [form.format(f"{price:,}".replace(",", ".")) for price in prices]


BARE = BOOKS.drop(columns="market")
DAYS = ADVERTS["date"].dt
DISGUISES = {
    "books": {
        "in runs of ids": BARE,
        "in prefixes of ids": named(BARE, lambda n: f"{'AB'[n // 10_000]}-{n % 10_000}"),
        "in the ids of fills": as_fills(BOOKS).drop(columns="market"),
        "in a column, with the trades apart": apart(
            named(BOOKS, lambda n: n % 10_000 * 2 + n // 10_000).rename(columns={"market": "zz"})
        ),
    },
    "log": {
        "ids that name traders": named(LOG, lambda n: n % 5 * 100_000 + n),
        "unknown headers and words": as_fills(LOG)
        .replace({"new": "eingestellt", "cancel": "weg", "trade": "gehandelt"})
        .rename(columns={"event": "Phase", "order": "Nr"}),
        "a trade's time and a trader": LOG.assign(
            trade_time=LOG["time"].where(TRADE), trader=LOG["order"] % 9
        ),
        "a new price in its own column": after_each_order(
            LOG.assign(price=LOG["price"] + LOG["order"] % 3),
            LOG[NEW].assign(event="amend", newPrice=LOG["price"], price=np.nan),
        ),
        "a cancelled size with a minus": reduced(size=-2),
        "a cancelled size in its own column": reduced(cancelled_qty=2),
        "the side as the size's sign": LOG.assign(
            size=LOG["size"].mask(LOG["side"] == "ask", -1)
        ).drop(columns="side"),
    },
    "seconds": {
        "milliseconds": clock(SECONDS["time"] * 1000, "time_ms"),
        "minutes": clock(SECONDS["time"] / 60, "Zeit [min]"),
        "day numbers": clock(45370.4 + SECONDS["time"] / 86_400),
        "day numbers as a sheet shows them": clock((45370.4 + SECONDS["time"] / 86_400).round(5)),
        "parts of a day": clock(0.4 + SECONDS["time"] / 86_400),
        **{
            form: clock(STAMPS.dt.strftime(form))
            for form in ("%d%m%Y%H%M%S", "%H.%M.%S", "%Hh%Mm%Ss", "%Y-%m-%d_%H-%M-%S")
        },
    },
    "adverts": {
        "a date in three columns": ADVERTS.drop(columns="date").assign(
            año=DAYS.year, mes=DAYS.month, día=DAYS.day
        ),
        "a dash for the decimals": ADVERTS.assign(price=dotted(ADVERTS["price"], "{}.-")),
        "scraped twice, dated when posted": pd.concat(
            [ADVERTS.assign(url="a" + ADVERTS.index.astype(str))] * 3
        ).sort_index(),
        "German columns for the sides": ADVERTS.assign(
            Verkaufspreis=ADVERTS["price"].where(ADVERTS["side"] == "ask"),
            Kaufpreis=ADVERTS["price"].where(ADVERTS["side"] == "bid"),
        ).drop(columns=["side", "price"]),
    },
}


@pytest.mark.parametrize(("twin", "name"), [(t, n) for t in DISGUISES for n in DISGUISES[t]])
def test_a_disguised_file_gives_its_twin_s_result(twin, name):
    files = DISGUISES[twin][name]
    assert measured(*(files if isinstance(files, tuple) else [files])) == CLEAN[twin]


def test_seconds_after_midnight_are_not_days():
    assert measured(LOG.assign(time=(LOG["time"] + 45_000).round(6))) == CLEAN["log"]


def test_days_of_the_month_run_on_into_the_next():
    assert measured(ADVERTS.assign(date=DAYS.day)) == CLEAN["adverts"]


def test_a_trade_above_its_own_order_counts():
    instant = log(kappa=1e12)
    assert measured(instant.sort_values(["time", "event"], ascending=[True, False])) == like(
        instant
    )


def test_trades_beyond_the_end_of_the_orders_are_left_out():
    whole = log(kappa=1e12)
    early = whole[whole["time"] < 10]
    assert measured(apart(early)[0], apart(whole)[1]) == like(early)


def test_the_first_rows_are_those_of_the_orders():
    rows = fit(*map(csv, apart(LOG))).reading.first_rows
    assert [(row.row, row.event != "trade") for row in rows] == [(n, True) for n in range(2, 7)]


def test_cancellations_that_may_give_what_remains_are_asked_about():
    frame = reduced(size=1)
    frame["size"] = frame["size"].fillna(0)
    assert answered(frame, 2) == CLEAN["log"]


def test_orders_that_never_act_are_asked_about():
    rejected = LOG[NEW][::4].assign(order=lambda rows: rows["order"] + 900, gültig="nein")
    assert answered(after_each_order(LOG.assign(gültig="ja"), rejected)) == CLEAN["log"]


def test_round_thousands_are_asked_about():
    assert answered(ADVERTS.assign(price=dotted(ADVERTS["price"])), 1) == CLEAN["adverts"]


def test_the_price_of_a_deal_is_not_taken_for_the_offer_s():
    frame = ADVERTS.assign(bid=ADVERTS["price"], price=ADVERTS["price"][::5])
    assert answered(frame) == CLEAN["adverts"]


def test_levels_that_never_empty_are_asked_about():
    steps = np.random.default_rng(1).choice([-3, -2, -1, 1, 2, 3], 200)
    side = np.where(steps > 0, "ask", "bid")
    levels = pd.DataFrame({"time": range(200), "side": side, "price": 100 + steps})
    levels["size"] = np.random.default_rng(2).integers(1, 900, 200)
    assert "book's levels" in str(asked(levels))
    assert measured(levels, format="adverts")["asks orders"] == (steps > 0).sum()


def test_a_bare_tape_is_read_with_its_assumption_and_one_with_fees_is_asked_about():
    bare = LOG[NEW][["time", "side", "price", "size"]]
    assert "If the rows are trades" in str(fit(csv(bare)))
    assert "tape of trades" in str(asked(bare.assign(fee=0.1)))


def test_an_endless_lifetime_is_typed_as_inf():
    assert as_flags({"lifetime": 1e18}) == "--lifetime inf"
    assert as_flags({"lifetime": 10.0}) == "--lifetime 10"
