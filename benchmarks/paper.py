"""The reproduction's time, and how long the Paper page makes other viewers wait.

Run `python -m benchmarks.paper`. A stall is the slowest answer to a small request, sent every 10 ms
to the event loop that also writes the live frames. Opening the Live page is the peer.
"""

import http.client
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from playwright.sync_api import sync_playwright

from benchmarks.table import report
from tests.browser.harness import Server, launch_chromium
from tests.browser.tab import Tab

PROBE = "/static/js/bokeh-gl.min.js"


def longest_stall(port: int, finished: Event) -> float:
    connection, longest = http.client.HTTPConnection("127.0.0.1", port), 0.0
    while not finished.wait(0.01):
        began = time.perf_counter()
        connection.request("HEAD", PROBE)
        connection.getresponse().read()
        longest = max(longest, time.perf_counter() - began)
    return longest


def measure(name: str, port: int, action: Callable[[], object]) -> None:
    finished, began = Event(), time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        stall = pool.submit(longest_stall, port, finished)
        try:
            action()
        finally:
            finished.set()
    report(name, f"{time.perf_counter() - began:.1f} s, stall {1000 * stall.result():.0f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-m", "dashboard.cli", "reproduce", "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        report("market-continuum reproduce", f"{seconds:.1f} s", "under 60 s", seconds < 60)
    with Server() as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)

        def visit(page: str) -> None:
            context = browser.new_context()
            context.set_default_timeout(180_000)
            tab = Tab(context.new_page(), f"{server.url}?page={page}")
            if page == "paper":
                tab.page.get_by_text("Seed 1.").wait_for()
            else:
                tab.play_until(100)
            context.close()

        visit("live")
        measure("Live page", server.port, lambda: visit("live"))
        measure("Paper page, first viewer", server.port, lambda: visit("paper"))
        measure("Paper page, later viewer", server.port, lambda: visit("paper"))


if __name__ == "__main__":
    main()
