"""A room's event log, in the format that `fit` reads.

It names no player. The only private values in it are those of customers who took an offer and have
left, so even in the middle of a round it gives away no waiting customer. It leaves out no offer,
since `fit` would take a log with gaps for a market with fewer choices.

Offers that stand when a round ends are logged as cancelled. That adds a little to Δ, but it shows
that they were real: `fit` may set aside an order that is often passed over and never leaves.
"""

from collections.abc import Iterable

from engine.game.state import Round

HEADER = "time,event,order,side,price,size,counterparty,market,robot"


def as_csv(rounds: Iterable[Round]) -> bytes:
    """One `market` a round. Time is in seconds of play. A trade's `robot` is the taker's."""
    lines = [HEADER]
    for round_ in rounds:
        market = f"round-{round_.number}-{round_.settings.rules}"
        lines += [
            f"{row.clock / 1000:.3f},{row.event},{row.order},{row.side},{row.price or ''},"
            f"{'' if row.event == 'cancel' else 1},{row.counterparty or ''},{market},{row.robot:d}"
            for row in round_.rows
        ]
    return "\n".join([*lines, ""]).encode()
