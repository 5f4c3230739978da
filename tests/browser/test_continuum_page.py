import pytest
from playwright.sync_api import expect

from engine import Market, stationary

PLOT = """(name) => [...Bokeh.index].find(
    (view) => view.el.closest('[data-name]')?.dataset.name === name)"""
CELLS = f"(name) => Array.from(({PLOT})(name)?.model.renderers[0].data_source.data.image[0] ?? [])"


def until_known(tab, name, count):
    known = f"({CELLS})('{name}').filter((one) => !isNaN(one)).length"
    tab.until(f"() => window.Bokeh?.index && {known} === {count}")


def screen_point(tab, name, x, y=None):
    tab.page.locator(f"[data-name='{name}']").scroll_into_view_if_needed()
    tab.until(f"() => ({PLOT})('{name}')?.frame?.bbox.height >= 90")
    return tab.page.evaluate(
        f"""([name, x, y]) => {{
        const {{el, frame}} = ({PLOT})(name), box = el.getBoundingClientRect();
        const down = y === null ? frame.bbox.vcenter : frame.y_scale.compute(y);
        return [box.x + frame.x_scale.compute(x), box.y + down];
    }}""",
        [name, x, y],
    )


@pytest.mark.both_stacks
def test_the_maps_sharpen_can_be_cancelled_and_open_a_point_in_live(open_tab):
    tab = open_tab("page=continuum&phi=6&bins=20&sizes=unit")
    page = tab.page
    until_known(tab, "noise", 625)
    tab.button("Cancel").click()
    expect(page.get_by_text("There is no single temperature")).to_be_visible()
    tab.button("Resume simulation").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    gas, survival = (page.evaluate(CELLS, name) for name in ("gas_error", "survival_error"))
    assert gas[600] < -50 < -25 < survival[600]
    scale = f"(name) => {{ const one = ({PLOT})(name).model.below[1].color_mapper;"
    scale += "return [one.low, one.high, one.palette]; }"
    assert page.evaluate(scale, "gas_error") == page.evaluate(scale, "survival_error")
    page.locator("[data-name=gas]").scroll_into_view_if_needed()
    until_known(tab, "gas", 625)
    corner = stationary(Market(phi=6, bins=20, psi=24, kappa=1e12)).total_asks
    assert page.evaluate(CELLS, "gas")[-1] == pytest.approx(corner, rel=1e-6)

    for name, x, text in (
        ("depth", 0.52, "Formality 0.5"),
        ("5", 100, "order book: asks"),
        ("psi", 2, "at the paper's κ: 3."),
    ):
        page.mouse.move(*screen_point(tab, name, x))
        page.mouse.move(*screen_point(tab, name, x), steps=2)
        expect(page.locator("#values")).to_contain_text(text)
    assert tab.accessibility_faults() == []

    page.get_by_label("Map of").select_option("Fill rate")
    expect(page.get_by_text("Fill rate: the paper's equation is off by")).to_be_visible()
    tab.until(f"() => ({CELLS})('gas').every((value) => value < 100)")
    point = screen_point(tab, "gas_error", 12, 4)
    page.mouse.move(*point)
    expect(page.locator("#values")).to_contain_text("ψ = 12, κ = 1e4")
    page.mouse.click(*point)
    tab.until("() => location.search.includes('page=live')")
    assert [float(tab.query[key]) for key in ("psi", "kappa", "phi")] == [12, 1e4, 6]


def test_a_phone_follows_the_market_and_is_told_what_cannot_be_done(open_tab):
    query = "page=continuum&phi=1000&delta=0.001&bins=20&lam=2,1&sigma=2"
    tab = open_tab(query, width=390, has_touch=True)
    page = tab.page
    expect(page.get_by_text("exponential sizes with ratio λ = 2")).to_be_visible()
    expect(page.get_by_text("at φ/Δ = 1e6 a run cannot settle")).to_have_count(2)
    expect(page.get_by_text("cannot be compared with sides that differ in size")).to_be_visible()
    page.locator("[data-name=gas]").scroll_into_view_if_needed()
    until_known(tab, "gas", 625)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.touchscreen.tap(*screen_point(tab, "gas", 8, 2))
    expect(page.locator("#continuum-point")).to_contain_text("ψ = 4, κ = 100")
    page.get_by_label("Selectivity ψ", exact=True).press("End")
    expect(page.locator("#continuum-point")).to_contain_text("ψ = 12, κ = 100")
    tab.button("Open in Live").press("Enter")
    tab.until("() => location.search.includes('page=live')")
    assert float(tab.query["psi"]) == 12

    tab.type_value("delta", "0")
    tab.until("() => new URLSearchParams(location.search).get('delta') == 0")
    page.get_by_role("link", name="Continuum").click()
    expect(page.get_by_text("There is no map: delta must be above")).to_be_visible()
    until_known(tab, "gas", 0)
