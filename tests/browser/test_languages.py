"""A second language needs only its catalogue."""

from playwright.sync_api import expect

from tests import pseudo_language
from tests.browser.harness import Server
from tests.browser.tab import MODEL
from tests.pseudo_language import CODE

SERVE = """
import pathlib
from dashboard.core import translation
translation.FOLDER, translation.CODES = pathlib.Path({folder!r}), ("en", {code!r})
from dashboard.cli import main; main()
"""


def test_switching_language_loses_nothing(open_tab, tmp_path):
    pseudo_language.write(tmp_path)
    with Server(["-c", SERVE.format(folder=str(tmp_path), code=CODE), "serve"], "/") as server:
        tab = open_tab("psi=1.5&speed=20", url=server.url)
        tab.pin_and_zoom()
        tab.page.get_by_text("More", exact=True).click()
        tab.button("Share").click()
        held, link = tab.holdings(), tab.page.locator("#share-link").input_value()
        tab.page.locator("#language").select_option(CODE, force=True)
        expect(tab.page.locator("#share-title")).to_have_text("⟦Share this setting⟧")
        tab.until(f"location.search.includes('lang={CODE}')")
        tab.until(f"{MODEL}('totals').below[0].axis_label === '⟦time t⟧'")
        tab.play_until(tab.time + 5)
        assert tab.holdings() == held and tab.history()["time"][0] == 0
        expect(tab.page.locator("#share-link")).to_have_value(link)
        expect(tab.page.locator("#share-link")).to_be_visible()
        expect(tab.page.locator("#share-too-long")).to_be_hidden()
        tab.button("⟦Close⟧").click()
        expect(tab.page.locator("#more")).to_have_attribute("open", "")
        expect(tab.page.locator("#pin")).to_have_text("⟦Unpin⟧")
        expect(tab.page.locator("[data-slider=psi] [type=text]")).to_have_value("1,5")
        tab.type_value("psi", "99,5")
        expect(tab.page.locator("#notices")).to_contain_text("⟦Not changed: ⟦")
        tab.leave(forgiving=False)

        reader = open_tab(url=server.url, locale=CODE)
        expect(reader.page.locator("#regime")).to_contain_text("⟦")
        expect(reader.page.locator("html")).to_have_attribute("lang", CODE)
        reader.leave(forgiving=False)
