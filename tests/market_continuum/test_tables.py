"""Results as frames, and markets and fits as tables."""

from dataclasses import fields
from xml.etree import ElementTree

import numpy as np
import pandas as pd

import market_continuum as mc
from engine.tables import html_table

MARKET = mc.Market(phi=(20, 15), bins=7)


def rows(html):
    return {
        row[0].text: [cell.text for cell in row[1:]] for row in ElementTree.XML(html).iter("tr")
    }


def test_a_trajectorys_frame_keeps_each_count_at_its_time_and_price():
    run = mc.simulate(MARKET, [0, 5, 50])
    frame = run.to_frame()
    bids = frame.pivot(index="time", columns="price", values="bids")
    np.testing.assert_array_equal(bids, run.bids, strict=True)
    assert bids.index.tolist() == [0, 5, 50] and bids.columns.tolist() == MARKET.prices.tolist()
    frame.loc[:, "asks"] = 0
    assert run.asks.any()


def test_a_markets_table_has_every_parameter():
    law = mc.Histogram(np.linspace(-1, 1, 2001), np.ones(2000))
    table = rows(mc.Market(phi=(20, 15), arrival=(law, mc.Gaussian()))._repr_html_())
    assert list(table)[1:] == [field.name for field in fields(mc.Market) if field.init]
    assert table["phi"][1:] == ["20", "15"] and table["kappa"][1:] == ["0.01"]
    assert table["arrival"][1:] == ["Histogram of 2000 bars", "Gaussian()"]


def test_text_in_a_table_stays_text():
    text = '<img src="x"> & co'
    table = ElementTree.XML(html_table(text, [(text, text, text)], [text] * 3))
    assert list(table.itertext()) == [text] * 7


def test_fits_stack_into_one_table_with_nan_for_what_is_not_identified(fits):
    table = pd.concat({name: fit.to_frame() for name, fit in fits.items()}).droplevel(1)
    assert table.verdict.tolist() == ["estimated", "order-book", "not-identified"]
    assert table.psi.dtype == float and table.psi.isna().tolist() == [False, True, True]
    assert table.psi_low["Order book"] == fits["Order book"].psi_low
    assert table.lam_bid["Adverts only"] == fits["Adverts only"].report["bids"]["lam"]


def test_a_fits_table_quotes_the_file_as_text():
    note = "<img src=x> & co"
    fit = mc.fit(f"date,side,price,{note}\n2024-01-30,sell,288,a\n2024-01-31,buy,285,b\n".encode())
    shown = ElementTree.XML(fit._repr_html_())
    assert note in "".join(shown.itertext()) and not list(shown.iter("img"))
    assert rows(fit._repr_html_())["φ arrivals per day"] == ["0.5", "0.5"]
