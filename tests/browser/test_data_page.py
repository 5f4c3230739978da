import re

import pytest
from playwright.sync_api import expect

from engine.data import fit, replay
from engine.data.reading import limits
from engine.data.samples import as_csv
from tests.browser.relay import Relay
from tests.dashboard.pages.data.files import orders_and_trades, two_markets
from tests.engine.data.logs import simulated

MARKUP = "<img src=x onerror=console.error(1)>'\""


def choose(tab, data, name="market.csv"):
    with tab.page.expect_file_chooser() as chooser:
        tab.button("Choose a file").click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": data})


def drop(tab, *contents):
    files = tab.page.evaluate_handle(
        "texts => { const drop = new DataTransfer();"
        "for (const text of texts) drop.items.add(new File([text], 'a.csv')); return drop; }",
        [content.decode() for content in contents],
    )
    tab.page.dispatch_event("#data-source", "drop", {"dataTransfer": files})


def shows(tab, text):
    expect(tab.page.locator("#page-data")).to_contain_text(text)


def test_two_files_of_many_chunks_are_joined_charted_and_opened_in_live(open_tab):
    log = simulated(duration=900, reference=78_000, sigma=40, psi=0.05)
    tab, expected = open_tab("page=data"), fit(as_csv(log))
    orders, trades = orders_and_trades(log)
    assert len(orders) > 400_000
    choose(tab, trades)
    shows(tab, "choose the other one now")
    choose(tab, orders)
    shows(tab, f"ψ = {expected.psi:.3g} per unit of price")
    plot = tab.page.locator("[data-plot=likelihood]")
    plot.scroll_into_view_if_needed()
    plot.locator(".bk-events").hover()
    expect(tab.page.locator("#values")).to_contain_text("log-likelihood")
    inside = tab.column("interval", "x")
    assert [inside[0], inside[-1]] == pytest.approx([expected.psi_low, expected.psi_high])
    tab.button("Simulate this market").press("Enter")
    tab.play_until(1)
    prices = tab.column("profiles_equation", "price")
    assert [prices[0], prices[-1]] == pytest.approx(expected.market.prices[[0, -1]], abs=1)


def test_bad_files_are_refused_and_an_unclear_one_is_put_right_and_stays_text(open_tab, tmp_path):
    tab, large = open_tab("page=data", width=390, color_scheme="dark"), tmp_path / "large.csv"
    with large.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1_000_000)
    tab.page.locator("#data-file").set_input_files(large)
    shows(tab, "201.0 MB, more than the limit of 200 MB")
    drop(tab, b"a", b"b", b"c")
    shows(tab, "Give one file, or two")
    drop(tab, b"")
    shows(tab, "The file is empty")

    rows = "".join(f"0{day}/0{day % 3 + 1}/2024;compra;{day},5;{day}\n" for day in range(1, 9))
    text = f"fecha;tipo;{MARKUP};x\n{rows}01/02/2024;{MARKUP};3;1\n"
    choose(tab, text.encode(), f"{MARKUP}.csv")
    tab.page.get_by_label(f"Read {MARKUP} as").select_option(label="price")
    tab.page.get_by_role("button", name="The month comes first --dates month-first").click()
    shows(tab, "Read as adverts: 9 rows")
    expect(tab.page.locator("#data-rows tbody tr").first).to_contain_text("2024-01-02")
    expect(tab.page.locator("#data-command")).to_contain_text("--dates month-first")
    expect(tab.page.locator("#data-aside")).to_contain_text("Row 10")
    assert tab.page.locator("#page-data img").count() == 0
    assert tab.accessibility_faults() == []
    assert tab.page.locator("#page-data").evaluate("page => page.scrollWidth <= page.clientWidth")
    tab.button("Undo").click()
    expect(tab.page.locator("#data-question")).to_contain_text("--dates day-first")
    tab.button("Order book").click()
    shows(tab, "An order book: every trade took the best price")


@pytest.mark.both_stacks
def test_an_upload_and_a_fit_outlive_a_drop_and_the_log_is_replayed(server, open_tab):
    data = two_markets()
    headline, south = f"ψ = {fit(data).psi:.3g} per", replay(data, market="south")

    def mend():
        expect(tab.page.locator("#offline")).to_be_visible()
        relay.cut_when = None
        relay.restore()
        expect(tab.page.locator("#offline")).to_be_hidden()

    with Relay(server) as relay:
        tab = open_tab("page=data", url=relay.url)
        tab.button("Choose a file").wait_for()
        sizes = []
        relay.cut_when = lambda chunk: sizes.append(len(chunk)) or sum(sizes) > len(data) / 2
        choose(tab, data)
        mend()
        shows(tab, headline)
        relay.cut()
        mend()
        shows(tab, headline)
        tab.button("Replay the log").click()
        tab.until("() => Number(document.getElementById('replay-time')?.textContent) > 1")
        tab.page.locator("#replay-market").select_option(label="south")
        expect(tab.page.locator("#replay dd").last).to_have_text(re.compile(r"^(49|50)\d\."))
        tab.page.locator("#replay-seek").fill("300")
        counts = south.asks[300].sum(), south.bids[300].sum(), south.trade_counts[300]
        for place, count in enumerate(counts):
            expect(tab.page.locator("#replay dd").nth(place)).to_have_text(str(count))
        expect(tab.page.locator("#replay-play")).to_have_text("Play")
        assert tab.column("totals_history", "asks") == south.asks[:301].sum(axis=1).tolist()
        assert tab.page.locator("#replay-unzoom").is_hidden()
        assert len(tab.column("depth_trades", "price")) == counts[2]
        assert tab.accessibility_faults() == []
        tab.page.get_by_label("Read size as").select_option(label="Ignore column 'size'")
        shows(tab, "Columns not used: 'size'")
        expect(tab.page.locator("#replay")).to_be_hidden()
        tab.leave()


def test_a_click_waits_for_a_script_that_comes_after_its_page(open_tab):
    tab, held = open_tab(), []
    tab.page.route("**/pages/data/page.js*", lambda route: held.append(route))
    tab.play_until(1)
    tab.page.locator("[data-page-link=data]").click()
    tab.page.locator("#data-file").set_input_files(
        {"name": "early.csv", "mimeType": "text/csv", "buffer": as_csv(simulated())}
    )
    assert tab.page.locator("#page-data").evaluate("(page) => page.inert")
    tab.page.unroute_all(behavior="ignoreErrors")
    shows(tab, "per unit of price")
    choose(tab, b"nonsense")
    shows(tab, "market.csv")
