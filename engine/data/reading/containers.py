"""Unpacking gzip, xz, bzip2 and zip a piece at a time, whatever sizes they claim to have."""

import bz2
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from engine.checks import brief
from engine.data.reading import limits
from engine.errors import InputError

Pieces = Callable[[], Iterator[bytes]]
"""A file's content, which can be gone through more than once."""

PIECE = 1 << 20
_PACKED_PIECE = 1 << 16
_KEPT_UNCHECKED = 32_000_000
_LZMA_MEMORY = 70_000_000  # What the strongest preset of xz needs.
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, struct.error)


class _Inflater:
    """zlib, with the interface that bz2 and lzma have."""

    def __init__(self, window: int) -> None:
        self._zlib = zlib.decompressobj(window)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        piece = self._zlib.decompress(self._zlib.unconsumed_tail + data, most)
        self.needs_input = not self._zlib.unconsumed_tail and len(piece) < most
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return piece


_STREAMS: dict[str, tuple[tuple[bytes, ...], Callable[[], Any]]] = {
    "gzip": ((b"\x1f\x8b",), partial(_Inflater, 31)),
    "xz": ((b"\xfd7zXZ\0",), partial(lzma.LZMADecompressor, memlimit=_LZMA_MEMORY)),
    "bzip2": (tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.BZ2Decompressor),
}


def stretch(file: IO[bytes], start: int, size: int, piece: int = PIECE) -> Iterator[bytes]:
    for at in range(start, start + size, piece):
        file.seek(at)
        if not (data := file.read(min(piece, start + size - at))):
            return
        yield data


def unpacked(file: IO[bytes], size: int) -> tuple[str, Pieces]:
    """The name of the file's compression, empty if it has none, and its content."""
    head = b"".join(stretch(file, 0, 16))
    for name, (marks, start) in _STREAMS.items():
        if head.startswith(marks):
            return name, partial(_streams, file, size, name, start)
    return "", partial(stretch, file, 0, size)


def _streams(file: IO[bytes], size: int, name: str, start: Callable[[], Any]) -> Iterator[bytes]:
    packed = stretch(file, 0, size, _PACKED_PIECE)
    data, streams, total = next(packed), 0, 0
    try:
        while data:
            limits.check_parts(streams := streams + 1)
            for piece in _drained(decoder := start(), data, packed):
                total += len(piece)
                limits.check_unpacked(total, limits.MAX_BZIP2_BYTES if name == "bzip2" else None)
                yield piece
            if not decoder.eof:
                raise EOFError
            data = decoder.unused_data.lstrip(b"\0")
            while not data and (more := next(packed, b"")):
                data = more.lstrip(b"\0")
    except _DAMAGE:
        raise InputError("The {kind} file is damaged or cut short", kind=name) from None


def _drained(decoder: Any, data: bytes, packed: Iterator[bytes]) -> Iterator[bytes]:
    while True:
        if piece := decoder.decompress(data, PIECE):
            yield piece
        if decoder.eof:
            return
        data = next(packed, b"") if decoder.needs_input else b""
        if decoder.needs_input and not data:
            return


def gathered(
    pieces: Pieces,
    check: Callable[[bytes], None] = lambda piece: None,
    check_size: Callable[[int], None] = limits.check_unpacked,
) -> bytes:
    """The whole content. A large one is first checked to its end, and only then kept."""
    kept, size = io.BytesIO(), 0
    for piece in pieces():
        check_size(size := size + len(piece))
        check(piece)
        if size <= _KEPT_UNCHECKED:
            kept.write(piece)
    if size > _KEPT_UNCHECKED:
        kept = io.BytesIO()
        kept.writelines(pieces())
    return kept.getvalue()


class Archive:
    """A zip. zipfile only lists it, since it unpacks bzip2 and LZMA without bound."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file = file
        limits.check_parts(sum(piece.count(b"PK\x01\x02") for piece in stretch(file, 0, size)))
        try:
            listed = zipfile.ZipFile(file).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError, *_DAMAGE):
            raise _damaged_zip() from None
        limits.check_unpacked(sum(member.file_size for member in listed))
        limits.check_unpacked(
            sum(member.file_size for member in listed if member.compress_type == zipfile.ZIP_BZIP2),
            limits.MAX_BZIP2_BYTES,
        )
        if sum(member.compress_size for member in listed) > size or not all(
            0 <= member.header_offset < size for member in listed
        ):
            raise _damaged_zip()
        self.members = {
            member.filename: member
            for member in listed
            if not member.filename.endswith("/") and "__MACOSX" not in member.filename
        }

    def pieces(self, name: str) -> Iterator[bytes]:
        member, total, checksum = self.members[name], 0, 0
        if member.flag_bits & 1:
            raise InputError("The zip file has a password. Unpack it first")
        try:
            for piece in self._unpack(member):
                if (total := total + len(piece)) > member.file_size:
                    raise InputError(
                        "The zip file is damaged: {name} is larger than it says", name=brief(name)
                    )
                checksum = zlib.crc32(piece, checksum)
                yield piece
        except _DAMAGE:
            raise _damaged_zip() from None
        if checksum != member.CRC:
            raise _damaged_zip()

    def _unpack(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        self._file.seek(member.header_offset + 26)
        start = member.header_offset + 30 + sum(struct.unpack("<HH", self._file.read(4)))
        packed = stretch(self._file, start, member.compress_size, _PACKED_PIECE)
        if member.compress_type == zipfile.ZIP_STORED:
            return packed
        if member.compress_type == zipfile.ZIP_DEFLATED:
            return _drained(_Inflater(-15), b"", packed)
        if member.compress_type == zipfile.ZIP_BZIP2:
            return _drained(bz2.BZ2Decompressor(), b"", packed)
        if member.compress_type == zipfile.ZIP_LZMA:
            # Four bytes of the zip's own precede the properties; the length is left unknown.
            first = next(packed, b"")
            decoder = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=_LZMA_MEMORY)
            return _drained(decoder, first[4:9] + b"\xff" * 8 + first[9:], packed)
        raise InputError("The zip file is packed in a way that cannot be read. Unpack it first")


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]


def tar_members(file: IO[bytes], size: int) -> list[tuple[str, Pieces]]:
    """The plain files. tarfile reads only their headers, since it would fill in sparse ones."""
    members: list[tuple[str, Pieces]] = []
    at = count = 0
    try:
        while (block := b"".join(stretch(file, at, tarfile.BLOCKSIZE))).strip(b"\0"):
            limits.check_parts(count := count + 1)
            member = tarfile.TarInfo.frombuf(block, "utf-8", "replace")
            at += tarfile.BLOCKSIZE
            if not 0 <= member.size <= size - at:
                raise EOFError
            if member.type in (tarfile.REGTYPE, tarfile.AREGTYPE):
                members.append((member.name, partial(stretch, file, at, member.size)))
            at += member.size + -member.size % tarfile.BLOCKSIZE
    except (tarfile.TarError, EOFError):
        raise InputError("The {kind} file is damaged or cut short", kind="tar") from None
    return members


def _damaged_zip() -> InputError:
    return InputError("The xlsx or zip file is damaged or cut short")
