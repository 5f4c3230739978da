import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import Server, launch_chromium
from tests.browser.tab import Tab

# Long enough for a first run that compiles the kernels; no test here measures speed.
PATIENCE_MILLISECONDS = 90_000
expect.set_options(timeout=PATIENCE_MILLISECONDS)


@pytest.fixture(scope="package")
def server():
    with Server() as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture(scope="package")
def chromium():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def open_tab(server, chromium):
    """Opens tabs. Each must end with a clean console and no request to another origin."""
    tabs = []

    def open_(query="", url=None, width=1366, height=768, wait_until="load", **options):
        context = chromium.new_context(viewport={"width": width, "height": height}, **options)
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        tabs.append(Tab(context.new_page(), f"{url or server.url}?{query}", wait_until))
        return tabs[-1]

    yield open_
    complaints = [complaint for tab in tabs for complaint in tab.complaints]
    for tab in tabs:
        tab.page.context.close()
    assert complaints == []
