"""Which process gets a connection, judged from the head of its first request.

If the processes shared a listening socket, whichever woke first would take a whole class, and a
page's websocket would often reach a process that must build the page a second time.
"""

import re
from collections import deque

from bokeh.util.token import get_token_payload

from dashboard.core.admission import SECONDS_TO_ARRIVE
from dashboard.core.internals import token_fits
from dashboard.server.application import PROCESS_KEY
from dashboard.server.sockets import MAX_TOKEN_BYTES

_TOKEN = re.compile(rb"\r\nsec-websocket-protocol: *bokeh, *([^\r\n ]+)", re.IGNORECASE)


class Router:
    def __init__(self, prefix: str, viewers: memoryview, seats: int) -> None:
        """`viewers` holds each process's open sockets, and is kept up to date by the processes."""
        self._page = re.compile(rb"GET " + re.escape(prefix.encode()) + rb"/[? ]")
        self._viewers, self._seats = viewers, seats
        self._expected: list[deque[float]] = [deque() for _ in viewers]
        """When each page was sent whose socket has yet to come."""
        self._turn = 0

    def choose(self, head: bytes, now: float) -> int:
        for pages in self._expected:
            while pages and now - pages[0] > SECONDS_TO_ARRIVE:
                pages.popleft()
        if (maker := self._maker(head)) is not None:
            if self._expected[maker]:
                self._expected[maker].popleft()
            return maker
        count = len(self._expected)
        if self._page.match(head):
            # The counts lag a little, so equals take turns.
            self._turn += 1
            chosen = min(((self._turn + step) % count for step in range(count)), key=self._load)
            self._expected[chosen].append(now)
            return chosen
        return min(range(count), key=self._load)

    def forget(self, process: int) -> None:
        """The process has died, and its successor starts empty."""
        self._viewers[process] = 0
        self._expected[process].clear()

    def _load(self, process: int) -> tuple[bool, int]:
        # A page that was turned away is expected in vain, so a full process always comes last.
        viewers = self._viewers[process]
        return viewers >= self._seats, viewers + len(self._expected[process])

    def _maker(self, head: bytes) -> int | None:
        """The process that made the page whose socket this is."""
        match = _TOKEN.search(head)
        if not (match and token_fits(match[1].decode("latin-1"), MAX_TOKEN_BYTES)):
            return None
        try:
            process = get_token_payload(match[1].decode())[PROCESS_KEY]
        except Exception:
            # Whichever process gets a broken token refuses it.
            return None
        return process if type(process) is int and 0 <= process < len(self._expected) else None
