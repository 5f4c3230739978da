"""The rooms of one data folder, as one process serves them."""

import hashlib
import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

from engine.game import actions, hosting, limits, log, outcomes, results, schedule
from engine.game.database import Database
from engine.game.refusals import Refusal, whole
from engine.game.replica import Replica
from engine.game.results import Result
from engine.game.settings import CODE_LENGTH, CODE_LETTERS, ServerSettings
from engine.game.state import HOST, Room, Round
from engine.game.throttle import Throttle
from engine.game.views import View

_TIDY_TIME = 600_000
_STEPS_AT_ONCE = 50


@dataclass(frozen=True)
class Seat:
    """A place in a room, the host's or a player's. Whoever has the token has the place."""

    room: str
    token: str = field(repr=False)


class Games:
    """Safe to share among threads. Make it after any fork. See the package's docstring."""

    def __init__(
        self,
        settings: ServerSettings | None = None,
        *,
        clock: Callable[[], float] = time.time,
        rng: Random | None = None,
    ) -> None:
        self._settings = settings or ServerSettings.read()
        self.hosting = self._settings.hosting
        self._clock, self._rng = clock, rng or Random()
        self._database = Database(self._settings.folder)
        self._replicas: dict[str, Replica] = {}
        self._acting = Throttle(*limits.ACTION_RATE)
        self._guessing = Throttle(*limits.GUESS_RATE)
        self._opening = Throttle(*limits.HOSTING_RATE)
        self.tidy()
        self._database.attend(self._pause_every_round)

    def close(self) -> None:
        self._database.close()

    def host(self, client: str = "") -> Seat:
        """Open a room. `client` tells callers apart, for the limits; it is never stored."""
        if not self.hosting:
            raise Refusal("hosting-off")
        if not self._opening.use(client, self._now()):
            raise Refusal("too-many-rooms")
        self.tidy()
        while True:
            drawn = "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))
            seat = Seat((self._settings.letter + drawn)[:CODE_LENGTH], secrets.token_urlsafe(32))
            if self._database.add_room(seat.room, self._now()) is not None:
                break
        self._replica(seat.room).store(lambda room, now: [["open", _digest(seat.token)]])
        return seat

    def join(self, code: object, client: str = "") -> Seat:
        """Seat a new player. The code may be as it was typed."""
        if not self._guessing.allows(client, self._now()):
            raise Refusal("too-many-guesses")
        try:
            seat = Seat(_tidied(code), secrets.token_urlsafe(32))
            replica = self._replica(seat.room)
            replica.store(
                lambda room, now: (
                    schedule.stop(room, now) + hosting.join(room, _digest(seat.token), self._rng)
                )
            )
        except Refusal as refusal:
            if refusal.code == "no-room":
                self._guessing.use(client, self._now())
            raise
        return seat

    def seat(self, code: object, token: object, client: str = "") -> Seat:
        """The place that a returning browser holds. Others' guesses never shut its holder out."""
        try:
            seat = Seat(_tidied(code), token if isinstance(token, str) else "")
            self._replica(seat.room).catch_up()
            self.here(seat)
        except Refusal as refusal:
            guess = refusal.code in ("no-room", "not-seated")
            if guess and not self._guessing.use(client, self._now()):
                raise Refusal("too-many-guesses") from None
            raise
        # After a long outage, its first screen must not show a round that is still running.
        self._replica(seat.room).store(schedule.stop)
        return seat

    def act(self, seat: Seat, message: object) -> dict[str, Any]:
        """Carry out a browser's message, and answer once it is stored or refused."""
        try:
            replica, holder = self._place(seat)
            action = actions.checked(message, holder)
            key, stored = (holder, action["key"]), replica.room.outcomes
            if key not in stored and not self._acting.use((replica.id, holder), self._now()):
                replica.catch_up()
                if key not in stored:
                    raise Refusal("too-fast")
            replica.heard[holder] = self._now()
            while key not in stored:
                replica.store(
                    lambda room, now: actions.decide(room, holder, action, now, self._rng)
                )
        except Refusal as refusal:
            return {"ok": False, "code": refusal.code, "text": refusal.phrase}
        return {"ok": True, "code": stored[key], "text": None}

    def here(self, seat: Seat) -> None:
        """Note a sign of life from the seat's browser."""
        replica, holder = self._place(seat)
        replica.heard[holder] = self._now()

    def advance(self, seat: Seat) -> int:
        """Learn what other processes did, and bring about what is due, such as robots' moves.

        Returns the room's revision. While that stays the same, so do its views but for the clock.
        """
        replica = self._place(seat)[0]
        for _ in range(_STEPS_AT_ONCE):
            if not replica.store(
                lambda room, now: schedule.due(room, now, replica.heard, self._rng)
            ):
                break
        if self._now() - self._tidied > _TIDY_TIME:
            self.tidy()
        return replica.room.entries

    def view(self, seat: Seat, unless: View | None = None) -> View | None:
        """What the seat's screen may see; None if that is `unless` but for the running clock."""
        replica, holder = self._place(seat)
        with replica.reading:
            actions.admit(replica.room, holder)
            view = replica.views.of(holder, self._now())
        return None if unless and view == unless | {"elapsed": view["elapsed"]} else view

    def log(self, seat: Seat, rounds: Sequence[int] | None = None) -> bytes:
        """The event log as CSV: of these rounds, or of all that count, as far as they have come."""
        replica = self._as_host(seat)
        with replica.reading:
            counted = [one for one in replica.room.rounds if not one.settings.practice]
            counted = counted or replica.room.rounds
            chosen = counted if rounds is None else _rounds(replica.room, rounds)
            copies = [replace(one, rows=one.rows.copy()) for one in chosen]
        return log.as_csv(copies)

    def result(self, seat: Seat, rounds: Sequence[int]) -> Result:
        """The measurement of a finished round, or of several of the same rules, pooled."""
        replica = self._as_host(seat)
        with replica.reading:
            chosen = _rounds(replica.room, rounds)
            results.check(chosen)
            brokers = outcomes.best_brokers(replica.room, chosen)
        key = tuple(one.number for one in chosen)
        if (result := replica.results.get(key)) is None:
            if len(replica.results) > 2 * limits.ROUNDS:
                replica.results.clear()
            result = replica.results[key] = results.measure(chosen)
        return replace(result, figures=result.figures | {"brokers": brokers})

    def delete(self, seat: Seat) -> None:
        """Delete the room and all that it stored."""
        replica = self._as_host(seat)
        self._database.delete(replica.id)
        replica.deleted = True

    def tidy(self) -> None:
        """Delete the rooms that have expired, and free the memory of those that are not in use."""
        now = self._tidied = self._now()
        self._database.expire(now)
        for code, replica in list(self._replicas.items()):
            if now - replica.used > _TIDY_TIME:
                self._replicas.pop(code, None)

    def _now(self) -> int:
        return int(1000 * self._clock())

    def _replica(self, code: str) -> Replica:
        replica = self._replicas.get(code)
        if replica is None or replica.deleted:
            self._replicas.pop(code, None)
            if (room_id := self._database.find(code)) is None:
                raise Refusal("no-room")
            replica = Replica(self._database, room_id, code, self._now)
            replica = self._replicas.setdefault(code, replica)
        if not replica.room.entries:
            replica.catch_up()
        replica.used = self._now()
        if replica.room.entries and replica.used >= replica.room.expires:
            self._replicas.pop(code, None)
            self._database.delete(replica.id)
            raise Refusal("no-room")
        return replica

    def _place(self, seat: Seat) -> tuple[Replica, int]:
        """Who acts is found from the token on every call, and from nothing else."""
        replica, digest = self._replica(seat.room), _digest(seat.token)
        if digest not in replica.room.holders:
            replica.catch_up()
        holder = replica.room.holders.get(digest)
        if holder is None:
            raise Refusal("not-seated")
        actions.admit(replica.room, holder)
        return replica, holder

    def _as_host(self, seat: Seat) -> Replica:
        replica, holder = self._place(seat)
        if holder != HOST:
            raise Refusal("host-only")
        replica.catch_up()
        return replica

    def _pause_every_round(self) -> None:
        # A round that has been silent for longer pauses by itself, when it is next looked at.
        for code in self._database.active_since(self._now() - limits.STALL_TIME):
            self._replica(code).store(lambda room, now: schedule.interrupt(room))


def _digest(token: str) -> str:
    """A token has 256 random bits, so a plain hash is enough to keep it from the file's readers."""
    return hashlib.sha256(token[:100].encode(errors="replace")).hexdigest()


def _tidied(code: object) -> str:
    typed = "".join(code[:40].upper().replace("-", " ").split()) if isinstance(code, str) else ""
    if len(typed) != CODE_LENGTH or not set(typed) <= set(CODE_LETTERS):
        raise Refusal("no-room")
    return typed


def _rounds(room: Room, numbers: object) -> list[Round]:
    if not isinstance(numbers, list | tuple) or not 0 < len(numbers) <= limits.ROUNDS:
        raise Refusal("no-such-round")
    chosen = {whole(number, (1, len(room.rounds)), "no-such-round") for number in numbers}
    return [room.rounds[number - 1] for number in sorted(chosen)]
