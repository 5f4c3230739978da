"""A bad network: `python -m benchmarks.network`. Chromium, through a relay on loopback."""

import contextlib
import time

from playwright.sync_api import expect, sync_playwright

from benchmarks.table import report
from tests.browser.harness import OUR_SERVE, PANEL_SERVE, Server, launch_chromium
from tests.browser.relay import Relay
from tests.browser.tab import Tab

SERVERS = {
    "market-continuum serve": (OUR_SERVE, "/"),
    "market-continuum serve, two processes": ([*OUR_SERVE, "--processes", "2"], "/"),
    "panel serve": (PANEL_SERVE, "/app"),
}
CUT_MILLISECONDS = 4000
LOADS = "performance.getEntriesByType('resource').map((one) => [one.name, one.initiatorType])"


@contextlib.contextmanager
def first_visit(chromium, url):
    with chromium.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(90_000)
        yield Tab(context.new_page(), url, wait_until="commit")


def seconds_to_move(tab):
    began, moment = time.monotonic(), tab.time
    tab.play_until(moment + 1)
    return time.monotonic() - began


def slow_link(chromium, server):
    with Relay(server, bits_a_second=1e6, round_trip=0.3) as relay:
        began = time.monotonic()
        with first_visit(chromium, relay.url) as tab:
            tab.play_until(1)
            report("  first moving frame, 1 Mbit/s", f"{time.monotonic() - began:.1f} s", "≤ 10 s")
            report("  a first visit", f"{relay.received / 1e6:.2f} MB", "≤ 0.75 MB")
            files = tab.page.evaluate(LOADS)
            imported = {name for name, how in files if how != "fetch"}
            unused = {name for name, _ in files if name not in imported and "bokeh.min" not in name}
            names = ", ".join(name.partition("?")[0].rpartition("/")[2] for name in unused)
            report("  fetched and never imported", names or "nothing", "nothing")


def cuts(chromium, server):
    for silently, name in ((False, "reset"), (True, "silent cut")):
        with Relay(server) as relay, first_visit(chromium, relay.url) as tab:
            tab.play_until(50)
            relay.cut(silently)
            tab.page.wait_for_timeout(CUT_MILLISECONDS)
            relay.restore()
            report(f"  moving again after a {name}", f"{seconds_to_move(tab):.1f} s", "≤ 5 s")


def main():
    with sync_playwright() as playwright:
        chromium = launch_chromium(playwright)
        for name, (command, path) in SERVERS.items():
            print(f"Network: {name}")
            with contextlib.ExitStack() as later:
                with Server(command, path) as server:
                    tab = later.enter_context(first_visit(chromium, server.url))
                    tab.play_until(1)
                    tab.button("Pause").click()
                    slow_link(chromium, server)
                    cuts(chromium, server)
                    tab.button("Play").click()
                expect(tab.page.locator("#offline")).to_be_visible()
                tab.page.wait_for_timeout(1000)
                with Server(command, path, server.port):
                    moving = f"{seconds_to_move(tab):.1f} s"
                    report("  moving again after a restart", moving, "≤ 5 s")


if __name__ == "__main__":
    main()
