"""What a trader may see and do. Each move returns its facts or raises Refusal; it changes nothing.

People and robots go through the same functions.
"""

from collections.abc import Mapping
from random import Random
from typing import Any

from engine.game import limits
from engine.game.refusals import Refusal, whole
from engine.game.state import (
    BAZAAR,
    BID,
    NOTICE_BOARD,
    ORDER_BOOK,
    OTHER_SIDE,
    PAUSED,
    Customer,
    Fact,
    Offer,
    Room,
    Round,
    Trader,
    priority,
    profit,
)

MOVES = ("post", "withdraw", "take", "look", "give-up")
_NUMBERS = (1, 2**53)


def move(room: Room, player: int, action: Mapping[str, Any], now: int, rng: Random) -> list[Fact]:
    """The facts of a player's action, whose fields are as the browser sent them."""
    round_ = room.live
    if round_ is None:
        raise Refusal("no-round")
    if round_.phase == PAUSED:
        raise Refusal("paused")
    trader = round_.traders.get(player)
    if trader is None or trader.customer is None:
        raise Refusal("no-customer")
    # A tap that crossed with a deal was meant for the customer who has just left.
    if action.get("customer", trader.customer.number) != trader.customer.number:
        raise Refusal("new-customer")
    match action["do"]:
        case "post":
            return post(round_, trader, whole(action.get("price"), limits.PRICES, "bad-price"), rng)
        case "take":
            return take(round_, trader, whole(action.get("offer"), _NUMBERS, "not-in-sight"), rng)
        case "withdraw":
            return withdraw(trader)
        case "look":
            return look(round_, trader, round_.clock(now))
        case "give-up":
            return give_up(trader, round_.clock(now))
    raise Refusal("bad-action")


def in_sight(round_: Round, trader: Trader) -> list[Offer]:
    """The other side's offers that the trader can see, in the order in which they are shown."""
    offers = round_.offers[OTHER_SIDE[trader.side]]
    if round_.settings.rules == BAZAAR:
        return [offers[number] for number in trader.sight if number in offers]
    if round_.settings.rules == NOTICE_BOARD:
        return list(offers.values())
    return sorted(offers.values(), key=priority)


def post(round_: Round, trader: Trader, price: int, rng: Random) -> list[Fact]:
    """Post an offer, in place of any earlier one. Only an order book matches it unasked."""
    _refuse_a_loss(trader, price)
    if round_.settings.rules == ORDER_BOOK:
        best = min(round_.offers[OTHER_SIDE[trader.side]].values(), key=priority, default=None)
        if best and profit(trader.side, price, best.price) >= 0:
            return _deal(round_, trader, best, price, rng)
    if trader.offer and trader.offer.price == price:
        return []  # The offer keeps its place in the queue.
    return [["offer", trader.number, price]]


def take(round_: Round, trader: Trader, number: int, rng: Random) -> list[Fact]:
    """Accept an offer in sight. An order book gives its best offer, whichever was asked for."""
    offers = round_.offers[OTHER_SIDE[trader.side]]
    if round_.settings.rules == BAZAAR and number not in trader.sight:
        # The answer must not tell whether an offer that was never shown exists.
        missed = number in trader.earlier_sight and number not in offers
        raise Refusal("too-late" if missed else "not-in-sight")
    if number not in offers:
        raise Refusal("too-late")
    offer = offers[number]
    _refuse_a_loss(trader, offer.price)
    if round_.settings.rules == ORDER_BOOK:
        offer = min(offers.values(), key=priority)
    # The limit is the customer's value. At the accepted price, the worse offers that the taker
    # could have afforded would vanish from the choice, and the log would tell nothing of ψ.
    return _deal(round_, trader, offer, customer_of(trader).value, rng)


def withdraw(trader: Trader) -> list[Fact]:
    if trader.offer is None:
        raise Refusal("no-offer")
    return [["withdraw", trader.number]]


def look(round_: Round, trader: Trader, clock: int) -> list[Fact]:
    """Leave the offers in sight, and see others after a moment."""
    if round_.settings.rules != BAZAAR:
        raise Refusal("all-in-sight")
    if trader.look_due_at is not None:
        raise Refusal("still-looking")
    return [["look", trader.number, clock + limits.LOOK_TIME]]


def give_up(trader: Trader, clock: int) -> list[Fact]:
    return [["leave", trader.number, "unserved", clock + limits.GIVE_UP_TIME]]


def draw_sight(round_: Round, trader: Trader, rng: Random) -> Fact:
    """A bazaar's draw, which is blind to price."""
    numbers = list(round_.offers[OTHER_SIDE[trader.side]])
    count = min(round_.settings.sight or 0, len(numbers))
    return ["sight", trader.number, rng.sample(numbers, count)]


def draw_customer(number: int, side: str, rng: Random) -> Fact:
    low, high = limits.VALUES
    value = min(max(round(rng.gauss(limits.MEAN_VALUE, limits.VALUE_SPREAD)), low), high)
    # With a fixed margin, an offer posted at the opening price would give the value away.
    margin = rng.randint(4, 16)
    return ["customer", number, value, value - margin if side == BID else value + margin]


def customer_of(trader: Trader) -> Customer:
    if trader.customer is None:
        raise Refusal("no-customer")
    return trader.customer


def _refuse_a_loss(trader: Trader, price: int) -> None:
    if profit(trader.side, customer_of(trader).value, price) < 0:
        raise Refusal("above-value" if trader.side == BID else "below-value")


def _deal(round_: Round, taker: Trader, offer: Offer, limit: int, rng: Random) -> list[Fact]:
    return [
        ["deal", taker.number, offer.number, limit],
        draw_customer(taker.number, taker.side, rng),
        draw_customer(offer.trader, offer.side, rng),
    ]
