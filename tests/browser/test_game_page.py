"""The class game under `panel serve app.py`, with a host's projector and players' phones."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.tab import Tab

PHONE = {"width": 360, "height": 640, "has_touch": True, "is_mobile": True}


def log_of(host):
    with host.page.expect_download() as download:
        host.button("Download log").click()
    return Path(download.value.path()).read_text(encoding="utf-8").splitlines()


@pytest.mark.both_stacks
def test_a_class_joins_trades_and_comes_back(open_tab, server):
    host = open_tab("page=game")
    host.button("Host a game").click()
    query = host.page.get_by_role("link", name="Join").get_attribute("href").partition("?")[2]
    expect(host.page.locator("#game-room")).to_contain_text("market-continuum serve --lan")
    assert len(log_of(host)) == 1

    # The first player is the host's own second tab, and the second types the code.
    buyer = Tab(host.page.context.new_page(), f"{server.url}?{query}")
    name = buyer.page.get_by_role("heading", name="You are").inner_text().removeprefix("You are ")
    seller = open_tab("page=game", **PHONE)
    seller.page.get_by_label("room code").fill(query[-6:].lower())
    seller.button("Enter").tap()
    host.page.reload()
    expect(host.page.get_by_role("heading", name="2 players")).to_be_visible()
    assert host.accessibility_faults() == []
    tokens = re.findall(r"[\w-]{43}", host.page.evaluate("JSON.stringify(localStorage)"))
    assert len(tokens) == 2
    assert not any(token in host.page.url + host.page.content() for token in tokens)

    host.page.get_by_label("Sorted board").check()
    host.page.get_by_label("Robots").fill("0")
    host.page.get_by_label("Seconds").fill("600")
    host.button("Start round").click()
    seller.button("Post offer").tap()
    expect(seller.page.locator("#game-word")).to_contain_text("is waiting")
    price = seller.page.get_by_label("Your price").input_value()
    expect(buyer.page.locator("#game-offers b")).to_have_text(price)
    assert f",new,1,ask,{price}," in log_of(host)[1]
    for control in seller.page.locator("#game-post > *").all():
        box = control.bounding_box()
        assert min(box["width"], box["height"]) >= 44 and box["y"] + box["height"] <= 640
    assert seller.accessibility_faults() == []
    assert seller.page.evaluate("Bokeh.documents.length") == 1

    buyer.page.reload()
    expect(buyer.page.locator("#game-score")).to_contain_text(name)
    buyer.page.get_by_label("Your price").fill("199")
    buyer.button("Post offer").click()
    expect(buyer.page.locator("#game-word")).to_have_text("Your customer will not pay that much.")

    # A tap that a sleeping phone held back for a minute.
    seller.page.evaluate("() => { const now = Date.now(); Date.now = () => now - 60_000 }")
    seller.page.evaluate("document.getElementById('game-withdraw').click()")
    expect(seller.page.locator("#game-word")).to_contain_text("took too long")
    assert len(log_of(host)) == 2

    host.page.on("dialog", lambda dialog: dialog.accept())
    host.button(name).click()
    expect(buyer.page.get_by_text("The host has removed you")).to_be_visible()
    host.button("Delete room").click()
    expect(seller.page.get_by_text("No room has that code")).to_be_visible()
    expect(host.button("Host a game")).to_be_visible()
    assert buyer.complaints == []


def test_one_person_plays_robots_and_simulates_the_market(open_tab):
    tab = open_tab("page=game", color_scheme="dark")
    tab.button("Play against robots").click()
    expect(tab.page.locator("#game-player")).to_contain_text("Practice: Bazaar")
    tab.button("End round").click()
    tab.page.get_by_label("Notice board").check()
    tab.page.get_by_label("Robots").fill("150")
    tab.button("Start round").click()

    expect(tab.page.locator("#game-offers")).to_contain_text("robot")
    while not re.search(r"Deal at|was taken", tab.page.locator("#game-word").inner_text()):
        open_offer = "document.querySelector('#game-offers .open')"
        tab.page.evaluate(f"({open_offer} ?? document.getElementById('game-give-up')).click()")
        tab.page.wait_for_timeout(400)
    expect(tab.page.locator("#game-player .clock")).to_have_text(re.compile(r"1:(5[0-4]|[0-4]\d)"))
    tab.button("End round").click()

    expect(tab.page.get_by_text("People learn from round to round")).to_be_visible()
    expect(tab.page.locator("#game-result button.row")).to_have_count(2)
    deals = sum(",trade," in row for row in log_of(tab))
    tab.until("Bokeh.documents.length == 2")
    assert len(tab.column("deals", "y")) == deals
    tab.page.locator("[data-plot=curves]").hover()
    expect(tab.page.locator("#values")).to_contain_text("pays at most")
    expect(tab.page.locator("#game-result")).to_contain_text("came in place")
    assert tab.accessibility_faults() == []

    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.button("Present").click()
    tab.until("document.documentElement.dataset.present !== undefined")
    curves, bar = (tab.page.locator(one).bounding_box() for one in (".card.curves", "#game-next"))
    assert curves["y"] + curves["height"] <= bar["y"] <= 720 - bar["height"]

    tab.button("Simulate this market").click()
    expect(tab.page).to_have_url(re.compile("page=live"))
    tab.page.get_by_role("link", name="Game").click()
    expect(tab.button("Start round")).to_be_visible()
