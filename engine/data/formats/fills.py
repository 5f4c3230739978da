"""Trades that name only one order: two rows for each trade, or none for the order that takes."""

import numpy as np

from engine.arrays import Counts
from engine.data.events import (
    AMEND,
    BID,
    NEW,
    NO_ORDER,
    TRADE,
    Events,
    OrderIndex,
    mixed,
    ticks,
)
from engine.data.formats.table import Table
from engine.data.options import Question
from engine.phrases import phrase

_TAKERS = NO_ORDER + 1
"""Inferred orders are named from here upwards."""


def _resting(events: Events, fills: Counts) -> Counts:
    """The position of each fill's order, or of its last priced amendment; −1 if there is none."""
    placed = (events.event == NEW) | ((events.event == AMEND) & (events.side >= 0))
    enter = np.flatnonzero(placed)
    found = OrderIndex(events.market, events.order, enter).find(events.order, fills)
    return np.where(found >= 0, enter[found], -1)


def complete(table: Table, events: Events, deals: Counts | None) -> None:
    """Give every trade both of its orders. `deals` has the trade id of each event."""
    trades = events.at(TRADE)
    if not trades.size:
        return
    if (events.counterparty[trades] != NO_ORDER).any():
        _drop_mirrors(table, events, trades)
        return
    _sizes_as_traded(table, events, trades)
    if table.options.fills == "resting":
        add_takers(table, events)
        return
    one, other = _pairs(events, trades, deals)
    if 2 * one.size < 0.9 * trades.size and not table.options.fills:
        text = phrase(
            "Row {row:,} is a trade with no counterparty, and so are all trades, nor do they come "
            "in pairs. Name both orders, in the columns order and counterparty, or say how trades "
            "are written with the option fills",
            row=int(events.row[trades[0]]),
        )
        raise Question(text, "fills")
    events.counterparty[other] = events.order[one]
    events.size[other] = np.fmin(events.size[one], events.size[other])
    single = np.setdiff1d(trades, np.concatenate((one, other)))
    table.record.unreadable += single.size
    text = phrase("A trade is two rows at one time, one for each of its orders.")
    table.record.assume(text, "fills", "resting")
    keep = np.ones(len(events), bool)
    keep[one] = False
    events.keep(keep)


def _sizes_as_traded(table: Table, events: Events, fills: Counts) -> None:
    """No trade is of size 0, so fills that often say 0 give what remains of their order."""
    if (events.size[fills] == 0).mean() > 0.25:
        before = OrderIndex(events.market, events.order, np.arange(len(events))).earlier()[fills]
        events.size[fills] = np.where(before < 0, np.nan, events.size[before] - events.size[fills])
        table.record.assume(phrase("The size on a fill is what remains of its order."))


def _pairs(events: Events, fills: Counts, deals: Counts | None) -> tuple[Counts, Counts]:
    """At each clock reading, or in each deal, the n-th ask that is filled meets the n-th bid."""
    resting = _resting(events, fills)
    side = np.where(resting >= 0, events.side[resting], events.side[fills])
    group = ticks(events.market, events.time)[fills].astype(np.int64)
    if deals is not None and (own := deals[fills]).min() > NO_ORDER:
        group = np.unique(mixed(own, events.market[fills]), return_inverse=True)[1]
    bids = side == BID
    counts = [np.bincount(group[which], minlength=group.max() + 1) for which in (~bids, bids)]
    balanced = (counts[0] == counts[1])[group]
    ask, bid = (
        fills[which][np.argsort(group[which], kind="stable")]
        for which in (balanced & ~bids, balanced & bids)
    )
    return np.minimum(ask, bid), np.maximum(ask, bid)


def _drop_mirrors(table: Table, events: Events, trades: Counts) -> None:
    """Some logs write each trade twice, once from the side of each order."""
    one, other = trades[:-1], trades[1:]
    mirrored = (events.order[one] == events.counterparty[other]) & (
        (events.counterparty[one] == events.order[other]) & (events.time[one] == events.time[other])
    )
    if 2 * mirrored.sum() >= 0.9 * trades.size:
        table.record.assume(phrase("Each trade is written twice, once for each of its orders."))
        keep = np.ones(len(events), bool)
        keep[other[mirrored]] = False
        events.keep(keep)


def add_takers(table: Table, events: Events) -> None:
    """Executions of resting orders with one time and side are one taker.

    Its limit is at least the worst price that it paid, and no wider one is assumed.
    """
    fills = events.at(TRADE)
    if not fills.size:
        return
    resting = _resting(events, fills)
    side = np.where(resting >= 0, events.side[resting], events.side[fills])
    price = np.where(np.isnan(events.price[fills]), events.price[resting], events.price[fills])
    known = (side >= 0) & ((resting >= 0) | ~np.isnan(events.price[fills]))
    fills, side, price = fills[known], side[known], price[known]
    if not fills.size:
        return
    tick = ticks(events.market, events.time)[fills]
    opens = (np.diff(tick, prepend=-1) != 0) | (np.diff(side, prepend=-1) != 0)
    starts = np.flatnonzero(opens)
    sign = np.where(side == BID, -1, 1)
    first = fills[starts]
    takers = Events.of(
        events.row[first],
        market=events.market[first],
        time=events.time[first],
        side=1 - side[starts],
        price=np.maximum.reduceat(sign * price, starts) * sign[starts],
        size=np.add.reduceat(np.nan_to_num(events.size[fills], nan=1e18), starts),
        order=_TAKERS + np.arange(starts.size),
        inferred=True,
    )
    events.counterparty[fills] = takers.order[np.cumsum(opens) - 1]
    events.insert(first, takers)
    table.record.assume(
        phrase(
            "Orders that trade on arrival have no row. Executions with one time and side are taken "
            "as one such order, whose limit is the worst price that it paid."
        )
    )
