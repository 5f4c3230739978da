"""A viewer's file. It arrives in chunks and is kept in memory, never on disk."""

import base64
import io
from weakref import WeakSet

from engine import checks
from engine.data.reading.limits import MAX_BYTES, too_large
from engine.errors import InputError

MAX_SERVER_BYTES = 3 * MAX_BYTES
"""Of all the uploads that one process holds."""

_UPLOADS: WeakSet["Upload"] = WeakSet()


class Upload:
    def __init__(self, name: object, size: object) -> None:
        self.name = "".join(c if c.isprintable() else "?" for c in str(name)[:200])
        self.size = checks.whole_number("size", size, 0, 2**53)
        if self.size > MAX_BYTES:
            raise too_large(self.size)
        self._buffer = io.BytesIO()
        _UPLOADS.add(self)

    @property
    def received(self) -> int:
        return self._buffer.tell()

    def read(self) -> bytes:
        return self._buffer.getvalue()  # Shares the buffer; no copy is made.

    def add(self, at: object, encoded: object) -> None:
        """Append a chunk in base64. One that is repeated or out of turn changes nothing."""
        if at != self.received:
            return
        try:
            chunk = base64.b64decode(str(encoded), validate=True)
        except ValueError:
            raise InputError("The upload was damaged on its way. Choose the file again") from None
        if self.received + len(chunk) > self.size:
            raise InputError("The file grew while it was sent. Choose it again")
        if sum(upload.received for upload in _UPLOADS) + len(chunk) > MAX_SERVER_BYTES:
            self._buffer = io.BytesIO()
            raise InputError(
                "The server holds too many other files just now. Try again later, or gzip the file"
            )
        self._buffer.write(chunk)
