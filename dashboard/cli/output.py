"""Writing results so that a failure leaves any earlier file as it was."""

import csv
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

CSV_VERSION = 1


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` if the block ends well.

    Enter it before the work, so that a path that cannot be written fails at once.
    """
    if path.exists() and not path.is_file():
        # A pipe or a device must stay what it is, and a folder is refused here.
        with path.open("w", encoding="utf-8", newline="") as file:
            yield file
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        file = partial.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            yield file
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Adds the column format_version. None becomes an empty cell."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow((*header, "format_version"))
    writer.writerows((*row, CSV_VERSION) for row in rows)
