"""A viewer's file. It arrives in chunks and is kept in memory, never on disk."""

import base64
import binascii
import io
from weakref import WeakSet

from engine import checks
from engine.data.reading.limits import MAX_BYTES, too_large

CHUNK_BYTES = 2**19
MAX_SERVER_BYTES = 3 * MAX_BYTES
"""Of all the uploads that one process holds."""

_UPLOADS: WeakSet["Upload"] = WeakSet()


class Upload:
    def __init__(self, name: object, size: object) -> None:
        self.name = str(name)[:120]
        self.size = checks.whole_number("the file's size", size, 0, 2**53)
        if self.size > MAX_BYTES:
            raise too_large(self.size)
        self._buffer = io.BytesIO()
        _UPLOADS.add(self)

    @property
    def received(self) -> int:
        return self._buffer.tell()

    @property
    def data(self) -> bytes:
        return self._buffer.getvalue()  # Shares the buffer; no copy is made.

    def add(self, encoded: object) -> None:
        """Append a chunk in base64."""
        try:
            chunk = base64.b64decode(str(encoded), validate=True)
        except (binascii.Error, ValueError):
            raise ValueError("The upload was damaged on its way. Choose the file again") from None
        if self.received + len(chunk) > self.size:
            raise ValueError("The file grew while it was sent. Choose it again")
        if sum(upload.received for upload in _UPLOADS) + len(chunk) > MAX_SERVER_BYTES:
            raise ValueError(
                "The server holds too many other files just now. Try again later, or gzip the file"
            )
        self._buffer.write(chunk)

    def discard(self) -> None:
        self._buffer = io.BytesIO()
