"""A network that fails: a relay on loopback, in front of a server that a test has started."""

import asyncio
import contextlib
import socket
import struct
import threading
import time

CHUNK_BYTES = 4096


class Relay:
    """`with Relay(server) as relay:` open `relay.url`, then `cut` and `restore`.

    All connections share `bits_a_second`. `round_trip` is in seconds, and each new connection
    pays one for its handshake.
    """

    def __init__(self, server, bits_a_second=None, round_trip=0.0):
        self.received = 0
        """Bytes passed to the browser."""
        self.cut_when = None
        """A function of each chunk, either way. The first that it is true for brings `cut`."""
        self.silently = False
        self.down = threading.Event()
        self.bits_a_second = bits_a_second
        self._server, self._delay = server, round_trip / 2
        self._free_at = {True: 0.0, False: 0.0}
        self._live, self._writers = set(), []

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._listener = self._call(asyncio.start_server(self._join, "127.0.0.1", 0))
        port = self._listener.sockets[0].getsockname()[1]
        self.url = self._server.url.replace(f":{self._server.port}", f":{port}")
        return self

    def __exit__(self, *_):
        async def end():
            self._listener.close()
            for writer in self._writers:
                writer.transport.abort()
            others = asyncio.all_tasks() - {asyncio.current_task()}
            await asyncio.gather(*others, return_exceptions=True)

        self._call(end())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def cut(self, silently=False):
        """Reset every connection, or lose all that it carries, for good and with no sign."""
        self.silently = silently
        self._loop.call_soon_threadsafe(self._cut)
        self.down.wait()

    def restore(self):
        """New connections work again."""
        self.down.clear()

    def _call(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def _cut(self):
        for writer in () if self.silently else self._live:
            _reset(writer)
        self._live.clear()
        self.down.set()

    async def _join(self, reader, writer):
        self._writers.append(writer)
        if self.down.is_set():
            return None if self.silently else _reset(writer)
        self._live.add(writer)
        await asyncio.sleep(2 * self._delay)
        try:
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._server.port)
        except OSError:
            return _reset(writer)
        self._writers.append(far_writer)
        if writer in self._live:
            self._live.add(far_writer)
        await asyncio.gather(
            self._carry(reader, far_writer, False), self._carry(far_reader, writer, True)
        )

    async def _carry(self, reader, writer, to_browser):
        arrived = None
        with contextlib.suppress(OSError):
            while chunk := await reader.read(CHUNK_BYTES):
                if rate := self.bits_a_second:
                    begin = max(self._free_at[to_browser], time.monotonic())
                    self._free_at[to_browser] = begin + 8 * len(chunk) / rate
                    await asyncio.sleep(self._free_at[to_browser] - time.monotonic())
                if self.cut_when and self.cut_when(chunk):
                    self.cut_when = None
                    self._cut()
                self.received += len(chunk) * to_browser
                arrived = asyncio.create_task(self._deliver(writer, chunk, arrived))
        await self._deliver(writer, b"", arrived)

    async def _deliver(self, writer, chunk, earlier):
        await asyncio.sleep(self._delay)
        if earlier:
            await earlier
        if writer in self._live and not writer.is_closing():
            writer.write(chunk) if chunk else writer.close()


def _reset(writer):
    with contextlib.suppress(OSError):
        linger = struct.pack("ii", 1, 0)
        writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
    writer.transport.abort()
