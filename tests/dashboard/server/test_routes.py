"""What a request can and cannot do, under both servers."""

import asyncio
import contextlib
import gzip
import json
import os
import re
import socket
from urllib.parse import urlencode

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload
from tornado.httpclient import HTTPClientError
from tornado.websocket import websocket_connect

from dashboard.server import sockets
from dashboard.server.application import PROCESS_KEY
from tests.dashboard.server.probe.servers import facts_of, our_serve, panel_serve, token_of

pytestmark = pytest.mark.both_stacks

MARK = 'http://localhost/marked" data-marked="1'
LINK = urlencode({"bokeh-absolute-url": MARK, "bokeh-session-id": "chosen", "seed": "1"})
COMPONENT = "/a/components/tests.dashboard.server.probe/Files"
GZIP = {"Accept-Encoding": "gzip, br"}


@pytest.fixture(scope="module", params=[panel_serve, our_serve])
def server(request):
    with request.param() as running:
        # The first request of `panel serve` is under way before any code of ours is loaded.
        running.first_reply = running.fetch(f"{running.path}?{LINK}")
        yield running
        assert "Traceback" not in running.log, running.log


def addresses_in(page):
    return re.findall(r'(?:src|href)="([^"]*)"', page)


def test_the_first_link_is_only_text(server):
    status, headers, body = server.first_reply
    if status == 307:
        assert (headers["Location"], body) == ("?seed=1", b"")
    else:
        assert b"marked" not in body and get_session_id(token_of(body.decode())) != "chosen"


def test_no_key_header_or_cookie_reaches_the_page(server):
    plain = server.page()
    keys = ("bokeh-absolute-url", "bokeh-app-path", "bokeh-autoload-element", "theme", "other")
    names = ("X-Forwarded-Host", "X-Forwarded-Prefix", "X-Script-Name", "Referer", "User-Agent")
    headers = dict.fromkeys(names, MARK) | {"Host": "marked.localhost", "Cookie": "user=marked"}
    for page in (
        server.page(urlencode(dict.fromkeys(keys, MARK)), headers),
        server.page("theme=dark&bokeh-absolute-url=%ff"),
        server.page(),
    ):
        assert "marked" not in page and addresses_in(page) == addresses_in(plain)
        assert facts_of(page)["theme"] == "default"
    assert not [address for address in addresses_in(plain) if "//" in address]


def test_no_request_chooses_its_session(server):
    token = token_of(server.page())
    session = get_session_id(token)
    for page in (
        server.page(f"bokeh-session-id={session}"),
        server.page(f"bokeh-token={token}"),
        server.page(headers={"Bokeh-Session-Id": session}),
    ):
        assert get_session_id(token_of(page)) != session and facts_of(page)["keys"] == []


def test_there_is_no_script_made_from_a_query(server):
    assert server.fetch(f"{server.path.rstrip('/')}/autoload.js?bokeh-autoload-element=x")[0] == 404


def test_the_first_request_of_panel_serve_gets_no_such_script_either():
    with panel_serve() as running, pytest.raises(ConnectionError):
        running.fetch(f"{running.path}/autoload.js?bokeh-autoload-element=x&{LINK}")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_every_process_of_panel_serve_has_the_modules_after_the_first_page():
    with panel_serve("--num-procs", "2") as running:
        running.page()
        workers = psutil.Process(running.process.pid).children()
        for paused in workers:
            paused.suspend()
            try:
                assert running.fetch(f"{COMPONENT}/css/probe.css")[0] == 200
            finally:
                paused.resume()
        assert len(workers) == 2


def test_each_page_has_its_own_nonce_and_is_compressed(server):
    nonces = set()
    for _ in range(2):
        _, headers, body = server.fetch(server.path, GZIP)
        policy = headers["Content-Security-Policy"]
        (nonce,) = set(re.findall(r'<script nonce="([^"]+)"', gzip.decompress(body).decode()))
        scripts = re.search("script-src ([^;]*)", policy)[1]
        assert f"'nonce-{nonce}'" in scripts and "unsafe-inline" not in scripts
        assert policy.startswith("default-src 'self';") and headers["Cache-Control"] == "no-store"
        nonces.add(nonce)
    assert len(nonces) == 2


def test_a_document_is_filled_on_the_event_loop_and_knows_its_language_and_reach(server):
    page = server.page(headers={"Accept-Language": "es"})
    assert facts_of(page)["language"] == "es"
    assert facts_of(page)["on_loop"] and facts_of(page)["obstacle"] == "loopback"
    assert (PROCESS_KEY in get_token_payload(token_of(page))) == (server.path == "/a/")


@pytest.mark.parametrize(
    ("path", "kept"),
    [
        ("/a/static/js/bokeh.min.js?v=1", True),
        ("/a/static/extensions/panel/panel.min.js?v=1", True),
        ("/a/static/extensions/panel/panel.min.js", False),
        (f"{COMPONENT}/__javascript_modules__/words.js", False),
        (f"{COMPONENT}/css/probe.css?v=1.9.6", False),
        (f"{COMPONENT}/css/probe.css?v=0123456789ab", True),
    ],
)
def test_files_are_compressed_and_kept_only_if_versioned(server, path, kept):
    plain = server.fetch(path)[2]
    status, headers, packed = server.fetch(path, GZIP)
    assert status == 200 and gzip.decompress(packed) == plain
    assert headers["Vary"] == "Accept-Encoding"
    assert headers["Cache-Control"] == ("max-age=315360000" if kept else "no-cache")
    assert server.fetch(path, GZIP | {"If-None-Match": headers["Etag"]})[::2] == (304, b"")
    assert server.fetch(path, {"If-None-Match": 'W/"older"'})[::2] == (200, plain)


@pytest.mark.parametrize(
    "path",
    [
        "/a/static/none.js",
        "/a/static/js",
        "/a/static/../__init__.py",
        "/a/static/extensions/panel/../package.json",
        f"{COMPONENT}/css/app.py",
    ],
)
def test_only_listed_files_are_served(server, path):
    assert server.fetch(path, GZIP)[0] in (403, 404)


async def connect(server, token=None):
    address = f"ws://127.0.0.1:{server.port}{server.path.rstrip('/')}/ws"
    link = await websocket_connect(
        address, subprotocols=["bokeh", token or token_of(server.page())]
    )
    for _ in range(3):
        await link.read_message()
    return link


def message(content="{}", buffers=(), promised=None):
    header = {"msgid": "1", "msgtype": "PULL-DOC-REQ", "num_buffers": promised or len(buffers)}
    parts = [json.dumps(header), "{}", content]
    for place, buffer in enumerate(buffers):
        parts += [json.dumps({"id": str(place)}), buffer]
    return parts


async def answer(link, parts):
    """The document's text, or None if the server closes the socket instead."""
    for part in parts:
        link.write_message(part, binary=isinstance(part, bytes)).add_done_callback(
            lambda sent: sent.cancelled() or sent.exception()
        )
    async with asyncio.timeout(30):
        return await link.read_message() and [await link.read_message() for _ in range(2)][1]


@pytest.mark.parametrize(
    "parts",
    [
        message(promised=sockets.MAX_MESSAGE_BUFFERS + 1)[:1],
        message(buffers=[bytes(sockets.MAX_MESSAGE_BYTES // 2)] * 2, promised=3),
        message("x" * (sockets.MAX_MESSAGE_BYTES + 1)),
        message(json.dumps({"a": ["\\", [[]] * sockets.MAX_MESSAGE_VALUES]})),
        message(json.dumps({"a": [""] * 5 * sockets.MAX_MESSAGE_VALUES})),
        ["[]"],
    ],
    ids=["many parts", "large parts", "one part", "many lists", "many strings", "no header"],
)
def test_a_message_past_a_limit_closes_its_own_socket_only(server, parts):
    async def attempt():
        sender, bystander = await connect(server), await connect(server)
        assert await answer(sender, parts) is None
        assert await answer(bystander, message())
        bystander.close()

    asyncio.run(attempt())


def test_the_limits_are_for_each_message_and_spare_text(server):
    async def attempt():
        link = await connect(server)
        text = json.dumps({"file": '[{"a",' * sockets.MAX_MESSAGE_VALUES})
        for _ in range(3):
            assert await answer(link, message(text, [bytes(sockets.MAX_MESSAGE_BYTES // 2)]))
        link.close()

    asyncio.run(attempt())


def test_a_token_is_bounded_and_decides_no_address(server):
    async def attempt():
        arguments = {"bokeh-absolute-url": [MARK.encode()]}
        link = await connect(
            server, generate_jwt_token("a", extra_payload={"arguments": arguments})
        )
        document = await answer(link, message())
        assert '"here"' in document and "marked" not in document
        link.close()
        large = generate_jwt_token("b", extra_payload={"a": " " * sockets.MAX_TOKEN_BYTES})
        for token in (large, "broken"):
            with pytest.raises(HTTPClientError, match="400"):
                await connect(server, token)

    asyncio.run(attempt())


def test_connections_past_what_windows_can_watch_are_closed_and_the_server_lives():
    first = "from dashboard.server import application; application.MAX_CONNECTIONS = 3"
    with our_serve(first=first) as running, contextlib.ExitStack() as stack:
        address = ("127.0.0.1", running.port)
        links = [stack.enter_context(socket.create_connection(address, 30)) for _ in range(4)]
        assert links[3].recv(1) == b""
        links[0].sendall(b"GET /a/liveness HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert b"Connection: close" in links[0].recv(999)
