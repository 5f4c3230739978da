"""What one viewer waits for, in Chromium: `python -m benchmarks.viewer`.

The peer of the frame rate is the browser's own rate of animation frames on the same page.
"""

import statistics
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.table import report
from tests.browser.harness import Server, launch_chromium
from tests.browser.tab import MODEL, Tab

SERVE = ["-m", "dashboard.cli", "serve"]
SECONDS = 10
FRAME_RATES = f"""async () => {{
    const source = {MODEL}("profiles_equation");
    let [drawn, offered] = [0, 0];
    source.properties.data.change.connect(() => drawn++);
    for (const end = performance.now() + {1000 * SECONDS}; performance.now() < end; offered++) {{
        await new Promise(requestAnimationFrame);
    }}
    return [drawn / {SECONDS}, offered / {SECONDS}];
}}"""
# Two animation frames: Bokeh paints in the first, and it is on the screen by the second.
SLIDER_TO_SCREEN = f"""async ([id, position]) => {{
    const {{change}} = {MODEL}("profiles_stationary").properties.data;
    const slider = document.getElementById(id);
    const began = performance.now();
    await new Promise((resolve) => {{
        change.connect(resolve);
        slider.value = position;
        slider.dispatchEvent(new Event("input"));
    }});
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    return performance.now() - began;
}}"""
MOVES = [
    *[("phi", 2), ("delta", -1), ("kappa", 3), ("psi", 20), ("lam", 0.5), ("formality", 1)],
    *[("formality", 0), ("phi", 1), ("delta", -2), ("lam", 0)],
]


def open_moving(chromium, url):
    """A new profile each time, so that nothing comes from the browser's cache."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    page = context.new_page()
    began = time.monotonic()
    tab = Tab(page, url)
    tab.play_until(1)
    return tab, time.monotonic() - began


def from_command(chromium, environment):
    began = time.monotonic()
    with Server(SERVE, path="/", environment=environment) as server:
        tab, _ = open_moving(chromium, server.url)
        took = time.monotonic() - began
        tab.page.context.close()
    return took


def on_running_server(chromium, environment):
    with Server(SERVE, path="/", environment=environment) as server:
        opens = []
        for _ in range(6):
            tab, took = open_moving(chromium, server.url)
            opens.append(took)
            tab.page.context.close()
        opening = statistics.median(opens[1:])
        report("opening the page, median of 5", f"{opening:.1f} s", "≤ 2.5 s", opening <= 2.5)
        tab, _ = open_moving(chromium, server.url)
        tab.play_until(2000)
        drawn, offered = tab.page.evaluate(FRAME_RATES)
        rates = f"{drawn:.1f} (browser offers {offered:.0f})"
        report("frames drawn a second", rates, "≥ 15", drawn >= 15)
        waits = []
        for move in MOVES * 4:
            waits.append(tab.page.evaluate(SLIDER_TO_SCREEN, move))
            tab.page.wait_for_timeout(317)
        for name, wait in (("median", statistics.median(waits)), ("worst", max(waits))):
            title = f"slider to screen, {name} of {len(waits)}"
            report(title, f"{wait:.0f} ms", "≤ 150 ms", wait <= 150)


def main():
    print("One viewer")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        chromium, environment = launch_chromium(playwright), {"NUMBA_CACHE_DIR": cache}
        for kernels, target in (("cold", 25), ("warm", 6)):
            took = from_command(chromium, environment)
            title = f"command to first moving frame, {kernels} kernels"
            report(title, f"{took:.1f} s", f"≤ {target} s", took <= target)
        on_running_server(chromium, environment)


if __name__ == "__main__":
    main()
