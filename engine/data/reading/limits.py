"""How large a file may be. Each limit is checked before the time or the memory is spent."""

from engine.errors import InputError

MAX_BYTES = 200_000_000
"""Of the file, and of what it unpacks to."""
MAX_BZIP2_BYTES = 50_000_000
"""bzip2 unpacks so slowly that finding a file too large would take too long."""
MAX_INNER_BYTES = 50_000_000
"""Of a packed file, a workbook or Parquet inside another package."""
MAX_DOCUMENT_BYTES = 5_000_000
"""Of a JSON value that is parsed whole, which takes up to 25 times as much memory."""
MAX_ROWS = 4_000_000
MAX_COLUMNS = 500
MAX_CELLS = 64_000_000
MAX_LINE_BYTES = 100_000
MAX_SHEETS = 500
MAX_PARTS = 20_000
"""Members of a zip, streams of a gzip, and the like."""
MAX_MARKETS = 50_000


def too_large(size: int) -> InputError:
    return InputError(
        "The file has {size:,.1f} MB, more than the limit of {limit:g} MB. Fit a shorter period",
        size=size / 1e6,
        limit=MAX_BYTES / 1e6,
    )


def check_unpacked(size: int, limit: int | None = None) -> None:
    if size > (limit := min(limit or MAX_BYTES, MAX_BYTES)):
        raise InputError(
            "The file unpacks to more than the limit of {limit:g} MB. Fit a shorter period",
            limit=limit / 1e6,
        )


def check_parts(count: int) -> None:
    if count > MAX_PARTS:
        raise InputError(
            "The file is packed in more than the limit of {limit:,} parts. Save it as CSV",
            limit=MAX_PARTS,
        )


def check_shape(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            "The file has more than the limit of {limit:,} rows. Fit a shorter period",
            limit=MAX_ROWS,
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            "The table has more than the limit of {limit:,} columns. Remove those not needed",
            limit=MAX_COLUMNS,
        )
    if max(cells, rows * columns) > MAX_CELLS:
        raise InputError(
            "The table has more than the limit of {limit:,} cells. Remove the columns not needed",
            limit=MAX_CELLS,
        )


def long_row(row: int) -> InputError:
    return InputError(
        "Row {row:,} is longer than the limit of {limit:,} bytes. Save the table as CSV or xlsx",
        row=row,
        limit=MAX_LINE_BYTES,
    )
