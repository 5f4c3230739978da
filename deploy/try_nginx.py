"""Try deploy/nginx.conf, unchanged, with a real nginx, two replicas and Chromium.

    python -m deploy.try_nginx

It all runs on the loopback of a new network namespace, where the file's ports are free. Needs
Linux, nginx and iproute2.
"""

import contextlib
import os
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from playwright.sync_api import Browser, BrowserContext

from deploy.trials import Process, check, chromium, new_viewer, playing, tour
from tests.browser.harness import ROOT

NAME, PREFIX, PORTS = "market.example.org", "/market", (5006, 5007)
URL = f"http://{NAME}{PREFIX}/"
MOST_VIEWERS = 24
"""Viewers come until each replica has had two; by chance alone, that fails 3 times in a million."""
INSIDE = "--inside-namespace"

# What a distribution's own nginx.conf would supply, and a log of where each request went.
MAIN_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr warn;
events {{}}
http {{
    log_format routes "$uri $status $upstream_addr";
    access_log routes.log routes;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    include "{site}";
}}
user root;
"""


def main() -> None:
    if sys.argv[1:] != [INSIDE]:
        isolate = ["unshare", "--net", *(["--map-root-user"] if os.getuid() else [])]
        script = ["sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]
        os.execvp("unshare", [*isolate, *script, sys.executable, "-m", __spec__.name, INSIDE])
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        replicas = {
            f"127.0.0.1:{port}": stack.enter_context(_replica(port, folder)) for port in PORTS
        }
        for address, replica in replicas.items():
            replica.wait_until_alive(f"http://{address}{PREFIX}/")
        stack.enter_context(_nginx(folder)).wait_until_alive(f"http://127.0.0.1{PREFIX}/")
        browser = stack.enter_context(chromium(f"--host-resolver-rules=MAP {NAME} 127.0.0.1"))
        routes = Routes(folder / "routes.log")
        try_stickiness(browser, routes)
        try_the_wrong_replica(browser, routes)
        try_rooms(browser, routes)
        try_links(browser)
        tour(browser, URL)
        try_losing_a_replica(browser, routes, replicas)
        logs = "".join(replica.log for replica in replicas.values())
        check("Traceback" not in logs, "the replicas logged no traceback", logs)


def _replica(port: int, folder: Path) -> Process:
    letter = "BC"[PORTS.index(port)]
    own = {"MARKET_CONTINUUM_ROOM_LETTER": letter, "MARKET_CONTINUUM_DATA": str(folder / letter)}
    options = ["--port", str(port), "--prefix", PREFIX, "--allow-origin", NAME]
    return Process(
        [sys.executable, "-m", "dashboard.cli", "serve", *options], cwd=ROOT, env=os.environ | own
    )


def _nginx(folder: Path) -> Process:
    configuration = folder / "main.conf"
    configuration.write_text(MAIN_CONFIGURATION.format(site=ROOT / "deploy" / "nginx.conf"))
    return Process(["nginx", "-e", "stderr", "-p", folder, "-c", configuration])


class Routes:
    """Reads nginx's log. A websocket is logged when it closes."""

    def __init__(self, log: Path) -> None:
        self._log = log

    def replicas(self, path: str, status: int) -> list[str]:
        lines = (line.split() for line in self._log.read_text().splitlines())
        return [words[-1] for words in lines if words[:2] == [PREFIX + path, str(status)]]

    @property
    def closed_sockets(self) -> int:
        return len(self.replicas("/ws", 101))

    def of_last_visit(self, visits: int) -> tuple[str, str]:
        """The replicas of the latest page and of its socket, once `visits` sockets have closed."""
        deadline = time.monotonic() + 30
        while self.closed_sockets < visits and time.monotonic() < deadline:
            time.sleep(0.05)
        return self.replicas("/", 200)[-1], self.replicas("/ws", 101)[visits - 1]

    def visit(self, context: BrowserContext) -> tuple[str, str]:
        closed = self.closed_sockets
        playing(context, URL).page.close()
        return self.of_last_visit(closed + 1)


def try_stickiness(browser: Browser, routes: Routes) -> None:
    viewers: Counter[str] = Counter()
    while viewers.total() < MOST_VIEWERS and sum(n >= 2 for n in viewers.values()) < len(PORTS):
        with new_viewer(browser) as context:
            reached = {*routes.visit(context), *routes.visit(context)}
        if len(reached) > 1:
            check(False, "a viewer stays with one replica", reached)
        viewers[reached.pop()] += 1
    check(
        len(viewers) == len(PORTS),
        f"viewers from one address spread over the replicas, and stay there: {dict(viewers)}",
    )


def try_rooms(browser: Browser, routes: Routes) -> None:
    with new_viewer(browser) as context:
        page = context.new_page()
        for code in ("BDFGHJ", "CDFGHJ", "bdfghj", "cdfghj"):
            page.goto(f"{URL}liveness?room={code}")
    reached = routes.replicas("/liveness", 200)[-4:]
    wanted = [f"127.0.0.1:{port}" for port in PORTS * 2]
    check(reached == wanted, "a room's first letter chooses the replica", reached)


def try_links(browser: Browser) -> None:
    with new_viewer(browser) as context:
        for path in (PREFIX, f"{PREFIX}/app"):
            tab = playing(context, f"http://{NAME}{path}?seed=77")
            check(
                tab.page.url.startswith(URL) and tab.query["seed"] == "77" and not tab.complaints,
                f"a link to {path} keeps its setting",
                (tab.page.url, tab.complaints),
            )
            tab.page.close()


def try_the_wrong_replica(browser: Browser, routes: Routes) -> None:
    """A page framed by another site gets no cookie, so its socket may go to either replica."""
    with new_viewer(browser) as context:
        for _ in range(MOST_VIEWERS):
            page = context.new_page()
            closed = routes.closed_sockets
            page.goto(f"http://127.0.0.1{PREFIX}/liveness")
            page.set_content(f'<iframe src="{URL}?seed=77" width="1300" height="700"></iframe>')
            frame = page.frames[1]
            frame.wait_for_function("Number(document.getElementById('time')?.textContent) > 1")
            frame.wait_for_function("location.search.includes('page=live')")
            link = frame.evaluate("location.search")
            page.close()
            if strayed := len(set(routes.of_last_visit(closed + 1))) > 1:
                break
    check(
        strayed and "seed=77" in link,
        "a framed page plays its setting though its socket reached the other replica",
        link,
    )


def try_losing_a_replica(browser: Browser, routes: Routes, replicas: dict[str, Process]) -> None:
    with new_viewer(browser) as context:
        tab = playing(context, f"{URL}?seed=78")
        lost = routes.replicas("/", 200)[-1]
        replicas[lost].child.terminate()
        replicas[lost].child.wait()
        tab.play_until(tab.time + 300)
        check(
            routes.replicas("/", 200)[-1] != lost and tab.query["seed"] == "78",
            "when its replica stops, a page carries on from the other, with its setting",
        )


if __name__ == "__main__":
    main()
