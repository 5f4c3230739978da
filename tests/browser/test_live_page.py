"""The Live page, as a viewer uses it."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.core.scenario import OPENING_MARKET
from engine import fluctuations, stationary
from engine.meanfield.noise import averaged_deviations
from tests.browser.tab import MODEL

RANGE = f"(name) => [{MODEL}(name).start, {MODEL}(name).end]"


@pytest.fixture
def tab(open_tab):
    opened = open_tab()
    opened.play_until(20)
    return opened


def settles_at(tab):
    """The dashed curve's asks in all, on the opening lattice."""
    return sum(tab.column("profiles_stationary", "asks")) * 0.1


def until_it_settles_elsewhere(tab, before):
    total = f"{MODEL}('profiles_stationary').data.asks.reduce((sum, n) => sum + n) * 0.1"
    tab.until(f"Math.abs({total} / {before} - 1) > 0.05")


def pause(tab):
    tab.button("Pause").click()
    expect(tab.button("Play")).to_be_visible()
    tab.page.wait_for_timeout(700)


@pytest.mark.both_stacks
def test_it_is_playing_when_it_opens_and_fits_a_projector(tab):
    tab.play_until(1000)
    assert tab.column("totals_equation", "asks")[-1] == pytest.approx(settles_at(tab), 0.01)
    assert 150 < tab.column("totals_history", "asks")[-1] < 450
    assert [tab.page.evaluate(RANGE, name) for name in ("price", "time")] == [[96, 104], [0, 2000]]
    assert max(tab.column("profiles_simulated", "bids")) > 50
    assert len(tab.column("depth_trades", "price")) > 10
    assert tab.page.evaluate(f"{MODEL}('depth_picture').data.image[0].some((pixel) => pixel)")
    expect(tab.page.locator("#sentence")).to_contain_text("A bazaar")
    overflows = "(element) => element.scrollHeight > element.clientHeight + 1"
    for part in ("html", "#controls", "#stage"):
        assert not tab.page.locator(part).evaluate(overflows), part


@pytest.mark.both_stacks
def test_each_of_the_five_sliders_changes_the_running_curves(tab):
    positions = {"φ": "2", "Δ": "-1.5", "κ": "-4", "ψ": "10", "λ": "0.5"}
    for count, (symbol, position) in enumerate(positions.items(), start=1):
        before, time = settles_at(tab), tab.time
        tab.slider(symbol).fill(position)
        until_it_settles_elsewhere(tab, before)
        tab.until(f"{MODEL}('marks').data.time.length === {count}")
        assert tab.time >= time
    tab.play_until(tab.time + 300)
    assert sum(tab.column("profiles_equation", "asks")) * 0.1 == pytest.approx(
        settles_at(tab), 0.01
    )
    expect(tab.slider("κ")).to_have_attribute("aria-valuetext", "1e-4")


def test_a_drag_acts_before_the_mouse_is_released(tab):
    before, box = settles_at(tab), tab.slider("ψ").bounding_box()
    tab.page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 120, box["y"] + box["height"] / 2, steps=10)
    until_it_settles_elsewhere(tab, before)


def test_a_jump_to_formal_and_back_survives(tab):
    informal, sentence = settles_at(tab), tab.page.locator("#sentence")
    tab.slider("Formality").press("End")
    expect(sentence).to_contain_text("An order book")
    expect(tab.slider("κ")).to_have_attribute("aria-valuetext", "1e10")
    tab.slider("Formality").press("Home")
    expect(sentence).to_contain_text("A bazaar")
    assert settles_at(tab) == pytest.approx(informal)
    assert len(tab.column("marks", "time")) >= 1
    expect(tab.page.locator("#notices p")).to_have_count(0)


def test_the_sentence_explains_a_failure_and_overlays_offer_other_theories(tab):
    tab.page.get_by_label("Preset").select_option("formal")
    tab.type_value("psi", "0")
    expect(tab.page.locator("#sentence")).to_contain_text(re.compile("fails.*survival equation"))
    for label in ("instant matching", "order book", "informal closed form", "survival equation"):
        tab.page.get_by_label(label).check()
    expect(tab.page.locator("#overlay-note")).to_contain_text(
        re.compile("closed.*409 a side.*instant")
    )
    tab.until(f"{MODEL}('profiles_instant').data.asks.length === 100")
    assert sum(tab.column("profiles_order-book", "asks")) * 0.1 == pytest.approx(409.44, 1e-3)
    expect(tab.page.locator("#overlay-note")).to_contain_text("survival equation: 144 a side")
    expect(tab.page.locator("#totals .key")).to_contain_text("noise, if the equation held")
    expect(tab.page.locator("[data-readout=asks]")).not_to_contain_text("±")


def test_two_viewers_are_independent(tab, open_tab):
    other = open_tab()
    other.play_until(20)
    before = settles_at(other)
    tab.slider("ψ").fill("20")
    until_it_settles_elsewhere(tab, before)
    pause(tab)
    other.play_until(other.time + 100)
    assert (settles_at(other), other.query["psi"]) == (before, "0")


def test_space_pauses_step_steps_and_reset_restarts(tab):
    tab.slider("ψ").focus()
    tab.page.keyboard.press("Space")
    expect(tab.button("Play")).to_be_visible()
    tab.page.wait_for_timeout(1000)
    paused = tab.time
    tab.button("Step").click()
    tab.play_until(paused + 1)
    assert tab.time == paused + 10
    tab.button("Reset").click()
    expect(tab.page.locator("#time")).to_have_text("0")


def test_typed_values_lam_and_more(tab):
    notices = tab.page.locator("#notices")
    tab.type_value("kappa", "0")
    expect(tab.page.locator("#sentence")).to_contain_text("No trading")
    tab.type_value("delta", "-3")
    expect(notices).to_contain_text("delta must be a number from 0 to")
    expect(tab.slider("Δ")).to_have_attribute("aria-valuetext", "0.01")
    tab.page.get_by_label("Preset").select_option("small")
    tab.slider("λ").press("ArrowRight")
    expect(notices).to_contain_text("sizes are now exponential")
    tab.page.get_by_text("More", exact=True).click()
    tab.page.get_by_label("Arrival law").select_option("student-t")
    expect(tab.slider("tail degrees")).to_be_visible()
    tab.type_value("bins", "40")
    tab.until(f"{MODEL}('profiles_equation').data.asks.length === 40")


@pytest.mark.both_stacks
def test_a_zoom_is_shared_and_survives_the_stream(tab):
    box = tab.page.locator("#depth .plot").bounding_box()
    tab.page.mouse.move(box["x"] + 100, box["y"] + 50)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 250, box["y"] + 110, steps=5)
    tab.page.mouse.up()
    expect(tab.button("Undo zoom")).to_be_visible()
    zoomed = [tab.page.evaluate(RANGE, name) for name in ("time", "price")]
    assert tab.page.evaluate(f"{MODEL}('profiles').x_range.start") == zoomed[1][0] > 96
    assert tab.page.evaluate(f"{MODEL}('totals').x_range.end") == zoomed[0][1] < 2000
    tab.page.get_by_label("Speed").select_option("2000")
    tab.play_until(3000)
    assert [tab.page.evaluate(RANGE, name) for name in ("time", "price")] == zoomed
    tab.button("Undo zoom").click()
    tab.until(f"{MODEL}('time').end > 3000")
    tab.page.locator("#profiles .plot").press("+")
    assert tab.page.evaluate(RANGE, "price") == pytest.approx([96.8, 103.2])


def test_a_past_time_shows_its_profiles_and_they_can_be_pinned(tab):
    tab.play_until(400)
    pause(tab)
    now = tab.column("profiles_equation", "asks")
    box = tab.page.locator("#totals .plot").bounding_box()
    tab.page.mouse.click(box["x"] + 80, box["y"] + 90)
    expect(tab.page.locator("#profiles-when")).to_contain_text("at t =")
    past = tab.column("profiles_equation", "asks")
    assert sum(past) < 0.95 * sum(now)
    tab.button("Pin curves").click()
    tab.button("Back to now").click()
    expect(tab.page.locator("#profiles-when")).to_have_text("")
    assert (tab.column("profiles_pinned", "asks"), tab.column("profiles_equation", "asks")) == (
        past,
        now,
    )
    tab.slider("Look back").press("Home")
    expect(tab.page.locator("#profiles-when")).to_have_text("at t = 0")


def test_a_hidden_tab_rests_and_then_goes_on(tab):
    set_hidden = """(hidden) => {
        Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"));
        // In the same task, so that no time passes in sight however slow the machine is.
        if (!hidden) document.getElementById("play").click();
    }"""
    tab.page.evaluate(set_hidden, True)
    before = tab.time
    tab.page.wait_for_timeout(7000)
    tab.page.evaluate(set_hidden, False)
    expect(tab.button("Play")).to_be_visible()
    tab.play_until(before + 1)
    # Twelve frames of a quarter of a second, at 100 a second, and what was in hand.
    assert tab.time - before < 550
    tab.button("Play").click()
    tab.play_until(before + 600)


def test_the_band_of_noise_is_the_engines_and_says_when_it_applies(open_tab):
    tab = open_tab("speed=5")
    key, readout = tab.page.locator("#totals .key"), tab.page.locator("[data-readout=asks] small")
    expect(key).to_contain_text("noise once settled")
    expect(readout).not_to_contain_text("±")
    tab.page.get_by_label("Speed").select_option("500")
    tab.play_until(1500)
    mean, noise = stationary(OPENING_MARKET).total_asks, fluctuations(OPENING_MARKET)
    expect(readout).to_have_text(f"equation {mean:.0f} ± {noise.total_asks_sd:.0f}")
    expect(key).to_contain_text("expected noise")
    high = tab.column("totals_noise", "asks_high")[-1]
    assert high == pytest.approx(mean + 2 * noise.total_asks_sd)
    peak = int(noise.asks_sd.argmax())
    above = tab.column("profiles_noise", "asks_high")[peak]
    above -= tab.column("profiles_stationary", "asks")[peak]
    averaged = averaged_deviations(noise, 500, 500 / 24).asks_sd[peak]
    assert above * OPENING_MARKET.bin_width == pytest.approx(2 * averaged, 0.01)


@pytest.mark.both_stacks
def test_hovering_gives_values_and_a_shared_cursor_and_quotes_can_be_drawn(tab):
    tab.play_until(600)
    tab.page.get_by_label("best bid and ask").check()
    pause(tab)
    assert tab.query["quotes"] == "1"
    asks, bids = (tab.column("depth_quotes", side)[-1] for side in ("asks", "bids"))
    spread = tab.page.locator("[data-readout=spread] b").inner_text()
    assert asks - bids == pytest.approx(float(spread.replace("−", "-")))
    values, cursors = tab.page.locator("#values"), tab.page.locator(".cursor:visible")
    for plot, x, words, lines in (
        ("depth", 120, r"t = \d+ +p = [\d.]+\s+here: asks \d", 4),
        ("totals", 120, r"t = \d+\s+asks \d+, equation \d+", 3),
        ("profiles", 280, r"p = [\d.]+\s+asks [\d.]+, equation", 3),
    ):
        tab.page.locator(f"#{plot} .plot").hover(position={"x": x, "y": 90})
        expect(values).to_have_text(re.compile(words))
        expect(cursors).to_have_count(lines)
    tab.page.locator("#clock").hover()
    expect(values).to_be_hidden()


def test_a_zoom_box_keeps_its_meaning_while_the_market_plays(open_tab):
    tab = open_tab("speed=500")
    tab.play_until(20)
    box = tab.page.locator("#totals .plot").bounding_box()
    tab.page.mouse.move(box["x"] + 100, box["y"] + 50)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 110, steps=3)
    held = tab.page.evaluate(RANGE, "orders")
    # This would raise the axis many times over.
    tab.slider("φ").fill("2.5")
    tab.play_until(tab.time + 600)
    assert tab.page.evaluate(RANGE, "orders") == held
    tab.page.mouse.up()
    expect(tab.button("Undo zoom")).to_be_visible()
    low, high = tab.page.evaluate(RANGE, "orders")
    assert held[0] < low < high < held[1]


def test_typed_numbers_follow_the_viewers_convention(tab, open_tab):
    for text, value in (("2,500", "2500"), ("0,5", "0.5")):
        tab.type_value("phi", text)
        tab.until(f"location.search.includes('phi={value}&')")
    german = open_tab(locale="de-DE")
    german.play_until(1)
    german.type_value("phi", "2,500")
    expect(german.page.locator("#notices")).to_contain_text("Write 2500 or 2.5")
    expect(german.slider("φ")).to_have_attribute("aria-valuetext", "15")
