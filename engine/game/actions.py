"""From a browser's message to the facts that it stands for, with who may do what."""

from collections.abc import Mapping
from random import Random
from typing import Any

from engine.game import hosting, limits, rules, schedule
from engine.game.refusals import Refusal
from engine.game.state import HOST, Fact, Room


def admit(room: Room, holder: int) -> None:
    if holder != HOST and holder not in room.players:
        raise Refusal("removed")


def checked(message: object, holder: int) -> Mapping[str, Any]:
    """The message, if it is an action of a kind that this holder may take."""
    if not isinstance(message, Mapping):
        raise Refusal("bad-action")
    do, key = message.get("do"), message.get("key")
    if not isinstance(key, str) or not 0 < len(key) <= limits.KEY_LENGTH or not key.isascii():
        raise Refusal("bad-action")
    if do not in (*rules.MOVES, *hosting.COMMANDS):
        raise Refusal("bad-action")
    if (do in hosting.COMMANDS) != (holder == HOST):
        raise Refusal("players-only" if holder == HOST else "host-only")
    return message


def decide(room: Room, holder: int, action: Mapping[str, Any], now: int, rng: Random) -> list[Fact]:
    """The next entry on the way to carrying out the action; none once its key has an outcome."""
    admit(room, holder)
    if (holder, action["key"]) in room.outcomes:
        return []
    if facts := schedule.stop(room, now):
        return facts
    _refuse_if_stale(action.get("at", now / 1000), now)
    if holder == HOST:
        facts = hosting.command(room, action, now, rng)
    else:
        facts = rules.move(room, holder, action, now, rng)
    outcome = "deal" if any(fact[0] == "deal" for fact in facts) else "done"
    return [*facts, ["done", holder, action["key"], outcome]]


def _refuse_if_stale(tapped_at: object, now: int) -> None:
    """A browser sends again what went unanswered, perhaps long after its user has moved on."""
    if not isinstance(tapped_at, int | float):
        raise Refusal("bad-action")
    if not tapped_at >= (now - limits.STALE_TIME) / 1000:
        raise Refusal("stale")
