"""Everything slow about a file: reading, fitting and filming. It runs in a worker thread."""

import contextlib
import json
import shlex
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.core import links
from dashboard.core.scenario import Scenario
from dashboard.pages.data import charts
from dashboard.ui.stage import frames
from engine import Market, stationary
from engine.data import playback, report
from engine.data.account import Layout
from engine.data.measurement import Measurement, locate, measure, measure_with_orders
from engine.data.options import Choice, Options, Question, as_flags
from engine.data.simulation import simulation
from engine.data.trades import NOT_IDENTIFIED
from engine.errors import InputError
from engine.phrases import phrase

REPLAY_SAMPLES = 600
REPLAY_BINS = 50
"""One moment of a real book has few orders. On a finer lattice it is a row of needles."""


class File(NamedTuple):
    name: str
    read: Callable[[], bytes]


@dataclass
class Analysis:
    """As far as the work got. Layouts with an error let the viewer put the reading right."""

    names: list[str]
    options: Options
    layouts: list[Layout] = field(default_factory=list)
    error: str = ""
    choices: tuple[Choice, ...] = ()
    measured: Measurement | None = None
    link: str = ""
    simulation_note: str = ""
    charts: dict[str, Any] = field(default_factory=dict)

    @property
    def incomplete(self) -> bool:
        """Whether this could be one half of a pair of orders and trades."""
        if self.measured is None:
            return len(self.names) == 1 and bool(self.layouts)
        return bool(self.measured.trading and not self.measured.trading.trades)

    @property
    def flags(self) -> str:
        given = {name: one for name, one in asdict(self.options).items() if one or one == 0}
        return as_flags(json.loads(json.dumps(given)))  # It takes lists, not tuples.

    @property
    def command(self) -> str:
        names = (f"./{name}" if name.startswith("-") else name for name in self.names)
        return f"market-continuum fit {shlex.join(names)} {self.flags}".strip()


def analyse(files: list[File], options: Options) -> Analysis:
    found = Analysis([file.name for file in files], options)
    try:
        located = locate([file.read() for file in files], options)
        found.layouts = [one for one in (located.layout, located.trades_layout) if one]
        found.measured = measured = measure(located)
    except InputError as error:
        found.error = error.phrase
        found.choices = error.choices if isinstance(error, Question) else ()
        return found
    fitted, reading = simulation(measured), measured.reading
    found.layouts = [one for one in (reading.layout, reading.trades_layout) if one]
    found.link = links.from_scenario(Scenario(market=fitted.market))
    found.simulation_note, found.charts = report.simulation_note(fitted), charts.data(measured)
    return found


def analyse_after(files: list[File], options: Options) -> Analysis:
    """The last file alone, unless it and the one before it are a market's orders and trades."""
    alone = analyse(files[-1:], options)
    pair = analyse(files, options) if alone.incomplete else alone
    return pair if pair.layouts else alone


def analyse_together(files: list[File], options: Options) -> Analysis:
    """Where two files are not seen to be a pair, each still shows its columns, to be named."""
    found = analyse(files, options)
    named = {header: role for role, header in options.columns.items()}
    for file in files if len(files) > 1 and not found.layouts else ():
        with contextlib.suppress(InputError):
            layout = locate([file.read()], Options()).layout
            uses = tuple(map(named.get, layout.headers, layout.uses))
            found.layouts.append(replace(layout, uses=uses))
    return found


def film(files: list[File], options: Options, name: str | None) -> tuple[Any, dict[str, Any]]:
    """What replay.js plays, and what replay.html says of it."""
    measured, events, ledger = measure_with_orders(locate([f.read() for f in files], options))
    if ledger is None:
        raise InputError("Only an event log can be replayed")
    replay = playback.film(measured, events, ledger, name, REPLAY_SAMPLES)
    books = _coarse(np.stack([replay.asks, replay.bids], axis=1))
    drifts = bool(np.ptp(replay.shift))
    level = 0.0 if drifts else replay.shift[0]
    lattice = frames.lattice(replace(replay.market, bins=REPLAY_BINS))
    model, why_none = _settled(measured, replay.market)
    played = {
        "lattice": lattice | {"low": lattice["low"] + level},
        "unit": replay.time_unit,
        "times": replay.times,
        "books": books.astype(np.min_scalar_type(books.max())),
        "model": _coarse(model),
        "trades": np.column_stack([replay.trade_times, replay.trade_prices + level]),
        "counts": replay.trade_counts,
        "best": [replay.best_ask + replay.shift, replay.best_bid + replay.shift],
    }
    said = {"name": replay.name, "names": replay.names, "drifts": drifts, "why_none": why_none}
    totals = {
        "real": books.sum(axis=-1).mean(axis=0).tolist(),
        "model": model.sum(axis=-1).tolist(),
    }
    return played, said | totals | {"assumed": simulation(measured).assumed}


def _coarse(books: Any) -> Any:
    return books.reshape(*books.shape[:-1], REPLAY_BINS, -1).sum(axis=-1)


def _settled(measured: Measurement, market: Market) -> tuple[Any, str]:
    """The fitted model's stationary asks and bids, in orders per bin; or NaN, and the reason."""
    if measured.verdict == NOT_IDENTIFIED:
        reason = phrase("this log does not identify ψ")
    elif measured.trading and not max(measured.trading.delta) > 0:
        reason = phrase("no order in this log is ever cancelled, so the model would never settle")
    else:
        try:
            book = stationary(market, "survival")
            return np.array([book.asks, book.bids]), ""
        except InputError as error:
            reason = error.phrase
    return np.full((2, market.bins), np.nan), reason
