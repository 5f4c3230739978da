"""Every use of a private part of Panel, Bokeh or Tornado, each with its reason.

tests/dashboard/core/test_internals.py fails when a library changes under one of them.
"""

import base64
import contextlib
import gc
import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any

from bokeh.application.handlers import CodeHandler
from bokeh.document import Document
from tornado.iostream import StreamClosedError
from tornado.web import RequestHandler

_PACKED_PAYLOAD = "__bk__zlib_"
_TEXT, _BINARY = 0x81, 0x82


def requests_in_progress() -> list[RequestHandler]:
    """The handlers of the requests that this process is answering.

    `panel serve` runs none of our code until it is in the middle of a request, and gives that
    code no way to its handler or to the Tornado application.
    """
    return [thing for thing in gc.get_objects() if issubclass(type(thing), RequestHandler)]


def take_over(handler: RequestHandler, ours: Mapping[type, type]) -> None:
    """Let our subclass finish a request that one of Panel's handlers has begun."""
    handler.__class__ = ours.get(type(handler), type(handler))


def token_fits(token: str, limit: int) -> bool:
    """Whether a session token is well formed and unpacks to at most `limit` bytes.

    The client writes the token, and Bokeh's own reader unpacks it without a bound.
    """
    try:
        packed = json.loads(_decoded(token.partition(".")[0]))[_PACKED_PAYLOAD]
        return len(zlib.decompressobj().decompress(_decoded(packed), limit + 1)) <= limit
    except (ValueError, LookupError, TypeError, RecursionError, zlib.error):
        return False


def _decoded(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "==")


def patch_parts(model: str, attribute: str) -> bytes:
    """The frames of a Bokeh message that sets an attribute to the bytes that follow them."""
    header = {"msgid": "ours", "msgtype": "PATCH-DOC", "num_buffers": 1}
    new = {"type": "bytes", "data": {"id": "ours"}}
    event = {"kind": "ModelChanged", "model": {"id": model}, "attr": attribute, "new": new}
    parts: Any = header, {}, {"events": [event]}, {"id": "ours"}
    return b"".join(_frame(_TEXT, json.dumps(part).encode()) for part in parts)


async def write_patch(context: Any, parts: bytes, value: bytes) -> None:
    """Send `patch_parts` and their value in one write, and wait until the socket has taken it.

    Setting the attribute would take five writes, each of which gives up the GIL, and several
    times the work. A room of 200 players needs over 1,000 messages a second.
    """
    for connection in list(context.session._subscribed_connections):
        socket = connection._socket
        with await socket.write_lock.acquire(), contextlib.suppress(StreamClosedError):
            if socket.ws_connection and not socket.ws_connection.is_closing():
                await socket.ws_connection.stream.write(parts + _frame(_BINARY, value))


def _frame(kind: int, data: bytes) -> bytes:
    """A whole websocket message from a server, as in section 5.2 of RFC 6455."""
    if len(data) < 126:
        return bytes([kind, len(data)]) + data
    mark, width = (126, 2) if len(data) < 2**16 else (127, 8)
    return bytes([kind, mark]) + len(data).to_bytes(width, "big") + data


class EventLoopHandler(CodeHandler):
    """Fills each new document on the event loop, as `panel serve` does with a script.

    Bokeh 3.10 moves the work to a thread unless the handler is a `CodeHandler`.
    """

    def __init__(self, fill: Callable[[Document], None]) -> None:
        super().__init__(source="", filename=__file__)
        self._fill = fill

    def modify_document(self, doc: Document) -> None:
        self._fill(doc)
