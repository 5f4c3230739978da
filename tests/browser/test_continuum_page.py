import math

import pytest
from playwright.sync_api import expect

from dashboard.ui.theme import DARK
from engine import Market, stationary

FIGURES = 19
VIEWS = "[...Bokeh.index.all_views()].filter((view) => view.model.name?.startsWith('continuum_'))"
# Bokeh's index of names lags behind models that arrive late, so they are found from the views.
SOURCE = f"""{VIEWS}.flatMap((view) => view.model.renderers ?? [])
    .map((renderer) => renderer.data_source).find((source) => source.name === 'continuum_%s')"""


def figure(name):
    return f"{VIEWS}.find((view) => view.model.name === 'continuum_{name}')"


def cells(name, column="value"):
    return f"Array.from({SOURCE % f'{name}_cells'}?.data.{column}?.[0] ?? [])"


def known_cells(name):
    return f"{cells(name)}.filter((value) => !isNaN(value)).length"


def until(tab, condition):
    tab.page.wait_for_function(f"window.Bokeh?.index && {condition}", polling=500)


def go_to(tab, page):
    tab.page.get_by_role("link", name=page).click()


def test_the_maps_fill_in_can_be_cancelled_and_open_a_point_in_live(open_tab):
    tab = open_tab("page=continuum&phi=6&bins=20&sizes=unit")
    page = tab.page
    tab.button("Cancel").click()
    expect(tab.button("Resume simulation")).to_be_visible()
    until(tab, f"{known_cells('equation')} === 625")
    assert page.evaluate(known_cells("simulation")) < 625
    corner = stationary(Market(phi=6, bins=20, psi=24, kappa=1e12)).total_asks
    assert page.evaluate(cells("equation"))[-1] == pytest.approx(corner, rel=1e-6)

    tab.button("Resume simulation").click()
    until(tab, f"{known_cells('gap')} === 625")
    gaps, shades = page.evaluate(cells("gap")), page.evaluate(cells("gap", "image"))
    assert gaps[0] != 0 == shades[0]
    assert shades[600] < -30

    expect(page.get_by_text("There is no single temperature")).to_be_visible()
    until(tab, f"{SOURCE % 'temperature_misfit_fixed'}?.data.x.length === 7")
    until(tab, f"{SOURCE % 'cut_depth_errors'}.data.y0.length === 11")
    until(tab, f"{SOURCE % 'profile_100_order_book_asks'}.data.y.length === 20")
    tools = f"{VIEWS}.flatMap((view) => view.model.toolbar.tools.map((tool) => tool.type))"
    assert page.evaluate(tools).count("SaveTool") == FIGURES
    assert tab.accessibility_faults() == []

    page.get_by_label("Map of").select_option("Fill rate")
    until(tab, f"{cells('equation')}.every((value) => value < 100)")
    page.get_by_role("button", name="Dark theme").click()
    tab.button("Present").click()
    until(
        tab,
        f"{VIEWS}.every(({{model}}) => model.background_fill_color === '{DARK.surface}'"
        " && model.title.text_font_size === '17px')",
    )

    assert (
        page.evaluate(f"{figure('cut_depth')}.model.renderers.at(-1).glyph.fill_color.value")
        == DARK.text
    )

    x, y = page.evaluate(f"""(() => {{
        const view = {figure("gap")}, box = view.el.getBoundingClientRect();
        return [box.x + view.frame.x_scale.compute(12), box.y + view.frame.y_scale.compute(2)];
    }})()""")
    page.mouse.move(x, y)
    expect(page.locator(".bk-tooltip-row-value").first).to_have_text("12")
    page.mouse.click(x, y)
    tab.until("location.search.includes('page=live')")
    assert (float(tab.query["psi"]), float(tab.query["kappa"])) == (12, 100)
    assert float(tab.query["phi"]) == 6


def test_a_phone_follows_the_market_and_is_told_what_cannot_be_done(open_tab):
    tab = open_tab("page=continuum&phi=1000&delta=0.001&bins=20&lam=2,1&sigma=2", width=390)
    page = tab.page
    expect(page.get_by_text("φ = 1000, Δ = 0.001, exponential sizes")).to_be_visible()
    expect(page.get_by_text("at φ/Δ = 1e6 a run cannot settle")).to_have_count(2)
    expect(page.get_by_text("cannot be compared with sides that differ in size")).to_be_visible()
    until(tab, f"{known_cells('equation')} === 625")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.get_by_label("Selectivity ψ", exact=True).press("End")
    expect(page.get_by_text("At ψ = 12, κ = 0.01")).to_be_visible()
    tab.button("Open in Live").press("Enter")
    tab.until("location.search.includes('page=live')")
    assert math.isclose(float(tab.query["psi"]), 12)

    tab.type_value("delta", "0")
    tab.until("new URLSearchParams(location.search).get('delta') == 0")
    assert page.evaluate(known_cells("equation")) == 625
    go_to(tab, "Continuum")
    expect(page.get_by_text("There is no map: delta must be above")).to_be_visible()
    until(tab, f"{known_cells('equation')} === 0")
