"""What the trials of the wheel, the image and nginx share: a process, and a tour of the pages."""

import contextlib
import http.client
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Browser, BrowserContext, sync_playwright
from playwright.sync_api import TimeoutError as PageTimeout

from dashboard.core.navigation import PAGES
from tests.browser.harness import QUIET_FLAGS, installed_chromium
from tests.browser.tab import Tab

PATIENCE_SECONDS = 240
"""Enough to compile every kernel on a busy machine."""
STOP_SECONDS = 5
SETTLE_MILLISECONDS = 1500
"""For the styles and the first results that a page asks for once it is drawn."""

_DRAWN_OR_REFUSED = """name => {
  const page = document.getElementById(`page-${name}`);
  return (!page.hidden && page.innerText.trim()) || document.getElementById("notices").textContent;
}"""


def check(condition: object, claim: str, evidence: object = "") -> None:
    """Print a claim that holds, or end the trial with one that does not."""
    if not condition:
        raise SystemExit(f"FAILED  {claim}\n{evidence}")
    print(f"ok      {claim}", flush=True)


def output(*command: str | Path, **options: Any) -> str:
    """Run a command quietly, and end the trial with its last words if it fails."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        printed = f"{done.stdout[-2000:]}\n{done.stderr[-6000:]}"
        raise SystemExit(f"FAILED  {' '.join(map(str, command))}\n{printed}")
    return str(done.stdout).strip()


class Process:
    """A command that runs for the length of a `with` block."""

    def __init__(self, command: Sequence[str | Path], **options: Any) -> None:
        self._log = tempfile.TemporaryFile("a+", encoding="utf-8")  # noqa: SIM115
        self.began = time.monotonic()
        self.child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log, **options
        )

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self.child.terminate()
        try:
            self.child.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.child.kill()
        if failure:
            print(self.log)
        self._log.close()

    @property
    def log(self) -> str:
        self._log.seek(0)
        return self._log.read()

    def wait_until_alive(self, url: str) -> float:
        """Returns the seconds from the command to the first answer of `url`'s /liveness."""
        parts = urlsplit(url)
        while self.child.poll() is None and time.monotonic() < self.began + PATIENCE_SECONDS:
            connection = http.client.HTTPConnection(parts.netloc, timeout=PATIENCE_SECONDS)
            with contextlib.suppress(OSError), contextlib.closing(connection):
                connection.request("GET", f"{parts.path}liveness")
                if connection.getresponse().status == 200:
                    return time.monotonic() - self.began
            time.sleep(0.1)
        raise SystemExit(f"FAILED  {url} did not come up")


@contextlib.contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=installed_chromium(), args=[*QUIET_FLAGS, *flags]
        )


def new_viewer(browser: Browser, **options: Any) -> BrowserContext:
    """A browser of its own: no cookie and nothing cached."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, **options)
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    return context


def playing(context: BrowserContext, url: str) -> Tab:
    tab = Tab(context.new_page(), url)
    tab.play_until(1)
    return tab


def tour(browser: Browser, url: str) -> None:
    """Play the live market, open each other page, and begin a game."""
    others = [name for name in PAGES if name != "live"]
    with new_viewer(browser) as context:
        tab = playing(context, url)
        for name in others:
            tab.page.locator(f"[data-page-link={name}]").click()
            try:
                tab.page.wait_for_function(_DRAWN_OR_REFUSED, arg=name, polling=100)
            except PageTimeout:
                check(False, f"the {name} page is drawn", tab.complaints)
            tab.page.wait_for_timeout(SETTLE_MILLISECONDS)
            if notice := tab.page.locator("#notices").inner_text():
                tab.complaints.append(f"{name}: {notice}")
        # What a page has imported can change the scripts that the next viewer is sent.
        complaints = [*tab.complaints]
        tab.page.close()
        complaints += playing(context, url).complaints
    check(
        not complaints,
        f"{url} plays and opens {', '.join(others)}, with no error and no request elsewhere",
        complaints,
    )
    play_a_game(browser, url)


def play_a_game(browser: Browser, url: str) -> None:
    """An English host who also plays, and a player whose browser asks for Spanish."""
    with new_viewer(browser) as context, new_viewer(browser, locale="es-CU") as phone:
        host = Tab(context.new_page(), f"{url}?page=game")
        host.button("Host a game").click()
        link = host.page.get_by_role("link", name="Join").get_attribute("href")
        player = Tab(phone.new_page(), link)
        Tab(context.new_page(), link)
        host.page.get_by_role("heading", name="2 players").wait_for()
        host.page.get_by_label("Robots").fill("0")
        host.button("Start round").click()
        player.button("Publicar").click()
        host.page.get_by_text("1 offer to").wait_for()
        complaints = host.complaints + player.complaints
    check(not complaints, "a player posts an offer in Spanish, and the host sees it", complaints)
