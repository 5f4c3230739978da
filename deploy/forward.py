"""What `docker run -p` does: carries connections from the host's port into a container's network.

`python -m deploy.forward FD PORT` runs inside that network, with the host's listening socket as FD.
"""

import asyncio
import contextlib
import socket
import sys

# As with Docker, a server that listens on 127.0.0.1 alone is not reached.
CONTAINER_ADDRESS = "127.0.0.2"


async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with contextlib.suppress(OSError), contextlib.closing(writer):
        while chunk := await reader.read(2**16):
            writer.write(chunk)
            await writer.drain()


async def forward(listener: socket.socket, port: int) -> None:
    async def join(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError), contextlib.closing(writer):
            inner_reader, inner_writer = await asyncio.open_connection(CONTAINER_ADDRESS, port)
            await asyncio.gather(copy(reader, inner_writer), copy(inner_reader, writer))

    server = await asyncio.start_server(join, sock=listener)
    print("forwarding", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(forward(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2])))
