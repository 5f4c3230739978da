"""The Orders view of the stage."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.tab import MODEL

TALLY = re.compile(r"(\d+) of the last 50 trades")


def passed_over(tab):
    note = tab.page.locator("#tape-note")
    expect(note).to_contain_text(TALLY)
    return int(TALLY.search(note.inner_text())[1])


@pytest.mark.both_stacks
def test_a_bazaar_passes_over_better_prices_and_an_order_book_does_not(open_tab):
    tab = open_tab("phi=3")
    tab.play_until(300)
    tab.button("Orders").click()
    tab.until("location.search.includes('view=orders')")
    assert passed_over(tab) > 35
    expect(tab.page.locator("#orders-note")).to_contain_text("this is a sample")
    expect(tab.page.locator("#ladder-note")).to_contain_text("waiting to be found")
    tab.until(f"{MODEL}('orders_passed').data.x.length > 0")
    assert tab.accessibility_faults() == []

    tab.slider("Formality").press("End")
    tab.play_until(tab.time + 300)
    assert passed_over(tab) == 0
    expect(tab.page.locator("#ladder-note")).to_contain_text("no deal is left")

    tab.button("Slow down").click()
    expect(tab.page.get_by_label("Speed")).to_have_value("0.2")
    expect(tab.page.locator("#orders-note")).to_have_text("")
    tab.button("Pause").click()
    expect(tab.button("Play")).to_be_visible()
    asks = "Number(document.querySelector('[data-readout=asks] b').textContent)"
    tab.until(f"{MODEL}('orders_asks').data.x.length === {asks}")


def test_a_heavy_market_stays_bounded_and_reduced_motion_moves_nothing(open_tab):
    tab = open_tab("view=orders&phi=1000&kappa=1e-5&speed=500", reduced_motion="reduce")
    tab.play_until(1000)
    expect(tab.page.locator("#orders-note")).to_contain_text(re.compile(r"A dot is \d+ orders"))
    assert 0 < len(tab.column("orders_asks", "x")) <= 50 * 60
    tab.until(f"{MODEL}('orders_pairs').data.alpha.length > 0")
    seen = tab.page.evaluate(f"""async () => {{
        const seen = [];
        for (let picture = 0; picture < 20; picture++) {{
            await new Promise(requestAnimationFrame);
            seen.push(...{MODEL}('orders_pairs').data.alpha);
        }}
        return seen;
    }}""")
    assert set(seen) == {1} and len(seen) <= 20 * 3
