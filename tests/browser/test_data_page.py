import base64

import pytest
from playwright.sync_api import expect

from dashboard.pages.data import upload
from engine.data import fit
from engine.data.reading import limits
from engine.data.samples import as_csv
from tests.engine.data.logs import simulated

MARKUP = "<img src=x onerror=console.error(1)>"


@pytest.fixture
def data_tab(open_tab):
    def open_(**options):
        tab = open_tab("page=data", **options)
        tab.button("Choose a file").wait_for()
        return tab

    return open_


def choose(tab, data, name="market.csv"):
    with tab.page.expect_file_chooser() as chooser:
        tab.button("Choose a file").press("Enter")
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": data})


def heading(tab, text):
    return tab.page.get_by_role("heading", name=text)


def problem(tab):
    return tab.page.locator("data-source [role=alert]")


def test_a_file_of_several_chunks_is_fitted_and_opens_in_live(data_tab):
    data = as_csv(simulated(duration=900, reference=78_000, sigma=40, psi=0.05))
    assert len(data) > upload.CHUNK_BYTES
    tab, expected = data_tab(), fit(data)
    choose(tab, data)
    expect(heading(tab, f"ψ = {expected.psi:.3g} per unit of price")).to_be_visible()
    expect(tab.page.get_by_text(f"{expected.report['file']['rows']:,} rows")).to_be_visible()
    for title in ("Likelihood of ψ", "Tails of prices", "Reference price", "Set aside"):
        expect(heading(tab, title)).to_be_visible()
    tab.button("Simulate this market").press("Enter")
    tab.play_until(20)
    prices = tab.column("profiles_equation", "price")
    assert prices[0] == pytest.approx(expected.market.prices[0], abs=1)
    assert prices[-1] == pytest.approx(expected.market.prices[-1], abs=1)


def test_an_unclear_file_is_put_right_from_the_keyboard_and_stays_text(data_tab):
    tab = data_tab()
    rows = "".join(f"01/0{day}/2024;compra;{day},5\n" for day in range(1, 9))
    choose(tab, f"fecha;tipo;{MARKUP}\n{rows}01/02/2024;{MARKUP};3\n".encode(), f"{MARKUP}.csv")
    expect(problem(tab)).to_contain_text("has no column for: price")
    expect(problem(tab)).to_contain_text(MARKUP)
    role = tab.page.get_by_label(f"Read {MARKUP} as")
    role.select_option("side")
    tab.button("Read again").press("Enter")
    expect(problem(tab)).to_contain_text("cannot both be the side")
    role.select_option("price")
    tab.button("Read again").press("Enter")
    expect(problem(tab)).to_contain_text("could have the day or the month first")
    tab.page.get_by_label("Dates").select_option("month-first")
    tab.button("Read again").press("Enter")
    expect(heading(tab, "ψ, κ and Δ are not identified")).to_be_visible()
    expect(problem(tab)).to_be_empty()
    expect(tab.button("Read again")).to_be_focused()
    expect(tab.page.get_by_text("9 rows over 8 days")).to_be_visible()
    expect(tab.page.get_by_role("listitem").filter(has_text="Row 10")).to_contain_text(MARKUP)
    assert tab.page.locator("[data-slot=data] img").count() == 0


def test_a_dropped_file_is_read_and_an_empty_one_refused(data_tab):
    tab = data_tab()
    for text, answer in (("", "The file is empty"), ("time,side,price\n1,ask,5\n", "1 row over")):
        files = tab.page.evaluate_handle(
            "text => { const drop = new DataTransfer();"
            "drop.items.add(new File([text], 'a.csv')); return drop; }",
            text,
        )
        tab.page.dispatch_event("[data-slot=data]", "drop", {"dataTransfer": files})
        expect(tab.page.get_by_text(answer)).to_be_visible()


def test_the_server_enforces_the_limit(data_tab, tmp_path):
    tab, path = data_tab(), tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1_000_000)
    tab.page.locator("data-source input").set_input_files(path)
    expect(problem(tab)).to_contain_text("201.0 MB, more than the limit of 200 MB")
    tab.button("Order book").click()
    expect(heading(tab, "An order book")).to_be_visible()


@pytest.mark.parametrize(
    ("sample", "scheme", "width"), [("In between", "dark", 1366), ("Adverts only", "light", 390)]
)
def test_samples_fit_the_screen_and_pass_axe(data_tab, sample, scheme, width):
    tab = data_tab(width=width, color_scheme=scheme)
    tab.button(sample).press("Enter")
    expect(tab.page.get_by_text("Simulated with")).to_be_visible()
    expect(heading(tab, "Sizes")).to_be_visible()
    assert tab.accessibility_faults() == []
    for part in ("html", "[data-slot=data]"):
        assert tab.page.locator(part).evaluate("part => part.scrollWidth <= part.clientWidth")


def test_an_upload_cannot_outgrow_its_size_or_the_server(monkeypatch):
    monkeypatch.setattr(upload, "MAX_SERVER_BYTES", 10)
    chunk = base64.b64encode(b"123456").decode()
    first, second = upload.Upload("a", 6), upload.Upload("b", 6)
    first.add(chunk)
    with pytest.raises(ValueError, match="grew"):
        first.add(chunk)
    with pytest.raises(ValueError, match="too many other files"):
        second.add(chunk)
    first.discard()
    second.add(chunk)
    assert second.data == b"123456"
