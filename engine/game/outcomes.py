"""How well finished rounds served their customers."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from engine.game.state import ASK, BID, Customer, Room, Round
from engine.game.words import ROBOT


def curves(customers: Iterable[Customer]) -> tuple[list[int], list[int]]:
    """Demand (buyers' values, falling) and supply (sellers' values, rising)."""
    values: dict[str, list[int]] = {ASK: [], BID: []}
    for customer in customers:
        values[customer.side].append(customer.value)
    return sorted(values[BID], reverse=True), sorted(values[ASK])


def clearing_gains(demand: list[int], supply: list[int]) -> list[int]:
    """The gain of each deal with one, if these customers were all cleared at one price."""
    return [most - least for most, least in zip(demand, supply, strict=False) if most > least]


def clearing_price(demand: list[int], supply: list[int]) -> float | None:
    """The middle of the prices at which supply meets demand, if any deal has a gain."""
    count = len(clearing_gains(demand, supply))
    if not count:
        return None
    low = max([supply[count - 1], *demand[count : count + 1]])
    high = min([demand[count - 1], *supply[count : count + 1]])
    return (low + high) / 2


def figures(rounds: Sequence[Round]) -> dict[str, Any]:
    """Each round is cleared by itself, since customers of two rounds could never have met."""
    possible = missed = freedom = 0
    squares = 0.0
    for round_ in rounds:
        possible += sum(clearing_gains(*curves(_customers(round_))))
        unserved = (one for one in round_.customers if one.fate == "unserved")
        missed += len(clearing_gains(*curves(unserved)))
        if len(prices := [deal.price for deal in round_.deals]) > 1:
            squares += statistics.pvariance(prices) * len(prices)
            freedom += len(prices) - 1
    deals = [deal for round_ in rounds for deal in round_.deals]
    gains = sum(deal.buyer_value - deal.seller_value for deal in deals)
    demand, supply = curves(one for round_ in rounds for one in _customers(round_))
    return {
        "deals": len(deals),
        "gains": gains,
        "possible_gains": possible,
        "efficiency": gains / possible if possible else None,
        "mean_price": statistics.fmean(deal.price for deal in deals) if deals else None,
        "dispersion": math.sqrt(squares / freedom) if freedom else None,
        "missed_deals": missed,
        "robot_share": sum(deal.taker < 0 for deal in deals) / len(deals) if deals else None,
        "clearing_price": clearing_price(demand, supply),
        "demand": [list(step) for step in Counter(demand).items()],
        "supply": [list(step) for step in Counter(supply).items()],
        "deal_prices": [deal.price for deal in deals],
        "deal_robots": [int(min(deal.taker, deal.maker) < 0) for deal in deals],
    }


def best_brokers(room: Room, rounds: Sequence[Round]) -> list[dict[str, Any]]:
    """Those who made a deal and are still in the room, by profit. Equal profits share a rank."""
    profits: Counter[int] = Counter()
    deals: Counter[int] = Counter()
    for round_ in rounds:
        for number, trader in round_.traders.items():
            if trader.deals and (trader.robot or number in room.players):
                profits[number] += trader.profit
                deals[number] += trader.deals
    return [
        {
            "rank": 1 + sum(other > kept for other in profits.values()),
            "number": number,
            "animal": ROBOT if number < 0 else room.players[number].animal,
            "robot": number < 0,
            "profit": kept,
            "deals": deals[number],
        }
        for number, kept in profits.most_common()
    ]


def _customers(round_: Round) -> list[Customer]:
    """A customer whose broker went away says nothing of the rules."""
    return [customer for customer in round_.customers if customer.fate != "abandoned"]
