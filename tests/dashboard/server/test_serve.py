"""`market-continuum serve` as a process, over HTTP and websockets on loopback."""

import asyncio
import contextlib
import gzip
import http.client
import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests import socket_client
from tests.browser.harness import ROOT, Server
from tests.socket_client import Full

SERVE = ["-m", "dashboard.cli", "serve"]
STOP_SECONDS = 5
needs_posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")


class Client(socket_client.Client):
    @property
    def cut_off(self):
        """Unlike `dropped`, also when the socket closed in the middle of a message."""
        return self._socket.protocol.is_closing()


def serve_after(statements):
    """The command, in a process that has first run `statements`."""
    return ["-c", f"{statements}\nfrom dashboard.cli import main; main()", "serve"]


@pytest.fixture(scope="module")
def server():
    with Server(SERVE, path="/") as running:
        yield running
        assert "Traceback" not in running.log, running.log


def fetch(server, path, headers=(), method="GET", host="127.0.0.1"):
    with contextlib.closing(http.client.HTTPConnection(host, server.port, timeout=90)) as link:
        link.request(method, path, headers=dict(headers))
        reply = link.getresponse()
        return reply.status, reply.headers, reply.read()


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def sockets_of(process, status):
    return [link for link in process.net_connections("tcp") if link.status == status]


def test_the_default_is_loopback_by_either_name(server):
    listening = sockets_of(psutil.Process(server.process.pid), psutil.CONN_LISTEN)
    assert {link.laddr.ip for link in listening} - {"::1"} == {"127.0.0.1"}
    for host in ("localhost", "127.0.0.1"):
        assert fetch(server, "/liveness", host=host)[::2] == (200, b'{"alive": true}')
    assert f"http://localhost:{server.port}/" in server.log


def test_a_link_to_app_keeps_its_query(server):
    status, headers, _ = fetch(server, "/app?v=1&phi=2%2C3")
    assert (status, headers["Location"]) == (302, "/?v=1&phi=2%2C3")


def test_the_page_is_compressed_and_never_cached(server):
    _, headers, body = fetch(server, "/", {"Accept-Encoding": "gzip"})
    assert b"Market Continuum" in gzip.decompress(body)
    assert headers["Cache-Control"] == "no-store"


def test_another_site_cannot_open_the_socket(server):
    async def connect():
        address = f"ws://127.0.0.1:{server.port}/ws"
        await websocket_connect(HTTPRequest(address, headers={"Origin": "https://other.example"}))

    with pytest.raises(HTTPClientError, match="403"):
        asyncio.run(connect())
    assert "--allow-origin" in server.log


def test_a_port_in_use_is_explained(server):
    command = [sys.executable, *SERVE, "--port", str(server.port)]
    second = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert second.returncode == 2
    assert f"port {server.port} is in use" in second.stderr and "Traceback" not in second.stderr


def test_a_client_that_stops_answering_gives_up_its_seat():
    async def attempt(url):
        silent = await Client(url).open()
        with pytest.raises(Full):
            await Client(url).open()
        silent.stop_reading()
        for _ in range(120):
            await asyncio.sleep(0.5)
            with contextlib.suppress(Full):
                return (await Client(url).open()).close()
        pytest.fail("the seat was never freed")

    impatient = serve_after(
        "from dashboard.server.sockets import ViewerSocket as V\n"
        "V.ping_interval = V.ping_timeout = 2"
    )
    with Server([*impatient, "--max-viewers", "1"], path="/") as running:
        asyncio.run(attempt(running.url))
        assert "Traceback" not in running.log


def assert_stops(running, stop):
    first = psutil.Process(running.process.pid)
    workers = first.children()
    stop()
    assert running.process.wait(STOP_SECONDS) == 0
    assert not [worker for worker in workers if worker.is_running()]
    assert "Traceback" not in running.log


@needs_posix
@pytest.mark.parametrize(("processes", "number"), [("1", signal.SIGTERM), ("2", signal.SIGINT)])
def test_a_signal_ends_it_while_kernels_compile(tmp_path, processes, number):
    cold = {"NUMBA_CACHE_DIR": str(tmp_path)}
    running = Server([*SERVE, "--processes", processes], environment=cold)
    with contextlib.ExitStack() as stack:
        stack.push(running)
        until(lambda: any(tmp_path.rglob("*.nbc")))
        if processes == "1":
            assert fetch(running, "/liveness")[0] == 200
        assert_stops(running, lambda: running.process.send_signal(number))


@needs_posix
def test_sigterm_ends_it_while_a_job_runs():
    endless = "import time; from dashboard.core import jobs; jobs._POOL.submit(time.sleep, 600)"
    with Server(serve_after(endless), path="/") as running:
        assert_stops(running, running.process.terminate)


@needs_posix
def test_two_processes_share_viewers_and_outlive_each_other():
    async def attempt(running, workers):
        clients = await asyncio.gather(*(Client(running.url).open() for _ in range(6)))
        # Had any socket missed its page's process, that one would hold more seats than three.
        with pytest.raises(Full):
            await Client(running.url).open()
        workers[0].kill()
        await asyncio.to_thread(until, lambda: sum(client.cut_off for client in clients) >= 3)
        survivors = [client for client in clients if not client.cut_off]
        await asyncio.gather(*(client.move(phi=30) for client in survivors))
        returned = await asyncio.gather(*(Client(running.url).open() for _ in range(3)))
        assert len(survivors) == 3 and not any(client.cut_off for client in survivors + returned)
        assert_stops(running, running.process.terminate)

    with Server([*SERVE, "--processes", "2", "--max-viewers", "3"], path="/") as running:
        with socket.create_connection(("127.0.0.1", running.port), timeout=60) as slow:
            for piece in (b"GET /live", b"ness HTTP/1.1\r\nHost: localhost\r\n", b"\r\n"):
                time.sleep(0.1)
                slow.sendall(piece)
            assert slow.recv(99).startswith(b"HTTP/1.1 200")
        workers = psutil.Process(running.process.pid).children()
        asyncio.run(asyncio.wait_for(attempt(running, workers), 120))


def burst(running, count):
    """The statuses of `count` requests that are all open at once."""
    with contextlib.ExitStack() as stack:
        address = ("127.0.0.1", running.port)
        links = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(count)]
        for link in links:
            link.sendall(b"GET /liveness HTTP/1.1\r\nHost: localhost\r\n\r\n")
        return {link.recv(12)[-3:] for link in links}


@needs_posix
def test_the_dispatcher_takes_a_burst_with_one_thread_and_no_worker_outlives_it():
    few_files = serve_after("import resource as r; r.setrlimit(r.RLIMIT_NOFILE, (64, 1024))")
    with Server([*few_files, "--processes", "2"], path="/") as running:
        assert burst(running, 200) == {b"200"}
        dispatcher = psutil.Process(running.process.pid)
        workers = dispatcher.children()
        assert (dispatcher.num_threads(), len(workers)) == (1, 2)
        dispatcher.kill()
        until(lambda: all(map(has_ended, workers)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
