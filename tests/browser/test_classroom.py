"""Sharing, keeping, and access for all."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import segno
from PIL import Image
from playwright.sync_api import expect

from dashboard.core.scenario import Scenario, from_json, to_json
from dashboard.ui import theme
from engine import Histogram
from tests.browser.tab import MODEL


def download(tab, label):
    with tab.page.expect_download() as started:
        tab.button(label).click()
    return started.value.path()


def test_the_url_holds_the_setting_and_adds_no_history(open_tab):
    tab = open_tab("seed=77")
    tab.play_until(5)
    entries = tab.page.evaluate("history.length")
    tab.page.get_by_label("Preset").select_option("cuba")
    expect(tab.page.locator("[data-preset-note]:visible")).to_contain_text("elTOQUE")
    tab.type_value("psi", "1.5")
    tab.until("location.search.includes('psi=1.5')")
    shared = tab.query
    tab.page.reload()
    tab.play_until(5)
    assert tab.query == shared and shared["seed"] == "77"
    assert 250 < tab.column("profiles_equation", "price")[0] < 275
    assert tab.page.evaluate("history.length") == entries


def test_a_bad_link_is_reported_as_text_and_the_rest_holds(open_tab):
    tab = open_tab("phi=<img src=x>&psi=4")
    expect(tab.page.locator("#notices")).to_contain_text("<img src=x>")
    expect(tab.slider("ψ")).to_have_attribute("aria-valuetext", "4")
    assert tab.page.locator("#notices img").count() == 0


def test_share_shows_the_link_its_qr_code_and_a_working_embed(open_tab):
    tab = open_tab("psi=4")
    tab.play_until(5)
    tab.button("Share").click()
    link = tab.page.get_by_label("Link", exact=True).input_value()
    assert link == tab.page.url
    expected = segno.make_qr(link, error="l").matrix
    tab.until(f"document.getElementById('qr').width === {len(expected) + 8}")
    pixels = tab.page.locator("#qr").evaluate(
        "(qr) => [...qr.getContext('2d').getImageData(4, 4, qr.width - 8, qr.width - 8).data]"
    )
    assert [int(red == 0) for red in pixels[::4]] == [dark for row in expected for dark in row]
    assert tab.accessibility_faults() == []

    tab.page.get_by_text("Embed in slides").click()
    tab.page.get_by_role("checkbox", name="ψ selectivity").check()
    code = tab.page.get_by_label("Embed code").input_value()
    embedded = open_tab(re.search(r'src="[^?]*\?([^"]*)"', code)[1], width=1000, height=620)
    embedded.play_until(5)
    expect(embedded.page.get_by_role("slider")).to_have_count(2)
    expect(embedded.slider("ψ")).to_have_attribute("aria-valuetext", "4")
    expect(embedded.page.locator("header")).to_be_hidden()


def test_scenarios_save_and_load(open_tab, tmp_path):
    tab = open_tab("kappa=7&seed=3")
    tab.play_until(5)
    tab.button("Export").click()
    saved = download(tab, "Save scenario").read_text()
    assert (from_json(saved).market.kappa, from_json(saved).seed) == (7, 3)
    file = tmp_path / "scenario.json"
    for changes, notice in (({"seed": 8}, "Scenario loaded"), ({"seed": -1}, "seed must be")):
        file.write_text(json.dumps(json.loads(saved) | changes), encoding="utf-16")
        tab.page.locator("#scenario-file").set_input_files(file)
        expect(tab.page.locator("#notices")).to_contain_text(notice)
        tab.until("location.search.includes('seed=8')")


def test_exports_hold_the_run(open_tab):
    tab = open_tab()
    tab.play_until(300)
    tab.button("Export").click()
    assert download(tab, "Totals CSV").read_text().startswith("time,simulation_asks")
    assert len(download(tab, "Profiles CSV").read_text().splitlines()) == 101
    assert "simulate(market" in download(tab, "Python script").read_text()
    for plot, axis in (("Profiles", "price p"), ("Totals", "time t"), ("Depth", "price p")):
        drawing = ElementTree.parse(download(tab, f"{plot} SVG")).getroot()
        assert axis in drawing.itertext()
        picture = Image.open(download(tab, f"{plot} PNG")).convert("RGB")
        warm = sum(count for count, (r, _, b) in picture.getcolors(10**6) if r > b + 60)
        assert picture.size == (900, 560) and warm > 100


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_themes_reach_the_plots_and_axe_finds_no_serious_fault(open_tab, scheme):
    palettes = [theme.LIGHT, theme.DARK][:: 1 if scheme == "light" else -1]
    tab = open_tab(color_scheme=scheme)
    tab.play_until(100)
    tab.page.get_by_text("More", exact=True).click()
    assert tab.accessibility_faults() == []
    for palette in palettes:
        tab.until(f"{MODEL}('depth').background_fill_color === '{palette.surface}'")
        tab.button("Dark theme").press("Enter")


def test_presentation_mode_enlarges_the_type_and_still_fits(open_tab):
    tab = open_tab()
    tab.play_until(5)
    small = tab.page.locator("#time").bounding_box()["height"]
    tab.button("Present").click()
    tab.until(f"{MODEL}('totals').below[0].axis_label_text_font_size === '17px'")
    assert tab.page.locator("#time").bounding_box()["height"] > 1.15 * small
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= 768


def test_a_phone_stacks_the_page_and_can_move_a_slider(open_tab):
    tab = open_tab(width=390, height=844, is_mobile=True, has_touch=True)
    tab.play_until(50)
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390
    tab.slider("Formality").tap(position={"x": 250, "y": 15})
    tab.until("!location.search.includes('psi=0&')")
    assert tab.accessibility_faults() == []


def test_the_numeric_loopback_address_works_too(open_tab, server):
    tab = open_tab(url=server.url.replace("localhost", "127.0.0.1"))
    tab.play_until(5)
    expect(tab.button("Pause")).to_be_enabled()


def test_a_histogram_too_long_for_a_link_outlives_a_reload_and_is_shared_as_a_file(
    open_tab, tmp_path
):
    rng = np.random.default_rng(1)
    law = Histogram(np.sort(rng.normal(size=2001)), rng.random(2000))
    scenario, file = Scenario().with_market(arrival=law), tmp_path / "scenario.json"
    file.write_text(to_json(scenario))
    tab = open_tab()
    tab.play_until(5)
    tab.page.locator("#scenario-file").set_input_files(file)
    tab.until("location.search.includes('arrival=omitted')")
    tab.page.reload()
    tab.play_until(5)
    assert len(tab.page.url) < 2100
    expect(tab.page.locator("#notices")).to_be_empty()
    tab.button("Share").click()
    expect(tab.page.get_by_text("too long for a link")).to_be_visible()
    assert from_json(download(tab, "Save scenario file").read_text()) == scenario


def test_back_and_forward_move_between_pages_and_keep_the_run(open_tab):
    tab = open_tab()
    tab.play_until(50)
    for name in ("data", "learn"):
        tab.page.locator(f"[data-page-link={name}]").click()
        tab.until(f"location.search.includes('page={name}')")
    for step, name in ((-1, "data"), (-1, "live"), (1, "data"), (-1, "live")):
        tab.page.evaluate(f"history.go({step})")
        expect(tab.page.locator("html")).to_have_attribute("data-page", name)
        assert tab.query["page"] == name
    assert tab.time >= 50
