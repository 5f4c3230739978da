"""Each of these fails if a library changes what dashboard/core/internals.py relies on.

tests/dashboard/server/test_routes.py tries the same in running servers, and
tests/dashboard/test_tab.py tries `write_patch`.
"""

import asyncio
import threading
from unittest.mock import Mock

import pytest
from bokeh.application import Application
from bokeh.server.contexts import ApplicationContext
from bokeh.util.token import generate_jwt_token
from tornado import web
from tornado.httputil import HTTPServerRequest, RequestStartLine

from dashboard.core import internals

pytestmark = pytest.mark.both_stacks


def test_a_request_in_progress_is_found_and_taken_over():
    class Ours(web.RequestHandler):
        pass

    request = HTTPServerRequest(
        start_line=RequestStartLine("GET", "/", "HTTP/1.0"), connection=Mock()
    )
    handler = web.RequestHandler(web.Application(), request)
    assert handler in internals.requests_in_progress()
    internals.take_over(handler, {web.RequestHandler: Ours})
    assert type(handler) is Ours


@pytest.mark.parametrize("signed", [False, True])
def test_a_token_is_measured_unpacked(signed):
    token = generate_jwt_token("a", b"key", signed, extra_payload={"text": " " * 1000})
    assert len(token) < 500
    assert internals.token_fits(token, 1100) and not internals.token_fits(token, 1000)


@pytest.mark.parametrize("token", ["", "é", "W10", "e30"])
def test_a_broken_token_does_not_fit(token):
    assert not internals.token_fits(token, 1000)


def test_a_document_is_filled_on_the_event_loop():
    threads = []
    handler = internals.EventLoopHandler(lambda _: threads.append(threading.current_thread()))

    async def start_session():
        context = ApplicationContext(Application(handler), io_loop=Mock())
        await context.create_session_if_needed("a")

    asyncio.run(start_session())
    assert threads == [threading.current_thread()]
