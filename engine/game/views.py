"""What each screen may see, as JSON's types. The package's docstring lists the keys.

A view is built from what is allowed, never by striking secrets out of the room. Parts that many
screens show are made once for each state of the room and shared, so a view must not be changed.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from engine.game import hosting, limits, results, rules
from engine.game.state import (
    ASK,
    BAZAAR,
    BID,
    HOST,
    ORDER_BOOK,
    OTHER_SIDE,
    OVER,
    SORTED_BOARD,
    Offer,
    Room,
    Round,
    Trader,
    priority,
    profit,
)

View = dict[str, Any]
BOOK_ROWS = 8
TAPE_ROWS = 12


class Views:
    """The views of one room."""

    def __init__(self, code: str, room: Room) -> None:
        self._code, self._room = code, room
        self._entries = room.entries
        self._shared: dict[str, Any] = {}

    def of(self, holder: int, now: int) -> View:
        room = self._room
        if self._entries != room.entries:
            self._entries, self._shared = room.entries, {}
        round_ = room.rounds[-1] if room.rounds else None
        return {
            "room": self._code,
            "phase": round_.phase if round_ else "lobby",
            "round": self._once("round", _round, round_) if round_ else None,
            "elapsed": round_.clock(max(now, room.time)) / 1000 if round_ else 0.0,
            **(self._once("host", _host, room) if holder == HOST else self._player(holder, round_)),
        }

    def _once(self, name: str, make: Callable[..., Any], *arguments: Any) -> Any:
        if name not in self._shared:
            self._shared[name] = make(*arguments)
        return self._shared[name]

    def _player(self, number: int, round_: Round | None) -> View:
        player = self._room.players[number]
        trader = round_.traders.get(number) if round_ else None
        return {
            "role": "player",
            "number": number,
            "animal": player.animal,
            "away": player.away,
            "total": player.total,
            "trader": self._trader(round_, trader) if round_ and trader else None,
        }

    def _trader(self, round_: Round, trader: Trader) -> View:
        over, side, chosen = round_.phase == OVER, trader.side, round_.settings.rules
        customer = None if over else trader.customer
        offers, own_side = [], None
        if chosen == ORDER_BOOK:
            offers = self._once(OTHER_SIDE[side], _best, round_, OTHER_SIDE[side])
            own_side = self._once(side, _best, round_, side)
        elif chosen == BAZAAR:
            offers = _in_sight(round_, trader)
        else:
            offers = self._once(OTHER_SIDE[side], _in_sight, round_, trader)
        low, high = limits.PRICES
        return {
            "side": side,
            "customer": customer
            and {
                "number": customer.number,
                "value": customer.value,
                "price": trader.offer.price if trader.offer else customer.opening_price,
                "low": low if side == BID else customer.value,
                "high": customer.value if side == BID else high,
            },
            "customer_due": None if customer or over else trader.customer_due_at / 1000,
            "offer": trader.offer and _row(trader.offer),
            "offers": offers,
            "own_side": own_side,
            "looking": trader.look_due_at is not None and not over,
            "profit": trader.profit,
            "deals": trader.deals,
            "last_deal": _last_deal(trader),
            "rank": self._once("ranks", _ranks, self._room).get(trader.profit) if over else None,
        }


def _round(round_: Round) -> View:
    return {"number": round_.number, **round_.settings._asdict(), "paused_by": round_.paused_by}


def _row(offer: Offer) -> list[int]:
    return [offer.number, offer.price, int(offer.trader < 0)]


def _in_sight(round_: Round, trader: Trader) -> list[list[int]]:
    return [_row(offer) for offer in rules.in_sight(round_, trader)]


def _best(round_: Round, side: str) -> list[list[int]]:
    return [_row(offer) for offer in sorted(round_.offers[side].values(), key=priority)[:BOOK_ROWS]]


def _last_deal(trader: Trader) -> View | None:
    if (deal := trader.last_deal) is None:
        return None
    value = deal.buyer_value if trader.side == BID else deal.seller_value
    took = deal.taker == trader.number
    return {
        "price": deal.price,
        "profit": profit(trader.side, value, deal.price),
        "took": took,
        "robot": (deal.maker if took else deal.taker) < 0,
    }


def _ranks(room: Room) -> dict[int, int]:
    """The rank that goes with each profit of the last round."""
    traders = room.rounds[-1].traders.values()
    profits = [one.profit for one in traders if one.robot or one.number in room.players]
    return {kept: rank for rank, kept in reversed(list(enumerate(sorted(profits)[::-1], 1)))}


def _host(room: Room) -> View:
    over = [round_ for round_ in room.rounds if round_.phase == OVER]
    pools: dict[Any, list[int]] = {}
    for round_ in over:
        pools.setdefault(results.pool_of(round_), []).append(round_.number)
    return {
        "role": "host",
        "locked": room.locked,
        "expires": room.expires // 1000,
        "players": [[one.number, one.animal, int(one.away)] for one in room.players.values()],
        "usual_robots": hosting.usual_robots(sum(not one.away for one in room.players.values())),
        "rounds_left": limits.ROUNDS - len(room.rounds),
        "finished": [{**_round(one), "pool": pools[results.pool_of(one)]} for one in over],
        "market": _market(room.live) if room.live else None,
    }


def _market(round_: Round) -> View:
    # Offers by price would spoil a notice board too: the projector would do the sorting.
    public = round_.settings.rules in (SORTED_BOARD, ORDER_BOOK)
    return {
        "standing": {side: len(round_.offers[side]) for side in (ASK, BID)},
        "levels": {side: _levels(round_, side) for side in (ASK, BID)} if public else None,
        "deals": len(round_.deals),
        "tape": [
            [deal.clock / 1000, deal.price, int(min(deal.taker, deal.maker) < 0)]
            for deal in round_.deals[-TAPE_ROWS:]
        ],
    }


def _levels(round_: Round, side: str) -> list[list[int]]:
    offers = round_.offers[side].values()
    robots = Counter(offer.price for offer in offers if offer.trader < 0)
    counts = Counter(offer.price for offer in offers)
    return [[price, counts[price], robots[price]] for price in sorted(counts, reverse=side == BID)]
