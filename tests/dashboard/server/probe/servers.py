"""The probe under each of the two servers."""

import contextlib
import http.client
import json
import re

from tests.browser.harness import Server

_COMMAND = """from tests.dashboard.server.probe import stand_in; stand_in()
{}
from dashboard.cli import main; main()"""


def panel_serve(*options):
    script = "tests/dashboard/server/probe/app.py"
    command = ["-m", "panel", "serve", script, "--address", "127.0.0.1", "--prefix", "/a"]
    return _Prefixed([*command, *options], path="/a/app")


def our_serve(*options, first=""):
    return _Prefixed(["-c", _COMMAND.format(first), "serve", "--prefix", "/a", *options], "/a/")


class _Prefixed(Server):
    def __init__(self, command, path):
        super().__init__(command, path)
        self.path = path
        self.origin += "/a"

    def fetch(self, path, headers=()):
        link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        with contextlib.closing(link):
            link.request("GET", path, headers=dict(headers))
            reply = link.getresponse()
            return reply.status, reply.headers, reply.read()

    def page(self, query="", headers=()):
        return self.fetch(f"{self.path}?{query}", headers)[2].decode()


def token_of(page):
    return re.search(r'"token":\s*"([^"]+)"', page)[1]


def facts_of(page):
    return json.loads(re.search(r'id="facts">(.*?)</pre>', page)[1])
