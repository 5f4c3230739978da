"""The explorer, moved through its widgets as a browser would move them."""

from dataclasses import replace

import numpy as np
import panel as pn
import pytest
from bokeh.models import GlyphRenderer, Line

import market_continuum as mc
from dashboard.core.controls import CONTROLS, MAIN

MARKET = mc.Market(phi=(6, 2), delta=0.1, sigma=2, bins=20)


def widgets(explorer, kind):
    return dict(zip(MAIN, explorer.__panel__().select(kind), strict=True))


def text(explorer):
    return " ".join(pane.object for pane in explorer.__panel__().select(pn.pane.HTML))


def test_the_sliders_are_those_that_the_dashboard_declares():
    market = replace(MARKET, kappa=0, delta=0)
    explorer = mc.explore(market)
    sliders = widgets(explorer, pn.widgets.FloatSlider)
    for name, slider in sliders.items():
        assert CONTROLS[name].label in slider.label and CONTROLS[name].doc in text(explorer)
    assert (10 ** sliders["phi"].start, 10 ** sliders["phi"].end) == CONTROLS["phi"].softbounds
    assert sliders["psi"].end == CONTROLS["psi"].softbounds[1] / market.sigma
    # Values past a slider's span are shown and kept.
    assert (
        explorer.market == market and widgets(explorer, pn.widgets.TextInput)["kappa"].value == "0"
    )
    assert "may not have settled" in text(explorer)


@pytest.mark.both_stacks
def test_a_slider_moves_the_market_the_other_controls_and_the_plots():
    explorer = mc.explore(MARKET)
    root = explorer.__panel__().get_root()
    sliders, boxes = (widgets(explorer, k) for k in (pn.widgets.FloatSlider, pn.widgets.TextInput))
    sliders["formality"].value = 0.5
    assert explorer.market == mc.with_formality(MARKET, 0.5)
    assert (sliders["kappa"].value, boxes["psi"].value) == (4, "5")
    boxes["phi"].value = "8"
    assert explorer.market.phi == (12, 4)
    renderers = root.select({"type": GlyphRenderer})
    lines = [one.data_source.data for one in renderers if isinstance(one.glyph, Line)]
    last = sorted(line["total"][-1] for line in lines if "total" in line)
    expected = mc.integrate(explorer.market, [80])
    np.testing.assert_allclose(last, [expected.total_bids[0], expected.total_asks[0]], rtol=1e-3)


def test_it_says_where_the_equation_fails():
    explorer = mc.explore(mc.Market(bins=100))
    assert "disagree" not in text(explorer)
    explorer.market = replace(explorer.market, psi=20)
    assert "disagree" in text(explorer)


def test_a_wrong_value_is_explained_and_changes_nothing():
    explorer = mc.explore(MARKET)
    box = widgets(explorer, pn.widgets.TextInput)["delta"]
    box.value = "<b>"
    assert "delta must be a number" in text(explorer) and "&lt;b&gt;" in text(explorer)
    assert explorer.market == MARKET and box.value == "0.1"
    with pytest.raises(ValueError, match="market must be a Market"):
        explorer.market = "formal"
    assert explorer.market == MARKET
    with pytest.raises(ValueError, match="market must be a Market"):
        mc.explore("formal")
