"""Joining a room, and what its host may do. Like the rules, these return facts or raise Refusal."""

from collections.abc import Mapping
from random import Random
from typing import Any

from engine.game import limits, robots, rules
from engine.game.refusals import Refusal, whole
from engine.game.state import ASK, BAZAAR, BID, PAUSED, RULES, Fact, Room, Settings
from engine.game.words import ANIMALS

COMMANDS = ("start", "pause", "resume", "end", "lock", "unlock", "remove")


def join(room: Room, digest: str, rng: Random) -> list[Fact]:
    if room.locked:
        raise Refusal("locked")
    if len(room.players) >= limits.PLAYERS:
        raise Refusal("room-full")
    if room.entries >= limits.ENTRIES:
        raise Refusal("room-used-up")
    taken = {player.animal for player in room.players.values()}
    animal = rng.choice([animal for animal in ANIMALS if animal not in taken] or list(ANIMALS))
    return [["join", len(room.holders), animal, digest]]


def command(room: Room, action: Mapping[str, Any], now: int, rng: Random) -> list[Fact]:
    """The facts of the host's action, whose fields are as the browser sent them."""
    do, round_ = action["do"], room.live
    if room.entries >= limits.ENTRIES and round_ is None:
        raise Refusal("room-used-up")
    if do == "start":
        return start(room, action, rng)
    if do in ("lock", "unlock"):
        return [["lock", do == "lock"]]
    if do == "remove":
        number = whole(action.get("player"), (1, len(room.holders)), "no-such-player")
        if number not in room.players:
            raise Refusal("no-such-player")
        return [*abandon(room, number), ["remove", number]]
    if round_ is None:
        raise Refusal("no-round")
    if do == "end":
        return [["end", round_.clock(now)]]
    if do == "pause":
        if round_.phase == PAUSED:
            raise Refusal("paused")
        return [["pause", round_.clock(now), "host"]]
    if round_.phase != PAUSED:
        raise Refusal("not-paused")
    return [["resume"]]


def abandon(room: Room, player: int) -> list[Fact]:
    """Withdraw the player's offer, and let their customer go."""
    if room.live and (trader := room.live.traders.get(player)):
        return [["leave", player, "abandoned", trader.customer_due_at]]
    return []


def start(room: Room, wishes: Mapping[str, Any], rng: Random) -> list[Fact]:
    if room.live:
        raise Refusal("round-under-way")
    if len(room.rounds) >= limits.ROUNDS:
        raise Refusal("room-used-up")
    people = [number for number, player in room.players.items() if not player.away]
    settings = _settings(wishes, len(people))
    facts: list[Fact] = [["start", settings._asdict()]]
    for place, number in enumerate([*people, *range(-1, -settings.robots - 1, -1)]):
        side = (BID, ASK)[place % 2]
        facts += [["enter", number, side], rules.draw_customer(number, side, rng)]
        if number < 0:
            facts.append(robots.next_turn(number, 0, rng))
    return facts


def usual_robots(people: int) -> int:
    return max(0, limits.FULL_ENOUGH - people)


def _settings(wishes: Mapping[str, Any], people: int) -> Settings:
    chosen, practice = wishes.get("rules", BAZAAR), wishes.get("practice", False)
    if chosen not in RULES:
        raise Refusal("bad-rules")
    if not isinstance(practice, bool):
        raise Refusal("bad-action")
    seconds = whole(
        wishes.get("seconds", 60 if practice else 120), limits.ROUND_SECONDS, "bad-seconds"
    )
    sight = whole(wishes.get("sight", 2), limits.SIGHT, "bad-sight") if chosen == BAZAAR else None
    count = usual_robots(people)
    if wishes.get("robots") is not None:
        count = whole(wishes["robots"], (0, limits.PLAYERS - people), "bad-robots")
    if people + count < 2:
        raise Refusal("too-few-traders")
    psi, (low, high) = wishes.get("robot_psi"), limits.ROBOT_PSI
    if psi is not None and not (type(psi) in (int, float) and low <= psi <= high):
        raise Refusal("bad-psi")
    return Settings(chosen, seconds, sight, practice, count, psi)
