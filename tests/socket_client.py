"""A viewer without a browser: the page's own protocol over a real websocket."""

import asyncio
import itertools
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

FRAMES_AN_ACKNOWLEDGEMENT = 4
PATIENCE_SECONDS = 90


class Full(Exception):
    """The server answered with its polite page."""


class Client:
    def __init__(self, url):
        self.url = url
        self.frames = []
        """(arrival, simulated time) of each frame."""
        self.latest = {}
        """The last message of each kind."""
        self.notices = []
        self.bytes = 0
        self.drawing = True
        """A hidden tab draws nothing, and so acknowledges nothing."""
        self.dropped = False
        self._serials = itertools.count(1)
        self._acknowledged = 0
        self._changed = asyncio.Event()
        self._marks = 0

    async def open(self):
        """Fetch the page, pull its document and say hello, as the browser does."""
        reply = await AsyncHTTPClient(max_clients=200).fetch(
            self.url, request_timeout=PATIENCE_SECONDS
        )
        token = re.search(r'"token":\s*"([^"]+)"', reply.body.decode())
        if token is None:
            raise Full
        address = self.url.partition("?")[0].replace("http", "ws", 1).rstrip("/") + "/ws"
        request = HTTPRequest(
            address, connect_timeout=PATIENCE_SECONDS, request_timeout=PATIENCE_SECONDS
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token[1]])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        await self._message()
        self._write("PULL-DOC-REQ", {})
        roots = (await self._message())["doc"]["roots"]
        channel = [root for root in roots if root["attributes"].get("name") == "channel"]
        if not channel:
            self._socket.close()
            raise Full
        self._channel = channel[0]["id"]
        self._reader = asyncio.create_task(self._read())
        self.ask("hello", False)
        await self.until(lambda: len(self.frames) >= 2)
        return self

    def ask(self, action, value=None):
        self.send_text(json.dumps({"serial": next(self._serials), "do": action, "value": value}))

    def send_text(self, text):
        event = {"kind": "ModelChanged", "model": {"id": self._channel}, "attr": "request"}
        self._write("PATCH-DOC", {"events": [event | {"new": text}]})

    async def move(self, **values):
        """Move controls. Returns the seconds until the first frame of the new market."""
        began, marks = time.monotonic(), self._marks
        self.ask("move", values)
        await self.until(lambda: self._marks > marks)
        return time.monotonic() - began

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                if self.dropped:
                    raise ConnectionError("the server closed the socket")
                self._changed.clear()
                await self._changed.wait()

    def stop_reading(self):
        self._reader.cancel()

    def acknowledge(self, frame):
        self._acknowledged = frame
        self.ask("seen", frame)

    def close(self):
        """As a tab that is killed: with no closing handshake, which a stalled client cannot do."""
        self.stop_reading()
        self._socket.stream.close()

    def _write(self, kind, content):
        header = {"msgid": str(next(self._serials)), "msgtype": kind}
        for part in (header, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _message(self):
        header = await self._socket.read_message()
        if header is None:
            return None
        count = 2 + 2 * json.loads(header).get("num_buffers", 0)
        parts = [await self._socket.read_message() for _ in range(count)]
        if None in parts:
            return None
        self.bytes += len(header) + sum(map(len, parts))
        return json.loads(parts[1])

    async def _read(self):
        while (content := await self._message()) is not None:
            for event in content.get("events", ()):
                if event.get("model") == {"id": self._channel}:
                    self._take(event["attr"], json.loads(event["new"]))
            self._changed.set()
        self.dropped = True
        self._changed.set()

    def _take(self, kind, message):
        self.latest[kind] = message
        if kind == "notice":
            self.notices += message["texts"]
        elif kind == "frame" and "time" in message:
            self.frames.append((time.monotonic(), message["time"]))
            self._marks += "mark" in message
            if self.drawing and message["n"] - self._acknowledged >= FRAMES_AN_ACKNOWLEDGEMENT:
                self.acknowledge(message["n"])
