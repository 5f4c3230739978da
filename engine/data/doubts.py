"""Checking a reading against itself, before anything is reported from it."""

import numpy as np

from engine.arrays import Floats
from engine.data.calibration import Orders
from engine.data.crossing import crossing
from engine.data.events import AMEND, ASK, BID, CANCEL, TRADE, Events
from engine.data.formats import parting
from engine.data.formats.table import Table
from engine.data.ledger import OPEN, Ledger
from engine.data.options import Choice, Question, choices_of
from engine.data.trades import ESTIMATED, Trading
from engine.phrases import phrase

_FEW = 5
"""So few faults are listed, and refuse nothing."""
_IMPOSSIBLE_SHARE, _UNPLACED_SHARE, _COLLIDING_SHARE = 0.1, 0.5, 0.05
_STANDARD_ERRORS = 4.5
"""A true ψ of 0 lies this far below 0 in 3 logs of a million."""
_CLUMP_SHARE, _CLUMP_GAP = 0.08, 1.6
_MARKETS_CHECKED = 20


def _doubt(table: Table, text: str) -> None:
    if table.options.doubts == "accept":
        table.record.assume(
            phrase("Measured in spite of a doubt: {doubt}", doubt=text), "doubts", "refuse"
        )
        return
    spare = [column.header for column in table.spare().values()][:8]
    choices: list[Choice] = [*map(parting.as_market, spare), *choices_of("doubts", "accept")]
    question = phrase(
        "{doubt} If a column tells markets apart, name it in the option markets. To measure the "
        "file as it is, set the option doubts to accept",
        doubt=text,
    )
    raise Question(question, "markets" if spare else "doubts", choices)


def cancels_are_whole(events: Events, ledger: Ledger) -> bool:
    """Whether the sizes on cancel rows are filler: what they would leave is never seen again."""
    partly = ledger.partly_cancelled
    lingering = (ledger.fate[partly] == OPEN).sum()
    return bool(
        partly.size > 2 * _FEW
        and lingering > 0.9 * partly.size
        and (ledger.fate != OPEN).any()
        and partly.size > 0.2 * (events.event == CANCEL).sum()
    )


def check_log(table: Table, events: Events, ledger: Ledger) -> None:
    orders, trades = ledger.enter.size, int((events.event == TRADE).sum())
    if ledger.changed_sides > max(_FEW, _COLLIDING_SHARE * orders):
        text = phrase(
            "Ids collide: {count:,} of {orders:,} new orders take the name of one that still rests "
            "(first in row {row:,}). The ids may have been rounded or cut, or belong to several "
            "books.",
            count=ledger.replacing.size,
            orders=orders,
            row=int(events.row[ledger.enter[ledger.replacing[0]]]),
        )
        _doubt(table, text)
    _check_amendments(table, events, ledger)
    impossible = sum(one.total for one in ledger.impossible_trades)
    if impossible > max(_FEW, _IMPOSSIBLE_SHARE * trades):
        text = phrase(
            "The log does not add up: {count:,} of its {trades:,} trades cannot have happened as "
            "it is read. {worst}",
            count=impossible,
            trades=trades,
            worst=max(ledger.impossible_trades, key=lambda one: one.total).text,
        )
        _doubt(table, text)
    # A log that begins in mid-session names older orders at first.
    older = min(4 * _FEW, 0.9 * trades)
    if (
        ledger.unplaced_trades > max(_FEW, older, _UNPLACED_SHARE * trades)
        and not events.inferred.any()
    ):
        text = phrase(
            "The log does not add up: {count:,} of its {trades:,} trades name an order that it "
            "never placed. The trades must name orders, not people, and spell them alike.",
            count=ledger.unplaced_trades,
            trades=trades,
        )
        _doubt(table, text)


def _check_amendments(table: Table, events: Events, ledger: Ledger) -> None:
    amendments = int((events.event == AMEND).sum())
    if ledger.unplaced_amendments > max(_FEW, _UNPLACED_SHARE * amendments):
        text = phrase(
            "The log does not add up: {count:,} of its {amendments:,} amendments name an order "
            "that it never placed. An amendment must keep its order's id.",
            count=ledger.unplaced_amendments,
            amendments=amendments,
        )
        _doubt(table, text)


def check_psi(table: Table, trading: Trading, events: Events, ledger: Ledger) -> None:
    if trading.below_zero > _STANDARD_ERRORS:
        text = phrase(
            "Trades strongly favour worse prices (ψ = {psi:.3g}), which no market does. The file "
            "may mix several books, or lack the rows in which orders leave.",
            psi=trading.psi,
        )
        _doubt(table, text)
    elif trading.verdict == ESTIMATED and table.options.lifetime is None:
        _check_crossing(table, trading, events, ledger)


def _check_crossing(table: Table, trading: Trading, events: Events, ledger: Ledger) -> None:
    found = crossing(ledger, trading.ghost_orders)
    if found is None or found.stuck.size < 2 * _FEW:
        return
    if found.shows_books(trading.took_best / trading.with_choice):
        text = phrase(
            "Orders trade as they arrive, yet at least {count:,} stay crossed and do not trade "
            "(first in row {row:,}). The file may mix several books, or lack the rows in which "
            "orders leave.",
            count=found.stuck.size,
            row=int(events.row[ledger.enter[found.stuck]].min()),
        )
        _doubt(table, text)
    else:
        text = phrase(
            "Orders trade as they arrive, while others stay crossed, so this is taken to be a "
            "board whose offers are taken by hand. If it mixes several books instead, ψ is too low."
        )
        table.record.assume(text)


def check_prices(table: Table, events: Events, orders: Orders) -> None:
    """Prices in separate clumps at the same time, on both sides, are several markets."""
    market = events.market[orders.at]
    bounds = np.searchsorted(market, np.arange(market[-1] + 2))
    for own in np.argsort(-np.diff(bounds))[:_MARKETS_CHECKED]:
        rows = slice(bounds[own], bounds[own + 1])
        sides = [orders.price[rows][orders.side[rows] == side] for side in (ASK, BID)]
        gaps = [_gap(prices) for prices in sides if prices.size >= 20]
        if len(gaps) == 2 and all(gaps) and (gap := gaps[0]):
            text = phrase(
                "Prices lie in separate clumps, near {low:.6g} and near {high:.6g}, as those of "
                "two goods, currencies or units do.",
                low=gap[0],
                high=gap[1],
            )
            _doubt(table, text)
            return


def _gap(prices: Floats) -> tuple[float, float] | None:
    """The middles of two clumps with next to nothing between them, if the rows mix the two."""
    prices = prices[:: prices.size // 20_000 + 1]
    ranked, least = np.sort(prices), max(_FEW, int(_CLUMP_SHARE * prices.size))
    # The thinnest stretch is the widest that holds so few prices.
    across = 2 + prices.size // 50
    inner = ranked[least - 1 : ranked.size - least + 1]
    widths = inner[across:] - inner[:-across]
    at = least - 1 + int(np.argmax(widths))
    low, high = ranked[: at + 1], ranked[at + across :]
    if min(np.unique(clump).size for clump in (low, high)) < _FEW:
        return None
    # Further clumps may lie beyond, so each is measured by its nearest part.
    near = low[-max(least, low.size // 2) :], high[: max(least, high.size // 2)]
    spread = np.mean([np.ptp(np.quantile(part, (0.1, 0.9))) for part in near])
    step = np.median(np.diff(np.unique(ranked)))
    # Few prices leave wide gaps by chance.
    if widths.max() <= max((_CLUMP_GAP + 40 / prices.size) * spread, 6 * step):
        return None
    if np.count_nonzero(np.diff(prices >= high[0])) < 8:
        return None  # The price jumped.
    return float(np.median(low)), float(np.median(high))
