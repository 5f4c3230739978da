"""Every use of a private part of Panel, Bokeh or Tornado, each with its reason.

tests/dashboard/core/test_internals.py fails when a library changes under one of them.
"""

import base64
import gc
import json
import zlib
from collections.abc import Callable, Mapping

from bokeh.application.handlers import CodeHandler
from bokeh.document import Document
from tornado.web import RequestHandler

_PACKED_PAYLOAD = "__bk__zlib_"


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


class EventLoopHandler(CodeHandler):
    """Fills each new document on the event loop, as `panel serve` does with a script.

    Bokeh 3.10 moves the work to a thread unless the handler is a `CodeHandler`.
    """

    def __init__(self, fill: Callable[[Document], None]) -> None:
        super().__init__(source="", filename=__file__)
        self._fill = fill

    def modify_document(self, doc: Document) -> None:
        self._fill(doc)
