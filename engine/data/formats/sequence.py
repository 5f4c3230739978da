"""Putting events in the order in which they happened, market by market, on a clock that rises."""

import numpy as np

from engine.arrays import Counts, Floats
from engine.data.events import Events, Flags, last_where
from engine.data.formats.parting import soundness
from engine.data.formats.table import FEW_ROWS, Table
from engine.data.options import Question, choices_of
from engine.data.reading import limits
from engine.data.reading.clocks import DATE
from engine.data.reading.dates import DAY
from engine.data.record import skip
from engine.phrases import phrase, plural

_LEAST_ROWS = 20
"""Fewer rows cannot show that one of their times is odd."""
_STRAY_SHARE = 0.02
_LONG_GAP = 0.8
"""Gaps that take this share of the span would set the rates by themselves."""


def _steps(events: Events) -> Floats:
    return np.where(np.diff(events.market) == 0, np.diff(events.time), 0)


def _group(events: Events) -> None:
    if (np.diff(events.market) < 0).any():
        events.keep(np.argsort(events.market, kind="stable"))


def order_adverts(table: Table, events: Events) -> None:
    _group(events)
    steps = _steps(events)
    if min((steps < 0).sum(), (steps > 0).sum()) <= 0.1 * np.count_nonzero(steps):
        _unwrap(table, events)
    _mend_strays(table, events, is_log=False)
    events.keep(np.lexsort((events.time, events.market)))


def order_log(table: Table, events: Events) -> None:
    """Rows say what the clock cannot, so they are sorted by time only if the user says so."""
    _group(events)
    way = table.options.rows
    if way != "unsorted":
        _unwrap(table, events)
    _mend_strays(table, events, is_log=True)
    steps = _steps(events)
    if way == "unsorted":
        events.keep(np.lexsort((events.time, events.market)))
    elif way in ("newest-first", "countdown") or (
        not way and (steps < 0).sum() > (steps > 0).sum()
    ):
        _turn(table, events)
    if way == "rounds":
        _part_at_restarts(events)
    if (_steps(events) < 0).any():
        _mend_jitter(table, events)


def _unwrap(table: Table, events: Events) -> None:
    """A clock that passes midnight, or a stopwatch the hour, starts again."""
    steps = _steps(events) if table.clock.periods else np.zeros(0)
    sign = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    for period in table.clock.periods:
        wraps = (sign * steps < -0.75 * period) & (sign * steps > -period)
        if wraps.any() and np.ptp(events.time) <= period:
            turns = np.append(0, np.cumsum(wraps.astype(int) - (sign * steps > 0.75 * period)))
            first = last_where(np.diff(events.market, prepend=-1) != 0)
            events.time = events.time + sign * period * (turns - turns[first])
            table.record.assume(
                phrase(
                    "The clock runs on where it starts again, as at midnight (row {row:,}).",
                    row=int(events.row[1:][wraps][0]),
                )
            )
            return


def _turn(table: Table, events: Events) -> None:
    """A clock that falls down the file. The right order is the one in which the log adds up."""
    down = np.arange(len(events))
    orders: list[tuple[str, Counts]] = [
        ("newest-first", np.lexsort((-down, events.market))),
        # A spreadsheet that sorts by time leaves the rows of one time as they were.
        ("newest-first", np.lexsort((events.time, _runs(events), events.market))),
        ("countdown", down),
    ]
    orders = [one for one in orders if table.options.rows in (None, one[0])]
    scores = [soundness(log := events[order], log.market).references for _, order in orders]
    way, order = orders[int(np.argmax(scores))]
    events.keep(order)
    if way == "countdown":
        events.time = events.time.max() - events.time
        table.record.assume(phrase("The clock shows the time left."), "rows", "newest-first")
    else:
        table.record.assume(phrase("The newest row comes first."), "rows", "countdown")


def _runs(events: Events) -> Counts:
    """Falls at each restart of a falling clock, so that sorting mixes no rounds."""
    return -np.append(0, np.cumsum(_steps(events) > 0.5 * np.ptp(events.time)))


def _part_at_restarts(events: Events) -> None:
    restarts = _steps(events) < -0.25 * np.ptp(events.time)
    events.market = np.append(0, np.cumsum(restarts | (np.diff(events.market) != 0))).astype(
        np.int32
    )
    limits.check_parts(int(events.market[-1]))
    events.market_names = [str(number + 1) for number in range(events.market[-1] + 1)]


def _strays(time: Floats, market: np.ndarray) -> Flags:
    """A few rows far beyond all the others, such as a date with the wrong year."""
    few = max(1, int(_STRAY_SHARE * time.size))
    low, high = np.partition(time, (few, time.size - 1 - few))[[few, time.size - 1 - few]]
    if max(low - time.min(), time.max() - high) <= 0.5 * (high - low) or low == high:
        return np.zeros(time.size, bool)
    moments = np.unique(time)
    gaps = np.diff(moments)
    inner = gaps[(moments[:-1] >= low) & (moments[1:] <= high)]
    wide = gaps > max(0.5 * (high - low), 5 * np.quantile(inner, 0.9))
    start = moments[1:][wide & (moments[1:] <= low)].max(initial=-np.inf)
    end = moments[:-1][wide & (moments[:-1] >= high)].min(initial=np.inf)
    far = (time < start) | (time > end)
    # A small market may have a time of its own.
    return far & (np.bincount(market, far) < 0.5 * np.bincount(market))[market]


def _mend_strays(table: Table, events: Events, is_log: bool) -> None:
    if len(events) < _LEAST_ROWS or table.options.gaps == "keep":
        return
    far = _strays(events.time, events.market)
    if not far.any():
        return
    steps = _steps(events)
    span = np.ptp(events.time[~far])
    if (steps >= 0).all() or (steps <= 0).all():
        # In its right place by time, it may be true. Only a far greater gap says otherwise.
        far &= np.abs(events.time - np.median(events.time)) > (10 if is_log else 3) * span
        if not far.any():
            return
    rest = _steps(events[~far])
    reason = phrase("the time is far from all the others")
    if is_log or (rest >= 0).all() or (rest <= 0).all():
        places = np.flatnonzero(~far)
        above = places[np.maximum(np.searchsorted(places, np.flatnonzero(far)) - 1, 0)]
        below = places[np.minimum(np.searchsorted(places, np.flatnonzero(far)), places.size - 1)]
        events.time[far] = events.time[
            np.where(events.market[above] == events.market[far], above, below)
        ]
        text = phrase(
            "{rows} The time of the row beside it is used.",
            rows=skip(reason, events.row[far])[0].text,
        )
        table.record.assume(text, "gaps", "keep")
    else:
        table.record.skip(reason, events.row[far])
        table.record.assume(
            phrase("A time far from all the others is a typing error."), "gaps", "keep"
        )
        events.keep(~far)


def _mend_jitter(table: Table, events: Events) -> None:
    """Times a little out of order are the clock's fault, and the rows are right."""
    steps = _steps(events)
    bounds = np.flatnonzero(np.diff(events.market)) + 1
    parts = np.split(events.time, bounds)
    raised = np.concatenate([np.maximum.accumulate(part) for part in parts])
    lowered = np.concatenate([np.minimum.accumulate(part[::-1])[::-1] for part in parts])
    mended = min(raised, lowered, key=lambda time: np.count_nonzero(time != events.time))
    moved = np.abs(mended - events.time)
    span = max(np.ptp(part) for part in parts)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0
    slight = moved.max() <= max(0.005 * span, min(3 * usual, 0.05 * span))
    lone = np.count_nonzero(moved) <= FEW_ROWS and len(events) >= 5 * _LEAST_ROWS
    # Bitstamp's feed is in order, whatever the collector's clock says.
    trusted = table.options.rows == "oldest-first" or (
        table.format == "bitstamp" and moved.max() <= 0.05 * span
    )
    if not ((slight and len(events) >= _LEAST_ROWS) or lone or trusted):
        at = int(np.argmin(steps))
        text = phrase(
            "Row {row:,} has an earlier time than row {before:,}. An event log lists events in the "
            "order in which they happened, with a market column if it holds several books. "
            "Otherwise set the option rows to rounds or unsorted",
            row=int(events.row[at + 1]),
            before=int(events.row[at]),
        )
        raise Question(text, "rows", choices_of("rows", "rounds", "unsorted"))
    events.time = mended
    text = plural(
        "The clock steps back in {count} row. The order of the rows is trusted.",
        "The clock steps back in {count:,} rows. The order of the rows is trusted.",
        int((steps < 0).sum()),
    )
    table.record.assume(text, "rows", "unsorted")


def _are_few(long: Flags) -> bool:
    """Whether the gaps are few, or few rows lie beyond them. Many sessions are just a rhythm."""
    return bool(long.sum() <= FEW_ROWS or np.bincount(np.cumsum(long)).max() > 0.75 * long.size)


def _has_straggler(steps: Floats, usual: float) -> bool:
    """Whether a row or two lie weeks before or after a busy file, as with a mistyped month."""
    at = int(np.argmax(steps))
    beyond = min(at + 1, steps.size - at)
    far = steps[at] > max(10 * DAY, 10 * usual, steps.sum() / 3)
    return bool(far and beyond <= min(FEW_ROWS, 0.01 * steps.size))


def check_gaps(table: Table, events: Events) -> None:
    """Ask where a few gaps make up nearly all of the span, and close them if told to."""
    steps = _steps(events)
    gaps = steps[steps > 0]
    if table.options.gaps == "keep" or gaps.size < 4 or len(events) < _LEAST_ROWS:
        return
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    long = steps > max(20 * usual, 0.02 * gaps.sum())
    straggles = table.clock.kind == DATE and _has_straggler(steps, usual)
    long[np.argmax(steps)] |= straggles
    if long.any() and table.options.gaps == "close":
        events.time = events.time - np.append(0, np.cumsum(np.where(long, steps - usual, 0)))
        table.record.assume(phrase("Long gaps in time do not count."), "gaps", "keep")
    elif (steps[long].sum() > _LONG_GAP * gaps.sum() and _are_few(long)) or straggles:
        at = int(np.argmax(steps))
        text = phrase(
            "Nothing happens between row {before:,} and row {after:,}, for {share:.0f}\u00a0% of "
            "the file's span, and that would set every rate. Correct the date if it is mistyped, "
            "or set the option gaps to close or keep",
            before=int(events.row[at]),
            after=int(events.row[at + 1]),
            share=float(100 * steps[at] / gaps.sum()),
        )
        raise Question(text, "gaps", choices_of("gaps", "close", "keep"))
