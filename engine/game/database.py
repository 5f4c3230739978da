"""Rooms in SQLite: for each, a numbered list of entries that only grows.

An entry is stored by one INSERT, which is its transaction. Its number is its key, so of two
processes that decided from the same state only one succeeds. No lock is held while Python runs.

A stored entry survives the death of any process. A cut of power may lose the last few, since the
disk is not flushed for each, but it leaves every room whole.
"""

import json
import os
import sqlite3
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.game import limits
from engine.game.refusals import Refusal
from engine.game.state import Fact

SCHEMA_VERSION = 1
FILE_NAME = "games.sqlite3"
_WAIT_SECONDS = 5.0
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS rooms (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    code TEXT NOT NULL UNIQUE,
    opened INTEGER NOT NULL
);
CREATE TABLE IF NOT EXISTS entries (
    room INTEGER NOT NULL REFERENCES rooms ON DELETE CASCADE,
    number INTEGER NOT NULL,
    time INTEGER NOT NULL,
    facts TEXT NOT NULL,
    PRIMARY KEY (room, number)
) WITHOUT ROWID;
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_BATCH = 2_000


class Database:
    """One process's connection, which its threads share. Times are milliseconds since 1970."""

    def __init__(self, folder: Path) -> None:
        self._lock = threading.Lock()
        path = folder / FILE_NAME
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite would open a read-only file without a word, and fail at the first action.
            if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
                raise PermissionError
            self._connection = _connect(path)
            self._prepare(path)
            self._attendance = _connect(folder / "games.lock")
            self._attendance.execute("PRAGMA user_version")
        except (OSError, sqlite3.OperationalError) as error:
            raise InputError(
                "The game cannot keep its rooms, because it cannot write in {folder}. "
                "Set MARKET_CONTINUUM_DATA to a folder that the server may write in.",
                folder=str(folder),
            ) from error
        except sqlite3.DatabaseError as error:
            raise InputError(
                "The file {path} is damaged, or does not hold games. Move it away to start afresh.",
                path=str(path),
            ) from error

    def _prepare(self, path: Path) -> None:
        (version,) = self._connection.execute("PRAGMA user_version").fetchone()
        if version > SCHEMA_VERSION:
            self._connection.close()
            raise InputError(
                "The games in {path} were stored by a newer Market Continuum, in format {found}, "
                "and this one reads format {known}. Upgrade it, or set MARKET_CONTINUUM_DATA to "
                "another folder.",
                path=str(path),
                found=version,
                known=SCHEMA_VERSION,
            )
        deadline = time.monotonic() + _WAIT_SECONDS
        while True:
            try:
                self._connection.execute("PRAGMA journal_mode = WAL").fetchall()
                break
            except sqlite3.OperationalError as error:
                # This one statement does not wait for another process that is opening the file.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)
        self._connection.executescript(
            "PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
        )
        if version == 0:
            self._connection.executescript(_SCHEMA)

    def attend(self, if_alone: Callable[[], None]) -> None:
        """Count this process as alive until it ends. First call `if_alone`, if no other is.

        Each holds a read lock on an empty database, which the system lifts however it dies.
        """
        connection = self._attendance
        connection.execute("PRAGMA busy_timeout = 0")
        try:
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            pass
        else:
            try:
                if_alone()
            finally:
                connection.execute("ROLLBACK")
        connection.executescript("PRAGMA busy_timeout = 60000; BEGIN; SELECT * FROM sqlite_master;")

    def close(self) -> None:
        with self._lock:
            self._connection.close()
            self._attendance.close()

    def add_room(self, code: str, now: int) -> int | None:
        """The new room's id, or None if the code is taken."""
        count = "SELECT count(*) FROM rooms"
        if self._run(count)[0][0] >= limits.ROOMS:
            self._run(
                "DELETE FROM rooms WHERE opened < ? AND NOT EXISTS "
                "(SELECT 1 FROM entries WHERE room = rooms.id AND number = 2)",
                now - limits.DAY,
            )
        try:
            self._run(
                f"INSERT INTO rooms (code, opened) SELECT ?, ? WHERE ({count}) < ?",
                *(code, now, limits.ROOMS),
            )
        except sqlite3.IntegrityError:
            return None
        if (room := self.find(code)) is None:
            raise Refusal("too-many-rooms")
        return room

    def find(self, code: str) -> int | None:
        rows = self._run("SELECT id FROM rooms WHERE code = ?", code)
        return rows[0][0] if rows else None

    def active_since(self, since: int) -> list[str]:
        last = "SELECT time FROM entries WHERE room = rooms.id ORDER BY number DESC LIMIT 1"
        return [code for (code,) in self._run(f"SELECT code FROM rooms WHERE ({last}) >= ?", since)]

    def delete(self, room: int) -> None:
        self._erase("id = ?", room)

    def expire(self, now: int) -> None:
        self._erase("opened <= ?", now - limits.KEEP_TIME)

    def _erase(self, condition: str, value: int) -> None:
        if self._run(f"SELECT 1 FROM rooms WHERE {condition}", value):
            self._run(f"DELETE FROM rooms WHERE {condition}", value)
            # The write-ahead log would keep the rooms' old pages until it is next written over.
            self._run("PRAGMA wal_checkpoint(TRUNCATE)")

    def append(self, room: int, number: int, now: int, facts: list[Fact]) -> bool:
        """False if another process stored this entry first, or deleted the room."""
        text = json.dumps(facts, separators=(",", ":"))
        try:
            self._run("INSERT INTO entries VALUES (?, ?, ?, ?)", room, number, now, text)
        except sqlite3.IntegrityError:
            return False
        return True

    def entries_after(self, room: int, number: int) -> tuple[list[Any], bool] | None:
        """Some [number, time, facts], and whether more may follow. None for a deleted room."""
        # Joined into one row, since a thread must win back Python's lock for each row it reads.
        rows = self._run(
            "SELECT (SELECT group_concat('[' || number || ',' || time || ',' || facts || ']') "
            "FROM entries WHERE room = rooms.id AND number > ? AND number <= ?) "
            "FROM rooms WHERE id = ?",
            *(number, number + _BATCH, room),
        )
        if not rows:
            return None
        entries = sorted(json.loads(f"[{rows[0][0] or ''}]"))
        return entries, len(entries) == _BATCH

    def _run(self, statement: str, *values: object) -> list[Any]:
        try:
            with self._lock:
                return self._connection.execute(statement, values).fetchall()
        except sqlite3.OperationalError as error:
            raise Refusal("not-stored") from error


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(
        path, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
    )
