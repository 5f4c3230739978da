"""The addresses that proxies, health checks and bookmarks hold."""

import contextlib
import http.client

from tests.browser.harness import Server
from tests.released.comparing import assert_honours, stored
from tests.released.dashboard_adapter import SERVE


def answer(port, request):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=90)) as link:
        link.request(*request.split())
        reply = link.getresponse()
        kind, body = reply.headers.get_content_type(), reply.read()
    return {
        "status": reply.status,
        "location": reply.headers["Location"],
        "type": kind if reply.status == 200 else None,
        "body": body.decode() if kind == "application/json" else None,
    }


def test_the_routes_answer_as_they_did():
    released = stored("routes.json")
    with Server(SERVE, path="/") as server:
        assert_honours({request: answer(server.port, request) for request in released}, released)
