"""Matching of single orders. It shares no code with the Gillespie kernels, which it checks.

Each side is a queue of order numbers, sorted by appeal (a bid's price, or minus an ask's) with the
best last. Two orders are compatible if their appeals sum to 0 or more; that sum is p_b − p_a.

In the gas every compatible pair meets at the rate κ e^{ψ (p_b − p_a)}, and the later order of the
two keeps the appointment: it books its next meeting among the older orders. If the partner has left
by then, it books again. This is exact, since meetings have no memory and the older orders can only
become fewer.
"""

import heapq
from typing import NamedTuple

import numpy as np

from engine.arrays import Counts, Floats
from engine.compiling import compiled
from engine.stochastic.orders import BID, Orders

NEW, CANCEL, TRADE = 0, 1, 2
NOBODY = -1


class History(NamedTuple):
    """What happened, one entry an event; `remaining` has one entry an order."""

    time: Floats
    event: Counts
    order: Counts
    counterparty: Counts
    size: Floats
    remaining: Floats
    """The size still resting at the end; 0 for an order that has left."""


def match(
    orders: Orders,
    duration: float,
    priority: bool,
    kappa: float,
    psi: float,
    rng: np.random.Generator,
) -> History:
    """Play `orders` up to `duration`: as a gas, or with price–time `priority` (unit sizes)."""
    appeal = np.where(orders.side == BID, orders.price, -orders.price)
    expiring = np.flatnonzero(orders.expiry < duration)
    expiring = expiring[np.argsort(orders.expiry[expiring])]
    capacity = 2 * orders.time.size  # an event brings an order or takes at least one away
    amounts, names = np.empty((2, capacity)), np.empty((3, capacity), dtype=np.int64)
    queues = np.empty((2, orders.time.size), dtype=np.int64)
    remaining = orders.size.copy()
    events = _play(
        orders.time, orders.side, appeal, np.exp(psi * appeal), orders.expiry, expiring,
        duration, priority, kappa, rng, queues, remaining, amounts, names,
    )  # fmt: skip
    (time, size), (event, order, counterparty) = amounts[:, :events], names[:, :events]
    return History(time, event, order, counterparty, size, remaining)


@compiled(nogil=True, error_model="numpy")
def _play(
    arrival: Floats,
    side: Counts,
    appeal: Floats,
    pull: Floats,
    expiry: Floats,
    expiring: Counts,
    duration: float,
    priority: bool,
    kappa: float,
    rng: np.random.Generator,
    queues: Counts,
    remaining: Floats,
    amounts: Floats,
    names: Counts,
) -> int:
    lengths = np.zeros(2, dtype=np.int64)
    meetings = [(np.inf, NOBODY, NOBODY)]
    arrived = expired = events = 0
    while True:
        next_arrival = arrival[arrived] if arrived < arrival.size else np.inf
        next_expiry = expiry[expiring[expired]] if expired < expiring.size else np.inf
        now = min(next_arrival, next_expiry, meetings[0][0])
        if now >= duration:
            return events
        # The book trades before the next arrival even at the same instant, as at time 0.
        if now == meetings[0][0]:
            _, order, partner = heapq.heappop(meetings)
            event, size = TRADE, min(remaining[order], remaining[partner])
        elif now == next_arrival:
            event, order, partner, size = NEW, arrived, NOBODY, remaining[arrived]
            arrived += 1
        else:
            event, order, partner = CANCEL, expiring[expired], NOBODY
            size = remaining[order]
            expired += 1

        if size > 0:  # else one of them has left already
            amounts[0, events], amounts[1, events] = now, size
            names[0, events], names[1, events], names[2, events] = event, order, partner
            events += 1
            if event == NEW:
                _join(queues, lengths, side[order], appeal, order)
            else:
                for party in (order, partner):
                    if party != NOBODY:
                        remaining[party] -= size
                        if remaining[party] == 0:
                            _leave(queues, lengths, side[party], appeal, party)

        if remaining[order] > 0:
            other = 1 - side[order]
            end = lengths[other]
            if end == 0 or appeal[queues[other, end - 1]] + appeal[order] < 0:
                continue
            if priority:
                when, partner = now, queues[other, end - 1]
            else:
                reach, partner = _choose(queues, other, end, appeal, pull, order, rng.random())
                rate = kappa * pull[order] * reach
                when = now + rng.standard_exponential() / rate if rate > 0 else np.inf
            if when <= expiry[order] and when < duration:
                heapq.heappush(meetings, (when, order, partner))


@compiled(nogil=True)
def _choose(
    queues: Counts, side: int, end: int, appeal: Floats, pull: Floats, order: int, share: float
) -> tuple[float, int]:
    """The summed pull of the older orders that suit `order`, and one of them drawn by its pull."""
    reach, first = 0.0, end
    while first > 0 and appeal[queues[side, first - 1]] + appeal[order] >= 0:
        first -= 1
        if queues[side, first] < order:
            reach += pull[queues[side, first]]
    spot, partner = share * reach, NOBODY
    for place in range(end - 1, first - 1, -1):
        if queues[side, place] < order:
            partner = queues[side, place]
            spot -= pull[partner]
            if spot < 0:
                break
    return reach, partner


@compiled(nogil=True)
def _place(queues: Counts, side: int, end: int, appeal: Floats, order: int) -> int:
    """Where `order` stands in its queue. At one price, the oldest is nearest the best end."""
    low, high = 0, end
    while low < high:
        middle = (low + high) // 2
        rival = queues[side, middle]
        if appeal[rival] < appeal[order] or (appeal[rival] == appeal[order] and rival > order):
            low = middle + 1
        else:
            high = middle
    return low


@compiled(nogil=True)
def _join(queues: Counts, lengths: Counts, side: int, appeal: Floats, order: int) -> None:
    place = _place(queues, side, lengths[side], appeal, order)
    for k in range(lengths[side], place, -1):
        queues[side, np.uint64(k)] = queues[side, np.uint64(k - 1)]
    queues[side, place] = order
    lengths[side] += 1


@compiled(nogil=True)
def _leave(queues: Counts, lengths: Counts, side: int, appeal: Floats, order: int) -> None:
    place = _place(queues, side, lengths[side], appeal, order)
    lengths[side] -= 1
    for k in range(place, lengths[side]):
        queues[side, np.uint64(k)] = queues[side, np.uint64(k + 1)]
