"""A viewer without a browser: the page's own protocol over a real websocket."""

import asyncio
import contextlib
import itertools
import json
import re
import time
from collections import Counter, defaultdict
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClosedError, websocket_connect

FRAMES_AN_ACKNOWLEDGEMENT = 4
PATIENCE_SECONDS = 90


class Full(Exception):
    """The server answered with its polite page."""


class Refused(Exception):
    """An action's answer was an error. Its text is the reason."""


def decode(data):
    """The twin of wire.js."""
    length = int.from_bytes(data[:4], "little")

    def revive(value):
        if "$array" not in value:
            return value
        kind, offset, size = value["$array"]
        return np.frombuffer(data, kind, size, 4 + length + offset)

    return json.loads(data[4 : 4 + length], object_hook=revive)


class Playback:
    """The twin of playback.js, on a screen of 60 pictures a second.

    `pictures` counts those since the first frame, and `dry` those with nothing new to show.
    """

    LOW_SECONDS, SLOWEST, HIGH_SECONDS, SKIP_SECONDS, HURRY = 0.12, 0.25, 0.7, 2, 1.25
    PICTURE_SECONDS = 1 / 60

    def __init__(self):
        self.time = self.end = 0.0
        self.pace = 1.0
        self.pictures = self.dry = 0
        self._drawn_at = None

    def advance(self, seconds):
        in_hand = (self.end - self.time) / self.pace
        if in_hand > self.SKIP_SECONDS:
            self.time = self.end - self.HIGH_SECONDS * self.pace
        slowed = min(max(in_hand / self.LOW_SECONDS, self.SLOWEST), 1)
        rate = self.HURRY if in_hand > self.HIGH_SECONDS else slowed
        self.time = min(self.time + seconds * rate * self.pace, self.end)
        return self.time == self.end

    def play_until(self, now):
        while self._drawn_at is not None and self._drawn_at + self.PICTURE_SECONDS <= now:
            self._drawn_at += self.PICTURE_SECONDS
            self.pictures += 1
            self.dry += self.advance(self.PICTURE_SECONDS)

    def take(self, frame, now):
        self.play_until(now)
        self._drawn_at = self._drawn_at or now
        self.end, self.pace = float(frame["times"][-1]), frame["pace"]
        if "restart" in frame or "jump" in frame:
            self.time = float(frame["times"][0])


class Client:
    """`await Client(url).open()`, then `await client.ask("tab.set", {"phi": 3})`."""

    def __init__(self, url):
        self.url = url
        self.latest = {}
        """The last message of each kind."""
        self.counts = Counter()
        """How many of each kind have come; "samples" and "marks" count what the frames held."""
        self.views = {}
        """The last HTML of each element."""
        self.notices = []
        self.playback = Playback()
        self.bytes = 0
        self.drawing = True
        """A hidden tab draws nothing, and so acknowledges nothing."""
        self.dropped = False
        self._listeners = defaultdict(list)
        self._serials = itertools.count(1)
        self._answers = {}
        self._acknowledged = 0
        self._changed = asyncio.Event()

    def on(self, kind, listener):
        """Call `listener` with the content of each message of this kind."""
        self._listeners[kind].append(listener)

    async def open(self, frames=2, **hello):
        """Connect, say hello and wait for some frames. A page with no stage needs `frames=0`."""
        await self.connect()
        await self.ask("tab.hello", {"query": urlsplit(self.url).query, "language": "en"} | hello)
        await self.until(lambda: "state" in self.latest and self.counts["frame"] >= frames)
        return self

    async def connect(self):
        """Fetch the page and pull its document, as the browser does."""
        patient = {"connect_timeout": PATIENCE_SECONDS, "request_timeout": PATIENCE_SECONDS}
        page = await AsyncHTTPClient(max_clients=400).fetch(self.url, **patient)
        token = re.search(r'<meta name="session" content="([^"]+)"', page.body.decode())
        if token is None:
            raise Full
        parts = urlsplit(self.url)
        room = urlencode([pair for pair in parse_qsl(parts.query) if pair[0] == "room"])
        request = HTTPRequest(f"ws://{parts.netloc}{parts.path.rstrip('/')}/ws?{room}", **patient)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token[1]])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        await self._message()
        self._write("PULL-DOC-REQ", {})
        roots = (await self._message())[0]["doc"]["roots"]
        channel = [root for root in roots if root["attributes"].get("name") == "channel"]
        if not channel:
            self._socket.close()
            raise Full
        self._channel = channel[0]["id"]
        self._reader = asyncio.create_task(self._read())
        return self

    async def ask(self, name, value=None):
        """The answer of an action. Raises Refused with its reason."""
        serial = next(self._serials)
        self._answers[serial] = None
        self.send_text(json.dumps([serial, name, value]))
        await self.until(lambda: self._answers[serial])
        answer = self._answers.pop(serial)
        if "error" in answer:
            raise Refused(answer["error"])
        return answer["value"]

    def tell(self, name, value=None, answered=False):
        """An action whose answer is not awaited, and is not even sent unless `answered`."""
        serial = next(self._serials)
        # Bokeh drops a value equal to the last one, hence the spaces.
        self.send_text(json.dumps([serial * answered, name, value]) + " " * (serial % 7))

    def send_text(self, text):
        event = {"kind": "ModelChanged", "model": {"id": self._channel}, "attr": "request"}
        self._write("PATCH-DOC", {"events": [event | {"new": text}]})

    async def move(self, **values):
        """Move controls. Returns the seconds until the first frame of the new market."""
        began, marks = time.monotonic(), self.counts["marks"]
        await self.ask("tab.set", values)
        await self.until(lambda: self.counts["marks"] > marks)
        return time.monotonic() - began

    async def more(self, kind, count=1):
        """Wait for `count` more messages of a kind, and return the last."""
        wanted = self.counts[kind] + count
        await self.until(lambda: self.counts[kind] >= wanted)
        return self.latest[kind]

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
        # The server may have closed the socket, with frames still unread.
        with contextlib.suppress(WebSocketClosedError):
            self.tell("stage.seen", frame)

    def close(self):
        """As a tab that is killed: with no closing handshake, which a stalled client cannot do."""
        self.stop_reading()
        self._socket.stream.close()

    def _write(self, kind, content):
        header = {"msgid": str(next(self._serials)), "msgtype": kind}
        for part in (header, {}, content):
            written = self._socket.write_message(json.dumps(part))
            written.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def _message(self):
        """The content and the buffers of the next message; None once the socket has closed."""
        parts, count = [], 3
        while len(parts) < count:
            if (part := await self._socket.read_message()) is None:
                return None
            count += 0 if parts else 2 * json.loads(part).get("num_buffers", 0)
            parts.append(part)
        self.bytes += sum(map(len, parts))
        return json.loads(parts[2]), parts[4::2]

    async def _read(self):
        try:
            while (message := await self._message()) is not None:
                for buffer in message[1]:
                    for kind, content in decode(buffer)[1]:
                        self._take(kind, content)
                self._changed.set()
            self.dropped = True
        finally:
            self._changed.set()

    def _take(self, kind, content):
        self.latest[kind] = content
        self.counts[kind] += 1
        if kind == "answer" and content["serial"] in self._answers:
            self._answers[content["serial"]] = content
        elif kind == "notices":
            self.notices += content
        elif kind == "view":
            self.views[content["id"]] = content["html"]
        elif kind == "frame":
            self.counts.update(samples=content["times"].size, marks="mark" in content)
            self.playback.take(content, time.monotonic())
            if self.drawing and content["number"] - self._acknowledged >= FRAMES_AN_ACKNOWLEDGEMENT:
                self.acknowledge(content["number"])
        for listener in self._listeners[kind]:
            listener(content)
