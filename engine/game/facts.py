"""What has happened in a room, and how each fact changes it.

Facts are the stored format. They hold outcomes, with every random draw already made, so a room
replays to the same state even after the rules or the robots have changed. A change to a fact's
name, arguments or meaning needs a new `database.SCHEMA_VERSION`.
"""

from collections.abc import Callable, Iterable

from engine.game import limits
from engine.game.state import (
    BAZAAR,
    BID,
    HOST,
    OTHER_SIDE,
    OVER,
    PAUSED,
    RUNNING,
    Customer,
    Deal,
    Fact,
    Offer,
    Player,
    Room,
    Round,
    Row,
    Settings,
    Trader,
    profit,
)


def apply(room: Room, time: int, facts: Iterable[Fact]) -> None:
    """Add one entry: the facts of one action, or of one step of the clock."""
    room.entries, room.time = room.entries + 1, time
    for kind, *arguments in facts:
        if kind in _OF_A_TRADER:
            round_ = room.rounds[-1]
            _OF_A_TRADER[kind](room, round_, round_.traders[arguments[0]], *arguments[1:])
        else:
            _OF_THE_ROOM[kind](room, *arguments)


def _open(room: Room, digest: str) -> None:
    room.expires, room.holders[digest] = room.time + limits.KEEP_TIME, HOST


def _join(room: Room, number: int, animal: str, digest: str) -> None:
    room.players[number], room.holders[digest] = Player(number, animal, room.time), number


def _remove(room: Room, number: int) -> None:
    del room.players[number]


def _lock(room: Room, locked: bool) -> None:
    room.locked = locked


def _here(room: Room, numbers: list[int]) -> None:
    for number in numbers:
        room.players[number].seen, room.players[number].away = room.time, False


def _away(room: Room, number: int) -> None:
    room.players[number].away = True


def _done(room: Room, number: int, key: str, outcome: str) -> None:
    room.outcomes[number, key] = outcome
    if number != HOST:
        _here(room, [number])


def _start(room: Room, settings: dict) -> None:
    room.rounds.append(Round(len(room.rounds) + 1, Settings(**settings), room.time))
    _resume(room)


def _pause(room: Room, clock: int, by: str) -> None:
    round_ = room.rounds[-1]
    round_.phase, round_.stopped_at, round_.paused_by = PAUSED, clock, by


def _resume(room: Room) -> None:
    round_ = room.rounds[-1]
    round_.phase, round_.origin, round_.paused_by = RUNNING, room.time - round_.stopped_at, None
    # Nobody is listened for while play stands still, so absence is counted afresh.
    for player in room.players.values():
        player.seen = room.time


def _end(room: Room, clock: int) -> None:
    round_ = room.rounds[-1]
    round_.phase, round_.stopped_at, round_.paused_by = OVER, clock, None
    for trader in round_.traders.values():
        _withdraw(room, round_, trader)


def _enter(room: Room, number: int, side: str) -> None:
    room.rounds[-1].traders[number] = Trader(number, side)


def _customer(room: Room, round_: Round, trader: Trader, value: int, opening_price: int) -> None:
    clock = round_.clock(room.time)
    trader.customer = Customer(len(round_.customers) + 1, trader.side, value, opening_price, clock)
    round_.customers.append(trader.customer)
    if round_.settings.rules == BAZAAR:
        _look(room, round_, trader, clock)


def _leave(room: Room, round_: Round, trader: Trader, fate: str, next_at: int) -> None:
    _withdraw(room, round_, trader)
    if trader.customer:
        trader.customer.fate = fate
    trader.customer, trader.customer_due_at = None, next_at
    _look(room, round_, trader, None)


def _new_order(room: Room, round_: Round, trader: Trader, price: int) -> Offer:
    _withdraw(room, round_, trader)
    round_.orders += 1
    clock = round_.clock(room.time)
    round_.rows.append(Row(clock, "new", round_.orders, trader.side, price, None, trader.robot))
    return Offer(round_.orders, trader.number, trader.side, price)


def _offer(room: Room, round_: Round, trader: Trader, price: int) -> None:
    trader.offer = _new_order(room, round_, trader, price)
    round_.offers[trader.side][trader.offer.number] = trader.offer


def _withdraw(room: Room, round_: Round, trader: Trader) -> None:
    if offer := trader.offer:
        del round_.offers[offer.side][offer.number]
        clock = round_.clock(room.time)
        round_.rows.append(Row(clock, "cancel", offer.number, "", None, None, trader.robot))
        trader.offer = None


def _deal(room: Room, round_: Round, taker: Trader, number: int, limit: int) -> None:
    """`limit` is the worst price that the taker stood ready to accept."""
    order = _new_order(room, round_, taker, limit)
    offer = round_.offers[OTHER_SIDE[taker.side]].pop(number)
    maker, clock = round_.traders[offer.trader], round_.clock(room.time)
    maker.offer = None
    round_.rows.append(Row(clock, "trade", order.number, "", offer.price, number, taker.robot))
    buyer, seller = (taker, maker) if taker.side == BID else (maker, taker)
    assert buyer.customer and seller.customer
    values = buyer.customer.value, seller.customer.value
    deal = Deal(clock, offer.price, taker.number, maker.number, *values)
    round_.deals.append(deal)
    for trader, value in zip((buyer, seller), values, strict=True):
        kept = profit(trader.side, value, offer.price)
        trader.profit, trader.deals, trader.last_deal = trader.profit + kept, trader.deals + 1, deal
        if not trader.robot and not round_.settings.practice:
            room.players[trader.number].total += kept
        _leave(room, round_, trader, "served", clock)


def _look(room: Room, round_: Round, trader: Trader, due_at: int | None) -> None:
    trader.earlier_sight = trader.sight or trader.earlier_sight
    trader.sight, trader.look_due_at = (), due_at


def _sight(room: Room, round_: Round, trader: Trader, numbers: list[int]) -> None:
    _look(room, round_, trader, None)
    trader.sight, trader.looked_at = tuple(numbers), round_.clock(room.time)


def _turn(room: Room, round_: Round, trader: Trader, due_at: int) -> None:
    trader.turn_due_at = due_at


_OF_THE_ROOM: dict[str, Callable[..., None]] = {
    "open": _open,
    "join": _join,
    "remove": _remove,
    "lock": _lock,
    "here": _here,
    "away": _away,
    "done": _done,
    "start": _start,
    "pause": _pause,
    "resume": _resume,
    "end": _end,
    "enter": _enter,
}
_OF_A_TRADER: dict[str, Callable[..., None]] = {
    "customer": _customer,
    "leave": _leave,
    "offer": _offer,
    "withdraw": _withdraw,
    "deal": _deal,
    "look": _look,
    "sight": _sight,
    "turn": _turn,
}
