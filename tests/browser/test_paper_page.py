import re

from playwright.sync_api import expect

from dashboard.cli import main
from dashboard.ui.theme import DARK, LIGHT
from engine.studies import paper
from engine.studies.paper import small
from tests.browser.tab import Tab

AGAIN = "Run again with new random numbers"
LOOK = """plot => {
  const figure = plot.view.model;
  const band = figure.renderers[0].glyph.fill_color;
  return [figure.background_fill_color, band.value, figure.below[0].axis_label_text_font_size];
}"""


def finished(tab):
    expect(tab.button(AGAIN)).to_be_visible()
    return tab


def shown_plot(tab, name):
    tab.page.locator(f"paper-plot[data-name={name}]").scroll_into_view_if_needed()
    plot = tab.page.locator(f"paper-plot[data-name={name}][data-shown]")
    plot.wait_for()
    return plot


def card(tab, title):
    return tab.page.locator("article").filter(has=tab.page.get_by_role("heading", name=title))


def test_every_figure_has_its_equation_plot_and_checks(open_tab):
    tab = finished(open_tab("page=paper"))
    expect(tab.page.get_by_text(re.compile(r"All \d+ checks pass"))).to_be_visible()
    expect(tab.page.locator("table.checks")).to_have_count(10)
    expect(tab.page.locator(".equation")).to_have_count(10)
    expect(card(tab, "Informal profiles")).to_contain_text("the paper’s 0.85 × 10⁻⁵")
    above, below = (part.bounding_box() for part in tab.page.locator("mfrac > *").all()[:2])
    assert above["y"] + above["height"] <= below["y"]
    plots = tab.page.locator("paper-plot").all()
    assert len(plots) == 14
    for plot in plots:
        drawn = shown_plot(tab, plot.get_attribute("data-name"))
        assert drawn.evaluate("plot => plot.view.model.renderers[0].data_source.length") > 50
    assert tab.accessibility_faults() == []


def test_theme_and_presenting_reach_the_plots(open_tab):
    tab = finished(open_tab("page=paper"))
    plot = shown_plot(tab, "figure-3-totals")
    assert plot.evaluate(LOOK) == [LIGHT.surface, LIGHT.ask, "13px"]
    tab.button("Dark theme").click()
    tab.button("Present").click()
    expect(tab.button("Present")).to_have_attribute("aria-pressed", "true")
    assert plot.evaluate(LOOK) == [DARK.surface, DARK.ask, "17px"]
    assert shown_plot(tab, "figure-12-totals").evaluate(LOOK) == [DARK.surface, DARK.ask, "17px"]
    assert tab.accessibility_faults() == []


def test_the_keyboard_runs_again_cancels_and_continues(open_tab):
    tab = finished(open_tab("page=paper"))
    first = tab.page.locator("table.checks").first.inner_text()
    tab.button(AGAIN).press("Enter")
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_text(re.compile(r"Cancelled at \d of 10 figures"))).to_be_visible()
    expect(card(tab, "Profiles of a small market")).to_contain_text("Not computed yet")
    tab.page.keyboard.press("Enter")
    expect(finished(tab).page.get_by_text("Seed 2.")).to_be_visible()
    assert tab.page.locator("table.checks").first.inner_text() != first


def test_on_a_phone_a_plot_is_saved_and_its_setting_opens_in_live(open_tab):
    tab = finished(open_tab("page=paper", width=390, height=800))
    plot = shown_plot(tab, "figure-13-profiles")
    for part in tab.page.locator("math, table.checks, paper-plot").all():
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
        expect(tab.page.locator("paper-plot[data-shown]")).to_have_count(2)
        assert tab.page.locator("paper-plot").first.evaluate(LOOK)[:2] == [DARK.surface, DARK.ask]
        assert tab.accessibility_faults() == []
        assert tab.complaints == []
