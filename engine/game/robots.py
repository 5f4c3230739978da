"""Robot brokers. They see what the rules show a person, and move about as often.

A robot takes an offer whenever it has read one that its customer can afford. Otherwise it posts,
concedes, and in the end gives the customer up. With a ψ it chooses among all the affordable offers
in sight with odds e^{ψ × profit}. That is the model's own choice where every offer is in sight and
nothing is matched unasked, so the two boards are the rules under which its ψ is the market's.
"""

import math
from random import Random

from engine.game import rules
from engine.game.state import NOTICE_BOARD, Fact, Offer, Round, Trader, profit

PACE = (1_500, 3_500)
"""Milliseconds between a robot's turns."""
PATIENCE = 9_000
NOTICES_READ = 5
"""A robot with no ψ reads this many offers of a notice board, as a hurried person might."""


def next_turn(number: int, clock: int, rng: Random) -> Fact:
    return ["turn", number, clock + rng.randint(*PACE)]


def turn(round_: Round, robot: Trader, clock: int, rng: Random) -> list[Fact]:
    """One move of a robot that has a customer, and the time of its next."""
    return [*_move(round_, robot, clock, rng), next_turn(robot.number, clock, rng)]


def _move(round_: Round, robot: Trader, clock: int, rng: Random) -> list[Fact]:
    customer = rules.customer_of(robot)
    if chosen := _choose(round_, robot, customer.value, rng):
        return rules.take(round_, robot, chosen.number, rng)
    if clock - customer.arrived_at > PATIENCE:
        return rules.give_up(robot, clock)
    price = customer.opening_price
    if robot.offer:
        price = robot.offer.price
        if rng.random() < 0.5:
            price += int((customer.value - price) / 2)
    return rules.post(round_, robot, price, rng)


def _choose(round_: Round, robot: Trader, value: int, rng: Random) -> Offer | None:
    read, psi = rules.in_sight(round_, robot), round_.settings.robot_psi
    if psi is None and round_.settings.rules == NOTICE_BOARD:
        read = rng.sample(read, min(NOTICES_READ, len(read)))
    affordable = [offer for offer in read if profit(robot.side, value, offer.price) >= 0]
    if not affordable:
        return None
    profits = [profit(robot.side, value, offer.price) for offer in affordable]
    most = max(profits)
    if psi is None:
        return affordable[profits.index(most)]
    return rng.choices(affordable, [math.exp(psi * (kept - most)) for kept in profits])[0]
