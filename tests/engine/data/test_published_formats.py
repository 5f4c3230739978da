"""The five published formats, and orders with their trades, in files of our own making."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from engine.data import fit, replay
from engine.errors import InputError
from tests.engine.data.tables import (
    adverts,
    answered,
    books,
    csv,
    like,
    log,
    measured,
    with_own_terms,
    workbook,
)


def order_book():
    """Each arrival sweeps the best prices that it can reach."""
    rng, book, rows = np.random.default_rng(1), {}, []
    for order in range(1, 590):
        time, sign = order / 10, rng.choice([-1, 1])
        price, size = round(rng.normal(410, 3), 2), int(rng.exponential(100)) + 1
        rows.append((time, "new", order, "bid" if sign > 0 else "ask", price, size, None))
        reach = [o for o, (s, p, _) in book.items() if s != sign and sign * (price - p) >= 0]
        for other in sorted(reach, key=lambda o: sign * book[o][1]):
            if traded := min(size, book[other][2]):
                rows.append((time, "trade", order, None, None, traded, other))
                size, book[other][2] = size - traded, book[other][2] - traded
        book = {o: terms for o, terms in (book | {order: [sign, price, size]}).items() if terms[2]}
        if order % 4 == 0 and book:
            book.pop(gone := rng.choice(list(book)))
            rows.append((time + 0.05, "cancel", gone, None, None, None, None))
    return pd.DataFrame(rows, columns=BAZAAR.columns).astype({"counterparty": "Int64"})


BAZAAR = log(kappa=1e12, psi=0.2, sizes="exponential", lam=0.01, duration=60)


def exchange_messages(frame):
    """What an exchange shows: (time, kind, order, side, price, size) of resting orders alone."""
    terms = with_own_terms(frame)[frame["event"] == "new"].set_index("order")
    trades = frame[frame["event"] == "trade"]
    left = terms["size"].sub(trades.groupby("order")["size"].sum(), fill_value=0)
    last_row = trades.reset_index().groupby("order")["index"].max()
    rows = []
    for row in frame.itertuples():
        order = row.counterparty if row.event == "trade" else row.order
        own = (order, terms["side"][order], terms["price"][order])
        if row.event == "trade":
            rows.append((row.time, "fill", *own, row.size))
        elif row.event == "cancel":
            rows.append((row.time, "delete", *own, left[order]))
        if row.event == "trade" and row.counterparty in left:
            left[order] -= row.size
        taker = row.order
        if (
            row.event != "cancel"
            and last_row.get(taker, row.Index) == row.Index
            and left[taker] > 1e-5
        ):
            rows.append(
                (row.time, "add", taker, terms["side"][taker], terms["price"][taker], left[taker])
            )
    messages = pd.DataFrame(rows, columns=["time", "kind", "order", "side", "price", "size"])
    return messages.assign(size=(1e6 * messages["size"]).round().astype(int))


def lobster(frame):
    rows = exchange_messages(frame)
    table = {
        "Time": 34_200 + rows["time"],
        "Type": rows["kind"].map({"add": 1, "delete": 3, "fill": 4}),
        "OrderID": rows["order"],
        "Size": rows["size"],
        "Price": (10_000 * rows["price"]).round().astype(int),
        "Direction": np.where(rows["side"] == "bid", 1, -1),
    }
    return pd.DataFrame(table)


def with_hidden_execution(table):
    return pd.concat([table, table[-1:].assign(Type=5, OrderID=0)])


def databento(frame, scale=1):
    rows = []
    for n, (time, kind, order, side, price, size) in enumerate(exchange_messages(frame).values):
        own, price = side[0].upper(), round(price * scale) if scale > 1 else price
        if kind == "fill":
            rows.append((time, "T", "AB"[own == "A"], price, size, 0, n))
            rows.append((time, "F", own, price, size, order, n))
        rows.append((time, "A" if kind == "add" else "C", own, price, size, order, n))
    names = ["ts_event", "action", "side", "price", "size", "order_id", "sequence"]
    table = pd.DataFrame([(0, "R", "N", None, 0, 0, 0), *rows], columns=names, dtype=object)
    stamps = pd.Timestamp("2025-07-17", tz="UTC") + pd.to_timedelta(
        table["ts_event"].astype(float), "s"
    )
    times = (
        stamps.dt.as_unit("ns").astype("int64")
        if scale > 1
        else stamps.dt.strftime("%Y-%m-%dT%H:%M:%S.%f000Z")
    )
    return table.assign(ts_event=times, ts_recv=times, instrument_id=7, symbol="XYZ")


BOOK = order_book()
MESSAGES = exchange_messages(BOOK)
EXCHANGES = {
    "lobster": lambda frame: csv(lobster(frame), header=False),
    "lobster with a header": lambda frame: csv(lobster(frame)),
    "lobster from a spreadsheet": lambda frame: csv(lobster(frame).astype(float), header=False),
    "lobster from pandas, in dollars": lambda frame: (
        lobster(frame).eval("Price = Price / 10000").to_csv().encode()
    ),
    "lobster reordered, with more columns": lambda frame: csv(
        lobster(frame).iloc[:, ::-1].assign(ticker="XYZ", venue="Q").pipe(with_hidden_execution)
    ),
    "databento": lambda frame: csv(databento(frame)),
    "databento renamed": lambda frame: csv(
        databento(frame).drop(columns="ts_recv").rename(columns={"ts_event": "time"})
    ),
    "databento in whole numbers": lambda frame: csv(databento(frame, 10**9)),
}


@pytest.mark.parametrize("name", EXCHANGES)
def test_an_exchange_s_messages_show_an_order_book_and_never_a_finite_psi(name):
    result = fit(EXCHANGES[name](BOOK))
    report, added = result.report, MESSAGES[MESSAGES["kind"] == "add"]
    assert (result.verdict, result.reading.format) == ("order-book", name.split()[0])
    assert report["trades"]["count"] == (BOOK["event"] == "trade").sum()
    assert report["asks"]["orders"] == (added["side"] == "ask").sum()
    assert report["reference"] == pytest.approx(410, abs=2)
    bazaar = fit(EXCHANGES[name](BAZAAR))
    assert (bazaar.verdict, bazaar.psi) == ("not-identified", None)
    assert "cannot measure a finite ψ" in " ".join(bazaar.report["notes"])


def test_lobster_s_partial_cancellations_and_hidden_executions():
    rows = "1.0,1,7,100,10000,-1\n2.0,2,7,60,10000,-1\n3.0,5,0,9,9000,1\n4.0,4,7,40,10000,-1\n"
    report = fit((rows + "5.0,4,7,1,10000,-1\n6.0,7,0,0,-1,-1\n").encode()).report
    assert report["trades"]["count"] == 1
    assert [one["first_rows"] for one in report["file"]["skipped"]] == [[3, 6], [5]]


def test_an_exchange_s_levels_are_refused():
    for levels in (b"5859400,200,5853300,18\n" * 9, b"ts_event,action,bid_px_00\n1,A,5\n"):
        with pytest.raises(InputError, match="price levels"):
            fit(levels)


def test_lobster_s_orderbook_file_beside_its_messages_is_not_used():
    messages = EXCHANGES["lobster"](BOOK)
    assert measured(b"5859400,200,5853300,18\n" * 9, messages) == like(messages)


def test_databento_s_clear_and_its_instruments():
    table = databento(BOOK)
    clear = table[:1].assign(ts_event=table["ts_event"][200])
    assert replay(csv(table[:200])).asks[-1].any()
    assert not replay(csv(pd.concat([table[:200], clear]))).asks[-1].any()
    both = pd.concat([table, table.assign(instrument_id=8, symbol="ABC")]).sort_index(kind="stable")
    assert measured(both)["trades"] == 2 * measured(table)["trades"]


def apart(frame):
    """The orders' rows, and a tape of trades."""
    trades, buys = frame[frame["event"] == "trade"], with_own_terms(frame)["side"] == "bid"
    tape = trades[["time", "size", *frame.columns.intersection(["market"])]].assign(
        buy_order_id=trades["order"].where(buys, trades["counterparty"]),
        sell_order_id=trades["counterparty"].where(buys, trades["order"]),
    )
    return frame[frame["event"] != "trade"].drop(columns="counterparty"), tape


def bitstamp(frame):
    terms = with_own_terms(frame)[frame["event"] == "new"].set_index("order")
    left, rows = terms["size"].to_dict(), []
    for row in frame.itertuples():
        for order in [row.order] + [row.counterparty] * (row.event == "trade"):
            price, action = terms["price"][order], "created" if row.event == "new" else "deleted"
            if row.event == "trade":
                left[order] -= row.size
                price, action = (
                    terms["price"][row.counterparty],
                    "changed" if left[order] > 1e-5 else action,
                )
            rows.append(
                (
                    order,
                    row.time,
                    price,
                    max(round(left[order], 6), 0),
                    action,
                    terms["side"][order],
                )
            )
            if action == "deleted":
                del left[order]
    rows += [(order, 61, 1, size, "deleted", terms["side"][order]) for order, size in left.items()]
    names = ["id", "time", "price", "volume", "action", "direction"]
    tables = pd.DataFrame(rows, columns=names), apart(frame)[1].rename(columns={"size": "amount"})
    for table in tables:
        stamps = (1.7e12 + 1000 * table.pop("time")).round().astype(int)
        table["timestamp"], table["exchange_timestamp"] = (
            stamps + np.arange(len(table)) % 7 * 9,
            stamps,
        )
    return tables


@pytest.mark.parametrize("frame", [BOOK, BAZAAR], ids=["book", "bazaar"])
def test_bitstamp_s_orders_and_trades_in_either_order(frame):
    orders, trades = bitstamp(frame)
    assert measured(orders, trades) == measured(trades, orders) == like(frame)
    assert measured(orders)["verdict"] == "not-identified"
    assert "give both files" in " ".join(fit(csv(orders)).report["notes"])
    with pytest.raises(InputError, match="tape of trades"):
        measured(trades)


def test_bitstamp_under_other_headers_with_its_trades_in_any_order():
    orders, trades = bitstamp(BOOK)
    orders = orders.rename(columns={"volume": "amount", "direction": "order_type"})
    orders["order_type"] = 1 * (orders["order_type"] == "ask")
    trades = trades.assign(trade_id=range(len(trades))).sample(frac=1, random_state=1)
    assert measured(orders, trades) == like(BOOK)


def test_a_tape_s_sweeps_give_it_away():
    placed = BOOK[BOOK["event"] == "new"].set_index("order")
    trades = BOOK[BOOK["event"] == "trade"]
    side, price = trades["order"].map(placed["side"]), trades["counterparty"].map(placed["price"])
    with pytest.raises(InputError, match="If its rows are adverts after all"):
        measured(trades[["time", "size"]].assign(side=side, price=price))


def test_any_orders_with_their_trades_as_files_sheets_or_a_zip():
    twin = log()
    orders, trades = apart(twin)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", csv(trades))
        archive.writestr("b.csv", csv(orders))
    for sources in ([orders, trades[::-1]], [workbook(T=trades, O=orders)], [packed.getvalue()]):
        assert measured(*sources) == like(twin)
    with pytest.raises(InputError, match="one must hold the orders"):
        measured(orders, orders)


def test_sweeps_that_a_sort_turned_round_still_show_an_order_book():
    is_trade = BOOK["event"] == "trade"
    trades = BOOK[is_trade][["time", "order", "counterparty", "size"]]
    files = BOOK[~is_trade], trades.sort_values("time", ascending=False, kind="stable")
    shuffled = BOOK.sample(frac=1, random_state=1).sort_values("time", kind="stable")
    assert measured(*files) == measured(shuffled) == like(BOOK)
    assert measured(*files, ties="listed")["verdict"] == "estimated"
    assert (
        measured(BAZAAR) == measured(BAZAAR, ties="listed") != measured(BAZAAR, ties="best-first")
    )


def test_two_files_with_several_markets_or_no_cancellations():
    parts = [apart(log(seed).assign(market=seed)) for seed in (1, 2)]
    orders, trades = (
        pd.concat(tables).rename(columns={"market": "symbol"})
        for tables in zip(*parts, strict=True)
    )
    assert measured(orders, trades) == like(books([1, 2], shared_ids=True))
    twin = log(delta=0)
    orders, trades = apart(twin)
    assert measured(orders.drop(columns="event"), trades) == like(twin)


def laboratory(lifetime=10):
    """A double auction in which every deal takes the best standing offer."""
    rng, rows = np.random.default_rng(1), []
    for game, round_ in np.ndindex(2, 8):
        standing, done = {}, set()
        for time in range(1, 120):
            if (player := int(rng.integers(24))) in done:
                continue
            buys = player % 2 == 1
            offer = {"treatment": "T", "game": game, "round": round_, "time": time, "id": player}
            offer |= {"side": "Buyer" if buys else "Seller", "bid": int(rng.normal(100, 20))}
            sign = 1 if buys else -1
            others = [
                other
                for other in standing.values()
                if other["side"] != offer["side"]
                and time - other["time"] < lifetime
                and sign * (offer["bid"] - other["bid"]) >= 0
            ]
            standing[player] = offer
            rows.append(offer)
            if others:
                best = min(others, key=lambda other: sign * other["bid"])
                for one, other in ((offer, best), (best, offer)):
                    one |= {"price": best["bid"], "match_id": other["id"], "match_time": time}
                    done.add(standing.pop(one["id"])["id"])
    return pd.DataFrame(rows)


def test_a_laboratory_s_offers():
    table = laboratory()
    result = fit(csv(table))
    assert (result.verdict, len(result.reading.market_names)) == ("order-book", 16)
    assert result.report["trades"]["count"] == table["match_id"].count() / 2
    assert result.report["bids"]["orders"] == (table["side"] == "Buyer").sum()
    assert result.report["sigma"] == pytest.approx(20, rel=3 / np.sqrt(2 * len(table)))
    assert fit(csv(table), lifetime=200).verdict == "estimated"


def test_a_laboratory_s_table_from_stata_or_with_its_offers_renamed():
    table = laboratory()
    clean = like(table)
    assert measured(csv(table, na_rep=".")) == clean
    assert answered(table.rename(columns={"bid": "amount"})) == clean


def test_offers_that_stand_longer_are_asked_about():
    assert answered(laboratory(lifetime=500), 1)["verdict"] == "order-book"


def test_snapshots_of_a_p2p_board():
    offers = adverts(days=30, daily=8).assign(nickName=lambda rows: [f"t{n}" for n in rows.index])
    offers["price"] += np.where(offers["side"] == "ask", 200, 0)
    rows = []
    for scrape in range(30):
        listed = offers[max(0, 8 * scrape - 24) : 8 * scrape + 8]
        stamps = pd.Timestamp("2025-10-28") + pd.to_timedelta(
            300 * scrape + np.arange(len(listed)) / 1e4, "s"
        )
        rows.append(
            listed.assign(
                timestamp=stamps.strftime("%Y-%m-%dT%H:%M:%S.%f" + "+00:00" * bool(scrape))
            )
        )
    board = pd.concat(rows).rename(columns={"size": "available_amount"}).drop(columns="date")
    board["tradeType"] = board.pop("side").map({"ask": "BUY", "bid": "SELL"})
    result = fit(csv(board))
    assert (result.verdict, result.reading.format) == ("not-identified", "snapshots")
    assert result.report["asks"]["orders"] == (offers["side"] == "ask").sum()
    assert result.report["asks"]["phi"] == pytest.approx((offers["side"] == "ask").sum() / 30 * 288)
    assert result.report["asks"]["offset"] > result.report["bids"]["offset"]


def test_a_laboratory_table_may_be_sorted_any_way():
    table = laboratory(lifetime=500)
    table[["time", "match_time"]] //= 12  # Several deals then share a second.
    table["valuation"] = table["id"] * 7
    twin = like(table)
    assert twin["verdict"] == "order-book"
    by_player = table.sort_values("id", kind="stable")
    for rows in (by_player, table.sort_values("time", ascending=False, kind="stable")):
        assert measured(rows) == twin


def test_a_laboratory_table_in_spanish():
    table = laboratory()
    headers = "tratamiento juego ronda tiempo jugador rol oferta precio pareja tiempo_trato"
    assert measured(table.set_axis(headers.split(), axis=1)) == like(table)
