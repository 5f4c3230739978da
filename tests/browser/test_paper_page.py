import re

import pytest
from playwright.sync_api import expect

from dashboard.cli import main
from dashboard.ui.theme import DARK, LIGHT
from engine.studies import paper
from engine.studies.paper import small
from tests.browser.relay import Relay
from tests.browser.tab import MODEL, Tab

AGAIN = "Run again with new random numbers"


@pytest.fixture
def relay(server):
    with Relay(server) as running:
        yield running


def drop(tab, relay):
    relay.cut()
    expect(tab.page.locator("#offline")).to_be_visible()
    relay.restore()
    expect(tab.page.locator("#offline")).to_be_hidden()


def look(tab, name):
    return tab.page.evaluate(f"""(plot => [
        plot.background_fill_color,
        plot.renderers[0].glyph.fill_color.value,
        plot.below[0].axis_label_text_font_size,
    ])({MODEL}('{name}'))""")


def finished(tab):
    expect(tab.button(AGAIN)).to_be_visible()
    return tab


def shown_plot(tab, name):
    box = tab.page.locator(f"[data-name={name}]")
    box.scroll_into_view_if_needed()
    tab.until(f"{MODEL}('{name}')?.properties.inner_height.is_unset === false")
    tab.until(f"{MODEL}('{name}').inner_height >= 90")
    return box


def card(tab, title):
    return tab.page.locator("article").filter(has=tab.page.get_by_role("heading", name=title))


@pytest.mark.both_stacks
def test_every_figure_has_its_equation_plot_and_checks(open_tab):
    tab = finished(open_tab("page=paper"))
    expect(tab.page.get_by_text(re.compile(r"All \d+ checks pass"))).to_be_visible()
    expect(tab.page.locator("table.checks")).to_have_count(10)
    expect(tab.page.locator(".equation")).to_have_count(10)
    expect(card(tab, "Informal profiles")).to_contain_text("the paper’s 0.85 × 10⁻⁵")
    above, below = (part.bounding_box() for part in tab.page.locator("mfrac > *").all()[:2])
    assert above["y"] + above["height"] <= below["y"]
    names = [one.get_attribute("data-name") for one in tab.page.locator("[data-figure]").all()]
    assert len(names) == 14
    assert tab.page.evaluate(f"{MODEL}('{names[-1]}') === undefined")
    values = {}
    for name in names:
        shown_plot(tab, name).locator(".plot").hover(position={"x": 150, "y": 100})
        expect(tab.page.locator("#values")).to_be_visible()
        values[name] = tab.page.locator("#values").inner_text()
    assert all(len(re.findall(r": −?\d", text)) >= 3 for text in values.values())
    assert re.search(r"asks, agents: \d+ ± \d.*equation: 4\d\d$", values[names[0]], re.S)
    assert tab.accessibility_faults() == []


def test_theme_and_presenting_reach_the_plots(open_tab):
    tab = finished(open_tab("page=paper"))
    shown_plot(tab, "figure-3-totals")
    assert look(tab, "figure-3-totals") == [LIGHT.surface, LIGHT.ask, "13px"]
    tab.button("Dark theme").click()
    tab.button("Present").click()
    expect(tab.button("Present")).to_have_attribute("aria-pressed", "true")
    assert look(tab, "figure-3-totals") == [DARK.surface, DARK.ask, "17px"]
    shown_plot(tab, "figure-12-totals")
    assert look(tab, "figure-12-totals") == [DARK.surface, DARK.ask, "17px"]
    assert tab.accessibility_faults() == []


def test_the_keyboard_runs_again_cancels_and_continues_across_drops(open_tab, relay):
    tab = finished(open_tab("page=paper", url=relay.url))
    first = tab.page.locator("table.checks").first.inner_text()
    tab.button(AGAIN).press("Enter")
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_text(re.compile(r"Cancelled at \d of 10 figures"))).to_be_visible()
    expect(card(tab, "Profiles of a small market")).to_contain_text("Not computed yet")
    drop(tab, relay)
    expect(tab.button("Continue")).to_be_focused()
    tab.page.keyboard.press("Enter")
    expect(finished(tab).page.get_by_text("Seed 2.")).to_be_visible()
    assert tab.page.locator("table.checks").first.inner_text() != first

    shown_plot(tab, "figure-3-totals").evaluate("box => { window.kept = box; }")
    drop(tab, relay)
    shown_plot(tab, "figure-13-profiles")
    expect(finished(tab).page.get_by_text("Seed 2.")).to_be_visible()
    assert tab.page.evaluate("window.kept.isConnected")
    tab.leave()


def test_on_a_phone_a_plot_is_saved_and_its_setting_opens_in_live(open_tab):
    tab = finished(open_tab("page=paper", width=390, height=800))
    plot = shown_plot(tab, "figure-13-profiles")
    for part in tab.page.locator("math, table.checks, #page-paper .plot").all():
        box = part.bounding_box()
        assert 0 <= box["x"] <= box["x"] + box["width"] <= 390
    with tab.page.expect_download() as download:
        plot.get_by_role("button", name="Save PNG").press("Enter")
    picture = download.value.path().read_bytes()
    assert picture.startswith(b"\x89PNG")
    assert len(picture) > 10_000
    card(tab, "Profiles of a small market").get_by_role("button", name="Open in Live").click()
    tab.until("location.search.includes('page=live')")
    assert [float(tab.query[name]) for name in ("phi", "kappa", "psi")] == [1, 0.7, 3]
    tab.play_until(50)


def test_the_report_draws_its_plots_from_one_file(chromium, tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "EXPERIMENTS", [small.EXPERIMENT])
    main(["reproduce", "--out", str(tmp_path)])

    with chromium.new_context(offline=True, color_scheme="dark") as context:
        tab = Tab(context.new_page(), (tmp_path / "report.html").as_uri())
        shown_plot(tab, "figure-13-profiles")
        assert look(tab, "figure-12-totals")[:2] == [DARK.surface, DARK.ask]
        assert tab.accessibility_faults() == []
        assert tab.complaints == []
