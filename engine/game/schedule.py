"""What the passing of time brings about. It depends on the stored room alone, so any process can
work it out, and once one has stored it no other finds it due."""

from collections.abc import Mapping
from random import Random

from engine.game import hosting, limits, robots, rules
from engine.game.state import ASK, BAZAAR, BID, OTHER_SIDE, RUNNING, Fact, Room, Round, Trader


def stop(room: Room, now: int) -> list[Fact]:
    """The pause or the end of the round, if either must come before anything else."""
    round_ = room.live
    if round_ is None:
        return []
    if round_.phase == RUNNING and now - room.time > limits.STALL_TIME:
        return interrupt(room)
    if round_.clock(now) >= round_.length or room.entries >= limits.ENTRIES:
        return [["end", round_.clock(now)]]
    return []


def interrupt(room: Room) -> list[Fact]:
    """Pause a running round at the last moment at which a server is known to have driven it."""
    if room.live and room.live.phase == RUNNING:
        return [["pause", room.live.clock(room.time), "server"]]
    return []


def due(room: Room, now: int, heard: Mapping[int, int], rng: Random) -> list[Fact]:
    """The next entry that is due, or none. `heard` is when this process last heard each player."""
    if facts := stop(room, now):
        return facts
    round_ = room.live
    running = round_ is not None and round_.phase == RUNNING
    if facts := _presence(room, now, heard, running):
        return facts
    if round_ is None or not running:
        return []
    clock = round_.clock(now)
    if facts := _latecomer(room, round_) or _arrivals(room, round_, clock, rng):
        return facts
    for trader in round_.traders.values():
        if trader.number < 0 and trader.turn_due_at <= clock and trader.customer:
            return robots.turn(round_, trader, clock, rng)
    return [["here", []]] if now - room.time >= limits.PULSE_TIME else []


def _presence(room: Room, now: int, heard: Mapping[int, int], running: bool) -> list[Fact]:
    fresh, facts, pressing = [], [], False
    for number, player in room.players.items():
        last = heard.get(number, 0)
        if last > player.seen and now - last < limits.AWAY_TIME:
            fresh.append(number)
            pressing |= player.away or (running and now - player.seen > limits.AWAY_TIME / 3)
        elif running and not player.away and now - player.seen > limits.AWAY_TIME:
            facts += [*hosting.abandon(room, number), ["away", number]]
    # One entry vouches for everyone who was heard, so a full room needs few.
    return [["here", fresh], *facts] if pressing else facts


def _latecomer(room: Room, round_: Round) -> list[Fact]:
    for number, player in room.players.items():
        if number not in round_.traders and not player.away:
            sides = [one.side for one in round_.traders.values() if _present(room, one)]
            if len(sides) >= limits.PLAYERS:
                break
            return [["enter", number, min((BID, ASK), key=sides.count)]]
    return []


def _arrivals(room: Room, round_: Round, clock: int, rng: Random) -> list[Fact]:
    """New customers, and new offers in sight."""
    facts, bazaar = [], round_.settings.rules == BAZAAR
    for trader in round_.traders.values():
        if trader.customer is None:
            if trader.customer_due_at <= clock and _present(room, trader):
                facts.append(rules.draw_customer(trader.number, trader.side, rng))
                if trader.robot:
                    facts.append(robots.next_turn(trader.number, clock, rng))
        elif bazaar and _sees_anew(round_, trader, clock):
            facts.append(rules.draw_sight(round_, trader, rng))
    return facts


def _sees_anew(round_: Round, trader: Trader, clock: int) -> bool:
    if trader.robot:
        # It looks again between turns, and acts on what it sees at once.
        unseen = trader.look_due_at is not None or trader.looked_at < trader.turn_due_at
        return unseen and trader.turn_due_at <= clock
    if trader.look_due_at is not None:
        return trader.look_due_at <= clock
    # Someone with nothing in sight looks again unasked, though no sooner than they could have.
    offers = round_.offers[OTHER_SIDE[trader.side]]
    return (
        clock >= trader.looked_at + limits.LOOK_TIME
        and bool(offers)
        and offers.keys().isdisjoint(trader.sight)
    )


def _present(room: Room, trader: Trader) -> bool:
    player = room.players.get(trader.number)
    return trader.robot or (player is not None and not player.away)
