"""What one viewer waits for, in Chromium: `python -m benchmarks.viewer`.

The peer of the rate of pictures is a bare Bokeh page in the same browser, in turns with ours.
"""

import statistics
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks import bare_bokeh
from benchmarks.table import report
from tests.browser.harness import Server, launch_chromium
from tests.browser.tab import MODEL, Tab

SERVE = ["-m", "dashboard.cli", "serve"]
SECONDS, ROUNDS = 5, 3
# A picture is an animation frame in which some plot was painted.
PICTURE_RATES = f"""async () => {{
    const plots = [...Bokeh.index.query((view) => view.repainted)];
    const paints = plots.map(() => 0);
    let [painted, pictures] = [false, 0];
    plots.forEach(({{canvas_view: {{primary}}}}, k) => {{
        const {{finish}} = Object.getPrototypeOf(primary);
        primary.finish = () => (painted = ++paints[k], finish.call(primary));
    }});
    for (const end = performance.now() + {1000 * SECONDS}; performance.now() < end; painted = 0) {{
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
        if (painted) pictures++;
    }}
    return [pictures, ...paints].map((count) => count / {SECONDS});
}}"""
# Two animation frames: Bokeh paints in the first, and it is on the screen by the second.
SLIDER_TO_SCREEN = f"""async ([id, position]) => {{
    const {{change}} = {MODEL}("profiles_stationary").properties.data;
    const slider = document.getElementById(id);
    const began = performance.now();
    await new Promise((resolve) => {{
        change.connect(resolve);
        slider.value = position;
        slider.dispatchEvent(new Event("input", {{bubbles: true}}));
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


def pictures(chromium, tab):
    """Ours is paused while the peer draws, and the peer is closed while ours does."""
    tab.play_until(2000)
    html, ours, peers = bare_bokeh.page(), [], []
    for _ in range(ROUNDS):
        ours.append(tab.page.evaluate(PICTURE_RATES))
        tab.button("Pause").click()
        peer = chromium.new_page(viewport=tab.page.viewport_size)
        peer.set_content(html)
        peer.wait_for_function("() => window.Bokeh?.documents[0]?.is_idle")
        peer.evaluate(bare_bokeh.REDRAW)
        peers.append(peer.evaluate(PICTURE_RATES)[0])
        peer.close()
        tab.button("Play").click()
        tab.play_until(tab.time + 100)
    rate, *each = map(statistics.median, zip(*ours, strict=True))
    ratios = sorted(one[0] / peer for one, peer in zip(ours, peers, strict=True))
    report("pictures a second", f"{rate:.1f} (bare Bokeh {statistics.median(peers):.1f})")
    report("  of profiles, totals, depth", ", ".join(f"{one:.1f}" for one in each))
    ratio = statistics.median(ratios)
    spread = f"{ratio:.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    report(f"  over bare Bokeh, median of {ROUNDS}", spread, "≥ 0.8", ratio >= 0.8)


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
        pictures(chromium, tab)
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
