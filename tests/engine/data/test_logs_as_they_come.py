"""An event log gives the result of its clean twin, or a question that settles it."""

import numpy as np
import pandas as pd
import pytest

from engine.data import fit
from engine.errors import InputError
from tests.engine.data.logs import by_hand
from tests.engine.data.tables import (
    answered,
    as_fills,
    asked,
    books,
    csv,
    like,
    log,
    measured,
    with_own_terms,
    workbook,
)

LOG = log()
NEW = LOG["event"] == "new"
CLEAN = like(LOG)
SECONDS = LOG.assign(time=(LOG["time"] * 40).astype(int))


def worded(frame, column, *words):
    usual = {"event": ("new", "cancel", "trade"), "side": ("ask", "bid")}[column]
    return frame.assign(**{column: frame[column].map(dict(zip(usual, words, strict=True)))})


def after(frame, extra):
    """Each extra row comes right after the row with its index."""
    return pd.concat([frame, extra]).sort_index(kind="stable").reset_index(drop=True)


@pytest.mark.parametrize(
    "words",
    [
        ("submit", "withdraw", "executed"),
        ("ORDER_ADDED", "ORDER_REMOVED", "ORDER_MATCHED"),
        ("publicada", "retirada", "cerrada"),
        ("Eingabe", "Streichung", "Abschluss"),
        ("uusi", "peruutus", "kauppa"),
        ("A", "D", "E"),
        (0, 1, 2),
        ("open", "done", "match"),
    ],
    ids=str,
)
@pytest.mark.parametrize("header", ["event", "laji"])
def test_events_in_any_words(words, header):
    assert measured(worded(LOG, "event", *words).rename(columns={"event": header})) == CLEAN


@pytest.mark.parametrize(
    "words",
    [("A", "B"), (-1, 1), (1, -1), (1, 0), (2, 1), ("myy", "osta"), ("V", "C"), ("offer", "bid")],
    ids=str,
)
def test_the_trades_show_which_side_is_which(words):
    assert measured(worded(LOG, "side", *words)) == CLEAN


def test_sides_that_the_trades_contradict_are_asked_about():
    assert answered(worded(LOG, "side", "buy", "sell"), 1) == CLEAN


def test_the_side_may_be_the_event():
    frame = LOG.assign(action=LOG["side"].map({"ask": "sell", "bid": "buy"}).fillna(LOG["event"]))
    assert measured(frame.drop(columns=["event", "side"])) == CLEAN


@pytest.mark.parametrize(
    "headers",
    [
        "Zeit Ereignis Auftrag Seite Preis Menge Gegenpartei",
        "event_time msg order_no dir limit_price order_qty hit",
        "ts kind ticket bs px qty vs",
    ],
)
def test_columns_are_found_by_what_they_hold(headers):
    assert measured(LOG.set_axis(headers.split(), axis=1)) == CLEAN


@pytest.mark.parametrize(
    "words", [("placed", "pulled", "filled"), ("abierta", "anulada", "completada"), "pqr"], ids=str
)
@pytest.mark.parametrize("sizes", ["unit", "exponential"])
def test_a_trade_may_be_a_fill_of_each_order(words, sizes):
    twin = log(sizes=sizes)
    frame = worded(as_fills(twin), "event", *words).rename(columns={"event": "estado"})
    assert measured(frame) == like(twin)


def test_fills_on_a_coarse_clock_and_trades_written_twice():
    coarse = LOG.assign(time=LOG["time"].astype(int))
    assert measured(as_fills(coarse)) == like(coarse)
    trades = LOG[LOG["event"] == "trade"]
    mirrors = trades.assign(order=trades["counterparty"], counterparty=trades["order"])
    assert measured(after(LOG, mirrors)) == CLEAN


def test_fills_of_resting_orders_alone_never_give_a_finite_psi():
    frame = log(kappa=1e12, duration=60)
    takers = frame.loc[frame["event"] == "trade", "order"]
    frame = frame[~(frame["order"].isin(takers) & (frame["event"] == "new"))]
    frame = frame.assign(order=frame["counterparty"].fillna(frame["order"]))
    assert answered(frame.drop(columns="counterparty"), 1)["verdict"] == "not-identified"


@pytest.mark.parametrize("word", ["modify", "replace", "cambio", "U"])
@pytest.mark.parametrize("repeats", [["side", "size"], []], ids=str)
def test_an_amended_order_arrives_once_at_its_last_price(word, repeats):
    chosen = LOG[NEW & (LOG["order"] % 3 == 0)]
    frame = LOG.copy()
    frame.loc[chosen.index, "price"] += 10
    changes = chosen[["time", "order", "price", *repeats]].assign(event=word)
    result = fit(csv(after(frame, changes)))
    assert measured(after(frame, changes)) == CLEAN
    assert result.report["asks"]["delta"] == pytest.approx(fit(LOG).report["asks"]["delta"])


@pytest.mark.parametrize(("word", "size"), [("cancel", 4), ("partial_cancel", 4), ("amend", 1)])
def test_an_order_may_be_cut_down(word, size):
    frame = LOG.assign(size=LOG["size"].where(~NEW, 5))
    cuts = LOG.loc[NEW, ["time", "order"]].assign(event=word, size=size)
    assert measured(after(frame, cuts)) == CLEAN


def test_sizes_on_cancellations_that_are_filler_or_what_was_left():
    twin = log(sizes="exponential", lam=0.01, delta=0.2)
    frame = twin.assign(size=twin["size"].where(twin["event"] != "cancel", 0.001))
    assert measured(frame) == like(twin)
    assert measured(frame.assign(size=frame["size"].replace(0.001, 0))) == like(twin)


def test_what_a_fill_leaves_survives_an_amendment():
    rows = by_hand("1 ask A 10 3", "2 bid B 11 2", "2 trade B A") + b"3,amend,A,,9,,\n"
    rows += by_hand("4 bid C 9", "4 trade C A", "5 bid D 9", "5 trade D A").split(b"\n", 1)[1]
    report = fit(rows).report
    assert report["trades"]["count"] == 2
    assert [one["first_rows"] for one in report["file"]["skipped"]] == [[9]]


@pytest.mark.parametrize(
    "name",
    [
        lambda n: f"x{n // 2}{'aA'[n % 2]}",
        lambda n: f"{n // 2:0{4 + n % 2}}",
        lambda n: f"{10**24 + n}",
        lambda n: f"{n // 2}e{n % 2}",
        lambda n: f"{n // 2}.1{'0' * (n % 2)}",
    ],
)
def test_ids_are_opaque(name):
    names = {
        column: LOG[column].astype(object).map(name, "ignore")
        for column in ("order", "counterparty")
    }
    assert measured(LOG.assign(**names)) == CLEAN


def test_an_id_that_pandas_made_a_float_is_the_same():
    assert measured(LOG.astype({"counterparty": float})) == CLEAN


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (lambda n: f"{2e15 + n * 1e9:.5E}", "was rounded"),
        (lambda n: f"{2e11 + n * 1e5:.5E}".replace(".", ","), "was rounded"),
        (lambda n: str((2 * 10**15 + n) // 10 * 10), "Ids collide"),
    ],
)
def test_rounded_ids_are_refused(name, message):
    names = {
        column: LOG[column].astype(object).map(name, "ignore")
        for column in ("order", "counterparty")
    }
    with pytest.raises(InputError, match=message):
        measured(LOG.assign(**names))


def stamped(start, pattern):
    return lambda s: (pd.Timestamp(start) + pd.Timedelta(seconds=s)).strftime(pattern)


def summer_time(seconds):
    moment = pd.Timestamp("2024-03-31 00:50", tz="UTC") + pd.Timedelta(seconds=seconds)
    winter = moment.hour == 0
    return (
        f"{moment + pd.Timedelta(hours=2 - winter):%d.%m.%Y %H:%M:%S} {'CET' if winter else 'CEST'}"
    )


CLOCKS = {
    "m:ss": lambda s: f"{s // 60}:{s % 60:02}",
    "mm:ss past the hour": stamped("09:50", "%M:%S.0"),
    "1m 5s": lambda s: f"{s // 60}m {s % 60}s",
    "a timedelta": lambda s: str(pd.Timedelta(seconds=s)),
    "midnight": stamped("23:55", "%H:%M:%S"),
    "one o'clock": stamped("12:50", "%I:%M:%S"),
    "a. m.": lambda s: (
        stamped("11:50", "%I:%M:%S %p")(s).replace("AM", "a. m.").replace("PM", "p. m.")
    ),
    "yyyymmddhhmmss": stamped("2023-12-31 23:50", "%Y%m%d%H%M%S"),
    "yymmddhhmmss": stamped("2023-12-31 23:50", "%y%m%d%H%M%S"),
    "hhmmssfff": stamped("09:50", "%H%M%S000"),
    "primes": lambda s: f"{s // 60}'{s % 60:02}\"",
    "FIX": stamped("2023-12-31 23:50", "%Y%m%d-%H:%M:%S.000"),
    "hhmmss": stamped("09:50", "%H%M%S"),
    "an unknown zone": stamped("2024-01-13 09:50", "%Y-%m-%d %H:%M:%S WAT"),
    "a city": stamped("2024-01-13 09:50", "%Y-%m-%d %H:%M:%S America/Havana"),
    "ctime": stamped("2024-01-13 09:50", "%a %b %d %H:%M:%S EST %Y"),
    "summer time": summer_time,
    "countdown": lambda s: 1200 - s,
    "countdown in m:ss": lambda s: f"{(1200 - s) // 60}:{(1200 - s) % 60:02}",
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_any_clock(clock):
    assert measured(SECONDS.assign(time=SECONDS["time"].map(CLOCKS[clock]))) == like(SECONDS)


@pytest.mark.parametrize(
    "clock", [lambda s: f"{2 + s // 60}:{s % 60:02}", lambda s: f"{s // 60}.{s % 60:02}"]
)
def test_a_clock_that_could_be_hours_or_minutes_is_asked_about(clock):
    assert answered(SECONDS.assign(time=SECONDS["time"].map(clock)), 1) == like(SECONDS)


@pytest.mark.parametrize("shift", [-0.001, 0.02, -3, 3600, -1e6])
def test_one_wrong_clock_reading_changes_nothing(shift):
    frame = LOG.copy()
    row = frame.index[frame["event"] == "cancel"][5]
    frame.loc[row, "time"] = frame["time"][row + (1 if shift > 0 else -1)] + shift
    assert measured(frame) == CLEAN


@pytest.mark.parametrize("words", [("new", "cancel", "trade"), "xyz"], ids=str)
def test_newest_first_with_ties_either_way(words):
    coarse = books("AB").assign(time=lambda rows: (2 * rows["time"]).astype(int))
    frame = worded(coarse, "event", *words)
    assert measured(frame[::-1]) == like(coarse)
    assert measured(frame.sort_values("time", ascending=False, kind="stable")) == like(coarse)


def test_rows_out_of_order_and_unmarked_rounds_are_asked_about():
    assert answered(LOG.sort_values("order", kind="stable"), 1) == CLEAN
    rounds = books("ABC", shared_ids=True, mixed=False)
    assert answered(rounds.drop(columns="market")) == like(rounds)


def test_a_night_between_two_sessions_is_asked_about():
    frame = LOG.assign(time=LOG["time"] + 1000 * (LOG["time"] > 15))
    assert answered(frame) == like(LOG, rel=0.01)
    assert answered(frame, 1)["asks phi"] < measured(LOG)["asks phi"] / 30


@pytest.mark.parametrize("column", ["symbol", "Ronda", "xq"])
@pytest.mark.parametrize("shared_ids", [False, True])
@pytest.mark.parametrize("mixed", [False, True])
def test_a_column_that_parts_the_log_is_used(column, shared_ids, mixed):
    twin = books([7, 8, 9], shared_ids=shared_ids, mixed=mixed)
    assert measured(twin.rename(columns={"market": column})) == like(twin)


def test_markets_named_by_two_columns_or_on_new_rows_only_or_by_sheet():
    twin = books([0, 1, 2, 3], shared_ids=True, mixed=False, duration=15)
    pair = twin.assign(grp=twin["market"] // 2, rep=twin["market"] % 2).drop(columns="market")
    assert measured(pair) == like(twin)
    sheets = {f"R{name}": rows.drop(columns="market") for name, rows in twin.groupby("market")}
    assert measured(workbook(Notes=pd.DataFrame({"by": ["me"]}), **sheets)) == like(twin)
    twin = books("AB")
    sparse = twin.assign(isin=twin["market"].where(twin["event"] == "new")).drop(columns="market")
    assert measured(sparse) == like(twin)


def test_columns_that_part_nothing_are_listed():
    rng = np.random.default_rng(1)
    extra = {
        "robot": LOG["order"] % 2,
        "desk": LOG["order"] % 3,
        "colour": rng.choice(["red", "blue"], len(LOG)),
        "minute": LOG["time"] // 10,
        "venue": "X",
    }
    result = fit(csv(LOG.assign(**extra)))
    assert measured(LOG.assign(**extra)) == CLEAN
    assert result.reading.layout.unused == list(extra)
    assert "Columns not used: 'robot', 'desk'" in str(result)


def test_a_class_s_bazaar_keeps_a_finite_psi():
    """Rounds of about 115 trades at ψ = 0, in which robots do most of the acting."""
    for seed in range(15):
        frame = log(seed, psi=0, duration=32, kappa=0.05).assign(market="round 1")
        frame["price"] = frame["price"].round()
        frame["robot"] = (np.random.default_rng(seed).random(len(frame)) < seed / 14).astype(int)
        assert fit(csv(frame)).verdict == "estimated"


def test_rejected_rows_are_asked_about():
    rejected = LOG[NEW][::4].assign(order=lambda rows: rows["order"] + 5000, check="rechazada")
    assert answered(after(LOG.assign(check="ok"), rejected)) == CLEAN


def test_an_unknown_event_that_its_rows_do_not_explain_is_asked_about():
    echoes = with_own_terms(LOG)[NEW].assign(event="ack")
    assert answered(after(LOG, echoes), -1) == CLEAN


def test_books_that_no_column_tells_apart_are_refused():
    near = books("AB", shared_ids=True).drop(columns="market")
    assert "Ids collide" in str(asked(near))
    far = books("AB")
    for name in ("order", "counterparty"):  # One sequence of ids, which then tell nothing.
        far[name] = far[name] % 10_000 * 2 + far[name] // 10_000
    far["price"] += 100 * (far.pop("market") == "B")
    assert "separate clumps" in str(asked(far))


def test_a_strongly_negative_psi_is_refused_unless_accepted():
    events = []
    for n in range(80):
        events += [f"{10 * n} ask {name}{n} {100 + step}" for step, name in enumerate("ABC")]
        taken = "B" if n % 5 == 0 else "C"
        events += [f"{10 * n + 1} bid D{n} 103", f"{10 * n + 1} trade D{n} {taken}{n}"]
        events += [f"{10 * n + 2} cancel {name}{n}" for name in "ABC" if name != taken]
    assert "worse prices" in str(asked(by_hand(*events)))
    assert "in spite of a doubt" in str(fit(by_hand(*events), doubts="accept"))


def test_trades_that_name_no_order_are_refused():
    assert "never placed" in str(asked(LOG.assign(counterparty=LOG["counterparty"] + 5000)))


def test_amendments_under_new_ids_are_refused():
    changes = LOG[NEW][::3].assign(event="amend", order=lambda rows: rows["order"] + 5000)
    assert "keep its order's id" in str(asked(after(LOG, changes)))


def test_fills_may_give_what_remains_and_lie_in_several_books():
    twin = books("AB")
    frame = as_fills(twin).rename(columns={"market": "xq"})
    frame.loc[frame["event"] == "trade", "size"] = 0
    assert measured(frame) == like(twin)


def test_an_order_that_is_written_twice_arrives_once():
    assert measured(after(LOG, LOG[NEW].assign(event="created"))) == CLEAN
