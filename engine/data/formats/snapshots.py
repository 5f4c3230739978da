"""Repeated snapshots of a board. An advert arrives once, however often it is listed."""

import numpy as np

from engine.arrays import Counts, Floats
from engine.checks import brief
from engine.data.events import NO_ORDER, Events, Flags, mixed
from engine.data.formats.layout import Roles, by_headers
from engine.data.formats.table import Table
from engine.data.options import Question, choices_of
from engine.data.reading.clocks import DATE
from engine.data.reading.names import read_names
from engine.data.reading.sheet import Sheet
from engine.phrases import phrase, plural

_RELISTED = 0.25
"""This share of a board's rows, at least, was also in the snapshot before."""
_FEW_RELISTED = 0.02
"""This share is enough, where a column gives each advert an id."""
_LEAST_ROWS = 4
_ONE_VISIT = 10
"""Seconds. A file this short is one snapshot, whose times are the scraper's and give no rate."""


def recognise(sheet: Sheet) -> Roles | None:
    """Binance's P2P board. Any other is found by its rows, among adverts."""
    for prefix in ("", "adv."):
        for trader in ("nickName", "advertiser.nickName"):
            headers = {"side": f"{prefix}tradeType", "price": f"{prefix}price", "trader": trader}
            if found := by_headers(sheet, headers):
                return found
    return None


def _snapshots(time: Floats) -> list[Counts]:
    """Ways to number the snapshots, coarsest first: a scraper stamps each row as it gets it."""
    moments, where = np.unique(time, return_inverse=True)
    gaps = np.diff(moments)
    ranked = np.unique(gaps)
    pauses = [*ranked[1:][ranked[1:] > 5 * ranked[:-1]][::-1][:4], 0]
    ways = (np.append(0, np.cumsum(gaps >= pause))[where] for pause in pauses)
    return [way for way in ways if way.max() < time.size / _LEAST_ROWS and (way > 0).mean() > 0.25]


def _repeats(key: Counts, snapshot: Counts) -> tuple[float, float]:
    """The shares of rows that repeat one of the snapshot before, and one of their own."""
    order = np.lexsort((snapshot, key))
    steps = np.diff(snapshot[order])[np.diff(key[order]) == 0]
    return (steps == 1).sum() / np.count_nonzero(snapshot), (steps == 0).sum() / key.size


def _naming_columns(table: Table) -> list[int]:
    places = [table.roles[role] for role in ("order", "trader") if role in table]
    return places + [i for i, one in table.spare().items() if len(set(one.sample)) > 10][:8]


def _identities(table: Table, events: Events, rows: Counts) -> list[tuple[int | None, Counts]]:
    """What may tell one advert from another, as (column, key), the surest first."""
    quote = mixed(events.price[rows], events.side[rows], events.market[rows])
    found: list[tuple[int | None, Counts]] = []
    for place in _naming_columns(table):
        if (names := read_names(table.sheet.columns[place])[rows]).min() > NO_ORDER:
            if place == table.roles.get("order"):
                found.append((place, mixed(names, events.side[rows], events.market[rows])))
            found.append((place, mixed(names, quote)))
    return [*found, (None, mixed(events.size[rows], quote)), (None, quote)]


def first_sightings(table: Table, events: Events, usable: Flags) -> Flags:
    """The rows to keep. If the table is a board, their times become those of their snapshots."""
    rows = np.flatnonzero(usable)
    told = table.format == "snapshots"
    if told and table.clock.kind == DATE and np.ptp(events.time[rows]) < _ONE_VISIT:
        events.time[rows] = events.time[rows].min()
    ways = _snapshots(events.time[rows])
    for place, key in _identities(table, events, rows) if ways else ():
        for snapshot in ways:
            relisted, doubled = _repeats(key, snapshot)
            named = place in (table.roles.get("order", -1), table.roles.get("trader", -1))
            # Adverts with few prices repeat by chance, but then half as often within a day.
            excess = (relisted - 2 * doubled) * np.sqrt(rows.size)
            least = 0.05 if told else _RELISTED
            if (
                _FEW_RELISTED < relisted < least
                and relisted * rows.size > 2 * _LEAST_ROWS
                and not doubled
            ):
                least = 0 if _names_one_advert(table, events, rows, place) else least
            if relisted < least or doubled > relisted / 3:
                continue
            if not (named or told) and least and excess < 3:
                continue
            repriced = named and not _keeps_its_price(key, events.price[rows])
            if repriced and doubled > relisted / 50:
                continue
            unsure = place is None or repriced or (not named and doubled > relisted / 12)
            if unsure and not told:
                text = phrase(
                    "{share:.0f}\u00a0% of the rows repeat one of the time before, so the file "
                    "seems to hold snapshots of a board or of a book's levels, not arrivals. Set "
                    "the option format to snapshots, which counts each offer once, or to adverts",
                    share=100 * relisted,
                )
                raise Question(text, "format", choices_of("format", "snapshots", "adverts"))
            return _collapse(table, events, rows, place, key, snapshot)
    return _without_copies(table, events, usable)


def _names_one_advert(table: Table, events: Events, rows: Counts, place: int | None) -> bool:
    """Whether each name in the column has one side and price, as an id has and a person has not."""
    if place is None:
        return False
    names = read_names(table.sheet.columns[place])[rows]
    quotes = np.unique(mixed(names, events.price[rows], events.side[rows])).size
    return bool(rows.size / 2 < quotes <= 1.02 * np.unique(names).size)


def _without_copies(table: Table, events: Events, usable: Flags) -> Flags:
    """A scrape may date each advert by when it was posted, and so repeat its whole row."""
    rows = np.flatnonzero(usable)
    terms = mixed(*(part[rows] for part in (events.time, events.price, events.side, events.market)))
    if rows.size < 20 or np.unique(terms).size > (1 - _FEW_RELISTED) * rows.size:
        return usable
    for place in _naming_columns(table):
        column = table.sheet.columns[place]
        names = read_names(column)[rows]
        first = np.unique(mixed(names, terms), return_index=True)[1]
        least = _FEW_RELISTED if _names_one_advert(table, events, rows, place) else _RELISTED
        most = min((1 - least) * rows.size, rows.size - _LEAST_ROWS, 1.05 * np.unique(names).size)
        if first.size <= most:
            if place not in table.roles.values():
                table.uses[place] = "order"
            text = phrase(
                "Rows with the same {name}, time, side and price are one advert.",
                name=brief(column.header),
            )
            table.record.assume(text, "format", "adverts")
            again = np.delete(rows, first)
            table.record.skip(phrase("lists an advert again"), events.row[again])
            usable[again] = False
            break
    return usable


def _keeps_its_price(key: Counts, price: Floats) -> bool:
    """An id that comes back with another price each day may be a person, not an advert."""
    order = np.argsort(key, kind="stable")
    return bool((np.diff(price[order])[np.diff(key[order]) == 0] == 0).mean() > 0.5)


def _collapse(
    table: Table, events: Events, rows: Counts, place: int | None, key: Counts, snapshot: Counts
) -> Flags:
    order = np.lexsort((snapshot, key))
    first = np.zeros(rows.size, bool)
    first[order[np.append(True, np.diff(key[order]) != 0)]] = True
    starts = np.full(snapshot.max() + 1, np.inf)
    np.minimum.at(starts, snapshot, events.time[rows])
    events.time[rows] = starts[snapshot]
    table.format = "snapshots"
    text = phrase(
        "The file holds {snapshots:,} snapshots of a board, with {adverts:,} different adverts. "
        "Each counts once, when it is first listed.",
        snapshots=starts.size,
        adverts=int(first.sum()),
    )
    if place is not None:
        if place not in table.roles.values():
            table.uses[place] = "order"
        name = brief(table.sheet.headers[place])
        text = phrase("{counted} Column {name} tells them apart.", counted=text, name=name)
    table.record.assume(text, "format", "adverts")
    table.record.skip(phrase("lists an advert again"), events.row[rows[~first]])
    fresh = np.bincount(snapshot[first], minlength=starts.size)
    if fresh[0] > max(2 * fresh[1:].mean(), 0.02 * fresh.sum()) and fresh[1:].any():
        first &= snapshot > 0
        reason = plural(
            "was on the board before the first snapshot",
            "were on the board before the first snapshot",
            int(fresh[0]),
        )
        table.record.skip(reason, events.row[rows[snapshot == 0]])
    keep = np.zeros(len(events), bool)
    keep[rows[first]] = True
    return keep
