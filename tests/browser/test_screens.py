"""The stage on small screens, and under a finger."""

import pytest

PLOTS = "[...Bokeh.index.query((view) => view.repainted && view.is_displayed)]"
FRAME_HEIGHTS = f"{PLOTS}.map((one) => one.frame.bbox.height)"
ITS_PLACE = "one.el.parentElement.offsetHeight"
# Small laptops with their display scaled, a projector at 200 % zoom, and phones.
SIZES = [(1093, 530), (960, 470), (683, 384), (1280, 720), (900, 400), (320, 568), (844, 390)]


@pytest.mark.parametrize("query", ["", "present=1", "page=learn&present=1", "view=orders"])
def test_no_plot_is_squeezed_flat_and_nothing_runs_off_the_side(open_tab, query):
    tab = open_tab(query)
    tab.play_until(5)
    tab.button("Pause").click()
    tab.until(f"{FRAME_HEIGHTS}.length === {1 if 'orders' in query else 3}")
    for width, height in SIZES:
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.until(f"{PLOTS}.every((one) => Math.abs(one.bbox.height - {ITS_PLACE}) < 2)")
        assert min(tab.page.evaluate(FRAME_HEIGHTS)) >= 90, (width, height)
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= width


def swipe(tab, target, right, down):
    """How far the target rose on the screen. scrollY also moves when text above it gains a line."""
    target.evaluate("(element) => element.scrollIntoView({block: 'center'})")
    box = target.bounding_box()
    x, y = box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2
    session = tab.page.context.new_cdp_session(tab.page)
    for step in range(11):
        point = {"x": x + right * step / 10, "y": y + down * step / 10}
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    # A finger that lifts while it moves would fling the page.
    tab.page.wait_for_timeout(300)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.page.wait_for_timeout(400)
    return round(box["y"] - target.bounding_box()["y"])


def test_a_vertical_swipe_scrolls_and_changes_nothing(open_tab):
    tab = open_tab(width=390, height=700, is_mobile=True, has_touch=True)
    tab.play_until(50)
    before = tab.query
    for target in (tab.slider("ψ"), tab.page.locator("#profiles .plot")):
        assert swipe(tab, target, 3, -120) > 50
    assert tab.query == before
    assert tab.slider("ψ").input_value() == "0"
    assert tab.page.locator("#unzoom").get_attribute("hidden") is not None
    assert swipe(tab, tab.slider("ψ"), -60, 2) == 0
    tab.until("!location.search.includes('psi=0&')")
    tab.page.locator("#profiles .plot").tap(position={"x": 200, "y": 100})
    assert "equation" in tab.page.locator("#values").inner_text()
