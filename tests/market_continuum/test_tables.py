"""Results as frames, and markets and fits as tables."""

from dataclasses import fields
from xml.etree import ElementTree

import numpy as np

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
