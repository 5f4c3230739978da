"""A sweep's CSV file, which is also all that it needs to resume."""

import csv
import io
import shutil
from collections.abc import Iterable
from pathlib import Path

from engine import checks
from engine.errors import InputError
from engine.phrases import Phrase, phrase
from engine.studies.sweep.plan import Sweep
from engine.studies.sweep.rows import COLUMNS, FAILED, FORMAT_VERSION, OK, Row

HEADER = (",".join(COLUMNS) + "\n").encode()


class Table:
    """Rows are appended as they come, and put in order by `tidy`. Opening writes nothing."""

    def __init__(self, path: Path, sweep: Sweep) -> None:
        self._shown, self._path, self._sweep = str(path), path.resolve(), sweep
        self._lines: dict[int, bytes] = {}
        self.failures: dict[int, str] = {}
        """The reason for each run that failed since the file was opened."""
        if self._path.exists():
            self._read()
        elif not self._path.parent.is_dir():
            raise InputError("the output's folder must exist; got {path}", path=str(path))

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, number: int) -> bool:
        return number in self._lines

    def add(self, rows: Iterable[Row]) -> None:
        with self._path.open("ab") as file:
            for row in rows:
                number, line = int(row["run"]), _line(row)
                self._lines[number] = line
                if row["status"] == FAILED:
                    self.failures[number] = row["error"]
                file.write(line)

    def tidy(self) -> None:
        """Write the rows in the order of their runs. A kill leaves the old file or the new."""
        draft = self._path.with_name(self._path.name + ".part")
        with draft.open("wb") as file:
            file.write(HEADER)
            file.writelines(self._lines[number] for number in sorted(self._lines))
        if self._path.exists():
            shutil.copymode(self._path, draft)
        draft.replace(self._path)

    def _read(self) -> None:
        """Keep the finished runs. Failed ones and a half-written last line are run again."""
        if not self._path.is_file():
            raise InputError("the output must be a regular file; got {path}", path=self._shown)
        with self._path.open("rb") as file:
            # A header that was cut short is the whole of its file.
            if not HEADER.startswith(file.read(len(HEADER))):
                raise _refusal(
                    phrase(
                        "{path} does not begin with the columns of a sweep of format {version}",
                        path=self._shown,
                        version=FORMAT_VERSION,
                    )
                )
            for place, line in enumerate(file, start=2):
                if line.endswith(b"\n") and (row := self._checked(line, place))["status"] == OK:
                    self._lines[int(row["run"])] = line

    def _checked(self, line: bytes, place: int) -> Row:
        damaged = _refusal(
            phrase("line {line} of {path} is not a row of a sweep", line=place, path=self._shown)
        )
        try:
            row = dict(zip(COLUMNS, next(csv.reader([line.decode()])), strict=True))
            number = int(row["run"])
        except (ValueError, csv.Error):
            raise damaged from None
        if row["format_version"] != str(FORMAT_VERSION):
            raise _refusal(
                phrase(
                    "{path} has format_version {got}; this release reads {version}",
                    path=self._shown,
                    got=checks.brief(row["format_version"]),
                    version=FORMAT_VERSION,
                )
            )
        if row["sweep"] != self._sweep.fingerprint:
            raise _refusal(
                phrase(
                    "{path} holds a different sweep: its market, grid, replicates, seed or "
                    "run length is not this one's",
                    path=self._shown,
                )
            )
        if not 0 <= number < self._sweep.size:
            raise damaged
        return row


def _refusal(cause: Phrase) -> InputError:
    return InputError(
        "{cause}. It is left as it is; choose another output, or remove it to start again",
        cause=cause,
    )


def _line(row: Row) -> bytes:
    text = io.StringIO()
    csv.DictWriter(text, COLUMNS, lineterminator="\n").writerow(row)
    return text.getvalue().encode()
