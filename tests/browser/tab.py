"""One browser tab on the dashboard, driven as a viewer would."""

import re
from urllib.parse import parse_qsl, urlsplit

from axe_playwright_python.sync_playwright import Axe

from tests.released.comparing import columns

MODEL = "((name) => Bokeh.documents.map((one) => one.get_model_by_name(name)).find(Boolean))"


class Tab:
    def __init__(self, page, url, wait_until="load"):
        self.page = page
        self.complaints = []
        """Console errors and warnings, and requests that left the server's origin."""
        self._host = urlsplit(url).netloc
        page.on("console", self._note_console)
        page.on("pageerror", lambda error: self.complaints.append(str(error.stack)))
        page.on("request", lambda request: self._note_address(request.url))
        page.on("websocket", lambda socket: self._note_address(socket.url))
        page.goto(url, wait_until=wait_until)

    def _note_console(self, message):
        if message.type in ("error", "warning"):
            self.complaints.append(message.text)

    def _note_address(self, url):
        parts = urlsplit(url)
        if parts.scheme not in ("data", "blob") and parts.netloc != self._host:
            self.complaints.append(f"request to {url}")

    @property
    def time(self):
        return float(self.page.locator("#time").inner_text().replace(",", "."))

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def until(self, condition):
        """An expression or a function. One that throws, as on a plot not yet made, is false."""
        tried = f"const found = ({condition}); return found instanceof Function ? found() : found"
        self.page.wait_for_function(f"() => {{ try {{ {tried} }} catch {{}} }}", polling=50)

    def play_until(self, time):
        clock = "document.getElementById('time')?.textContent.replace(',', '.')"
        self.until(f"Number({clock}) >= {time}")

    def pin_and_zoom(self):
        self.play_until(5)
        self.button("Pin curves").click()
        self.page.locator("[data-plot=profiles]").press("+")
        self.until(f"{MODEL}('profiles_pinned').data.asks.length > 0")
        self.button("Undo zoom").wait_for()

    def holdings(self):
        """The pin and the zoom."""
        zoom = self.page.evaluate(f"[{MODEL}('price').start, {MODEL}('price').end]")
        return self.column("profiles_pinned", "asks"), zoom

    def history(self):
        """The columns of the totals' CSV: the whole run, whatever part of it is in view."""
        with self.page.expect_download() as started:
            self.page.locator("[data-export=totals]").dispatch_event("click")
        return columns(started.value.path().read_text())

    def forgive_the_network(self):
        """While the server was away, the browser logged its attempts to reach it."""
        attempt = "net::ERR_|WebSocket connection|Failed to (connect|repull)"
        self.complaints[:] = [text for text in self.complaints if not re.search(attempt, text)]

    def leave(self, forgiving=True):
        """Before the test's own server stops."""
        self.page.goto("about:blank")
        if forgiving:
            self.forgive_the_network()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def slider(self, name):
        return self.page.get_by_role("slider", name=name)

    def type_value(self, control, text):
        box = self.page.locator(f"[data-slider={control}] [type=text]")
        box.fill(text)
        box.press("Enter")

    def column(self, source, name):
        """What a named Bokeh source is drawing."""
        return self.page.evaluate(f"Array.from({MODEL}('{source}').data['{name}'])")

    def accessibility_faults(self):
        violations = Axe().run(self.page).response["violations"]
        return [
            (violation["id"], [node["target"] for node in violation["nodes"]])
            for violation in violations
            if violation["impact"] in ("serious", "critical")
        ]
