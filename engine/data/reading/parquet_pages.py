"""The true size of a Parquet file's pages. Arrow unpacks a page to whatever size its own header
states, and checks that against nothing, so the headers are read here first.

They are in Thrift's compact protocol: see parquet.thrift in the Apache Parquet format.
"""

from collections.abc import Sequence
from typing import IO, Any, NamedTuple

from engine.data.reading import limits
from engine.errors import InputError

MAX_PAGE_BYTES = 32_000_000
_MAX_HEADER_BYTES = 20_000
_UNPACKED, _PACKED = 2, 3
_VALUES = {5: 2, 7: 2, 8: 4}
"""The fields that describe a page's values, and in each the field that names their encoding."""
_DELTA_LENGTH, _DELTA_PREFIX = 6, 7


class Pages(NamedTuple):
    is_text: bool
    is_delta: bool
    longest_repeat: int
    """The most bytes that one cell can take from another without being stored again."""


NONE = Pages(False, False, 0)


def survey(file: IO[bytes], groups: Sequence[Any], size: int) -> dict[str, Pages]:
    """Each column's pages. Refuses those past the limits; raises IndexError if they are damaged."""
    found: dict[str, Pages] = {}
    total = count = values = 0
    for chunk in (group.column(index) for group in groups for index in range(group.num_columns)):
        name, fixed = chunk.path_in_schema, chunk.physical_type == "FIXED_LEN_BYTE_ARRAY"
        _, is_delta, repeat = found.get(name, NONE)
        at = min(chunk.dictionary_page_offset or size, chunk.data_page_offset or size)
        if at < 0:
            raise IndexError
        end = min(size, at + chunk.total_compressed_size)
        while at < end:
            limits.check_parts(count := count + 1)
            file.seek(at)
            header = _Thrift(file.read(_MAX_HEADER_BYTES))
            page = header.struct()
            unpacked, packed = page.get(_UNPACKED), page.get(_PACKED)
            if not (isinstance(unpacked, int) and isinstance(packed, int)) or packed < 0:
                raise IndexError
            limits.check_unpacked(total := total + abs(unpacked))
            if unpacked > MAX_PAGE_BYTES:
                raise InputError(
                    "A page of the Parquet file is larger than the limit of {limit:g} MB",
                    limit=MAX_PAGE_BYTES / 1e6,
                )
            for field, encoding_field in _VALUES.items():
                if isinstance(described := page.get(field), dict):
                    if not isinstance(held := described.get(1), int):
                        raise IndexError
                    limits.check_shape(held, cells=(values := values + abs(held)))
                    encoding = described.get(encoding_field)
                    is_delta |= encoding in (_DELTA_LENGTH, _DELTA_PREFIX)
                    if encoding == _DELTA_PREFIX or (fixed and field == 7):
                        repeat = max(repeat, unpacked // (max(held, 1) if fixed else 1))
            at += header.at + packed
        found[name] = Pages(fixed or chunk.physical_type == "BYTE_ARRAY", is_delta, repeat)
    return found


class _Thrift:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def struct(self, depth: int = 0) -> dict[int, Any]:
        """Whole numbers and inner structures by field; the rest is passed over."""
        fields: dict[int, Any] = {}
        field = 0
        for _ in range(16):
            if not (byte := self._byte()):
                return fields
            field = field + (byte >> 4) if byte >> 4 else self._signed()
            kind = byte & 15
            if kind in (4, 5, 6):
                fields[field] = self._signed()
            elif kind == 8:
                length = self._unsigned()
                self.at += length
            elif kind == 12 and depth < 3:
                fields[field] = self.struct(depth + 1)
            elif kind not in (1, 2):
                break
        raise IndexError

    def _byte(self) -> int:
        self.at += 1
        return self.data[self.at - 1]

    def _unsigned(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            value |= ((byte := self._byte()) & 127) << shift
            if byte < 128:
                return value
        raise IndexError

    def _signed(self) -> int:
        value = self._unsigned()
        return (value >> 1) ^ -(value & 1)
