"""One process's copy of a room, which holds exactly what has been stored."""

import threading
from collections.abc import Callable

from engine.game import facts
from engine.game.database import Database
from engine.game.refusals import Refusal
from engine.game.results import Result
from engine.game.state import Fact, Room
from engine.game.views import Views

_ATTEMPTS = 200


class Replica:
    """`writing` is held from a decision until it is stored. `reading` is held only while the room
    changes or is looked at, so a view never waits for the disk."""

    def __init__(self, database: Database, room_id: int, code: str, now: Callable[[], int]) -> None:
        self._database, self._now = database, now
        self.id, self.room = room_id, Room()
        self.views = Views(code, self.room)
        self.writing, self.reading = threading.RLock(), threading.Lock()
        self.deleted = False
        self.heard: dict[int, int] = {}
        self.results: dict[tuple[int, ...], Result] = {}
        self.used = now()

    def catch_up(self) -> bool:
        """Read what other processes have stored. Returns whether there was anything."""
        with self.writing:
            before, more = self.room.entries, True
            while more:
                found = self._database.entries_after(self.id, self.room.entries)
                if found is None:
                    self.deleted = True
                    raise Refusal("no-room")
                entries, more = found
                with self.reading:
                    for _, time, entry in entries:
                        facts.apply(self.room, time, entry)
            return self.room.entries > before

    def store(self, decide: Callable[[Room, int], list[Fact]]) -> list[Fact]:
        """Store the facts that `decide(room, now)` returns, and only then apply them.

        Whatever it decided from a copy that proves to be behind, a refusal too, is decided again.
        """
        with self.writing:
            for _ in range(_ATTEMPTS):
                # No two entries share a time, or `fit` could not tell which came first.
                now = max(self._now(), self.room.time + 1)
                try:
                    entry = decide(self.room, now)
                except Refusal:
                    if self.catch_up():
                        continue
                    raise
                if entry and self._database.append(self.id, self.room.entries + 1, now, entry):
                    with self.reading:
                        facts.apply(self.room, now, entry)
                    return entry
                if not self.catch_up() and not entry:
                    return []
            raise Refusal("not-stored")
