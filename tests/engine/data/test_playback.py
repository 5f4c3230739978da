"""The replay of a log, against a book that is kept by hand."""

import numpy as np
import pytest

from engine.data import fit, replay
from engine.errors import InputError
from tests.engine.data.tables import adverts, books, log


def resting_at(frame, time):
    book = {}
    for row in frame[frame["time"] <= time].itertuples():
        if row.event == "new":
            book[row.order] = (row.side, row.price)
        else:
            for order in [row.order] + [row.counterparty] * (row.event == "trade"):
                del book[order]
    return [[price for side, price in book.values() if side == own] for own in ("ask", "bid")]


def test_the_book_is_the_real_one_at_every_sample():
    frame = log()
    film = replay(frame, samples=25)
    market, start = film.market, frame["time"][0]
    assert market == fit(frame).market and not film.shift.any()
    edges = np.append(market.prices, market.prices[-1] + market.bin_width) - market.bin_width / 2
    for sample, time in enumerate(film.times):
        asks, bids = resting_at(frame, start + time + 1e-9)
        assert (film.asks[sample] == np.histogram(asks, edges)[0]).all()
        assert (film.bids[sample] == np.histogram(bids, edges)[0]).all()
        best = (min(asks, default=np.nan), max(bids, default=np.nan))
        assert (film.best_ask[sample], film.best_bid[sample]) == pytest.approx(best, nan_ok=True)
    trades = frame[frame["event"] == "trade"]
    assert film.trade_times == pytest.approx(trades["time"] - start)
    prices = frame[frame["event"] == "new"].set_index("order")["price"]
    assert film.trade_prices == pytest.approx(prices[trades["counterparty"]])
    assert film.trade_counts[-1] == len(trades)


def test_a_market_at_another_level_is_moved_onto_the_lattice():
    frame = books("ABC")
    frame["price"] += 500 * (frame["market"] == "C")
    film = replay(frame, market="C")
    asks, _ = resting_at(frame[frame["market"] == "C"], np.inf)
    assert (film.name, sorted(film.names)) == ("C", ["A", "B", "C"])
    assert film.asks[-1].sum() == len(asks)
    assert film.best_ask[-1] + film.shift[-1] == pytest.approx(min(asks))


def test_what_cannot_be_replayed_says_why():
    for source, options, message in (
        (adverts(), {}, "only an event log"),
        (log(), {"market": "Z"}, "No market is named"),
        (log(), {"samples": 10**6}, "samples must be"),
    ):
        with pytest.raises(InputError, match=message):
            replay(source, **options)
