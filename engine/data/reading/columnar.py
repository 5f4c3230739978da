"""Tables whose columns have types: Parquet files and pandas DataFrames."""

from collections.abc import Iterator
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from engine.data.reading import limits, parquet_pages
from engine.data.reading.sheet import LOOKS_GROUPED, Sheet, from_arrays
from engine.errors import InputError
from engine.phrases import phrase

MAX_FOOTER_BYTES = 4_000_000
_BATCH_ROWS = 65_536
_BATCH_BYTES = 32_000_000
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_frame(frame: pd.DataFrame) -> Sheet:
    limits.check_shape(*frame.shape)
    frame = _with_index(frame)
    arrays, size = [], 0
    for _, series in frame.items():
        chunks = []
        for start in range(0, len(series), _BATCH_ROWS):
            part = series.iloc[start : start + _BATCH_ROWS]
            if part.dtype == object:
                size += sum(len(cell) for cell in part if isinstance(cell, str | bytes))
                limits.check_unpacked(size)
            for values in pa.chunked_array(_typed(part)).chunks:
                size += 0 if part.dtype == object else _text_bytes(values)
                limits.check_unpacked(size)
                chunks.append(_as_text(values))
        arrays.append(pa.chunked_array(chunks, pa.string()))
    return from_arrays(phrase("a pandas DataFrame"), 0, list(map(str, frame.columns)), arrays)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The index as columns, if it has a name or holds times, unless a column repeats it."""
    index = frame.index
    timed = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex)
    if not (any(index.names) or timed or (index.dtype.kind == "f" and "time" not in frame)):
        return frame
    names = [name or "time" for name in index.names]
    if len(names) == 1 and any(
        series.dtype == index.dtype and index.equals(pd.Index(series))
        for _, series in frame.items()
    ):
        return frame
    return frame.rename_axis(names).reset_index(allow_duplicates=True)


def _typed(series: pd.Series) -> Any:
    try:
        values = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):  # Mixed types.
        cells = [str(cell).encode(errors="replace").decode() for cell in series]
        values = pa.array(cells, pa.string(), mask=series.isna().to_numpy())
    return values if isinstance(values, pa.ChunkedArray) else [values]


def read_parquet(file: IO[bytes], size: int) -> Sheet:
    try:
        file.seek(max(size - 8, 0))
        if MAX_FOOTER_BYTES < int.from_bytes(file.read(4), "little") < size:
            raise InputError(
                "The Parquet file's description is larger than the limit of {limit:g} MB",
                limit=MAX_FOOTER_BYTES / 1e6,
            )
        metadata = pyarrow.parquet.ParquetFile(file, thrift_container_size_limit=100_000).metadata
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        rows = max(metadata.num_rows, sum(max(group.num_rows, 0) for group in groups))
        limits.check_shape(rows, metadata.num_columns)
        pages = parquet_pages.survey(file, groups, size)
        names = [
            metadata.schema.column(index).path
            for index in range(metadata.num_columns)
            if not metadata.schema.column(index).max_repetition_level
        ]
        total = 0
        for name in (name for name in names if pages.get(name, parquet_pages.NONE).is_text):
            for values in _batches(file, metadata, name, pages):
                limits.check_unpacked(total := total + _text_bytes(values))
        arrays = [
            pa.chunked_array(map(_as_text, _batches(file, metadata, name, pages)), pa.string())
            for name in names
        ]
        if len({len(values) for values in arrays}) != 1:
            raise OSError
        lists = [name for name in pages if name not in names]
        arrays += [pa.chunked_array([pa.nulls(len(arrays[0]), pa.string())]) for _ in lists]
        return from_arrays(phrase("Parquet"), 0, names + lists, arrays)
    except (pa.ArrowException, OSError, UnicodeError, IndexError, OverflowError):
        raise InputError("The Parquet file is damaged or cut short") from None


def _batches(
    file: IO[bytes], metadata: Any, name: str, pages: dict[str, parquet_pages.Pages]
) -> Iterator[Any]:
    """One column. Text stays a dictionary, since a long cell can be repeated at no cost."""
    found = pages.get(name, parquet_pages.NONE)
    rows = _BATCH_ROWS
    if found.longest_repeat:
        rows = min(rows, max(1, _BATCH_BYTES // found.longest_repeat))
    as_dictionary = [name] if found.is_text and not found.is_delta else None
    reader = pyarrow.parquet.ParquetFile(file, metadata=metadata, read_dictionary=as_dictionary)
    for batch in reader.iter_batches(rows, columns=[name], use_threads=False):
        values = batch.column(0)
        while pa.types.is_struct(values.type):
            values = values.flatten()[0]
        yield values


def _text_bytes(values: Any) -> int:
    """How long the cells are together, without writing a dictionary out."""
    is_dictionary = pa.types.is_dictionary(values.type)
    distinct = values.dictionary if is_dictionary else values
    if not any(word in str(distinct.type) for word in ("string", "binary")):
        return 0
    if pa.types.is_nested(distinct.type):
        return 0
    lengths = pc.binary_length(distinct.cast(pa.large_binary()))
    return pc.sum(lengths.take(values.indices) if is_dictionary else lengths).as_py() or 0


def _as_text(values: Any) -> Any:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_timestamp(kind):
        # Without a zone, since naming one needs a database that Windows lacks.
        return values.cast(pa.timestamp(kind.unit)).cast(pa.string())
    if pa.types.is_duration(kind):
        counts = values.cast(pa.int64()).cast(pa.float64(), safe=False)
        return _as_text(pc.divide(counts, _PER_SECOND[kind.unit]))
    try:
        text = values.cast(pa.string())
    except pa.ArrowException:  # Lists, pictures and the like.
        return pa.nulls(len(values), pa.string())
    if pa.types.is_floating(kind):
        # Arrow writes large numbers with an exponent, which would look like a rounded id.
        wide = values.cast(pa.float64())
        whole = pc.and_(pc.equal(pc.floor(wide), wide), pc.less(pc.abs(wide), 2.0**53))
        text = pc.if_else(
            whole, pc.if_else(whole, wide, 0).cast(pa.int64()).cast(pa.string()), text
        )
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        text = pc.replace_substring_regex(text, LOOKS_GROUPED, r"\10")
    return text
