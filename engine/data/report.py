"""A measurement as text for people and as JSON for programs."""

import math
import textwrap
from typing import Any

from engine.data import notes, wording
from engine.data.account import Reading
from engine.data.calibration import Arrivals
from engine.data.measurement import Measurement
from engine.data.record import Decision
from engine.data.simulation import Simulation
from engine.data.trades import Trading
from engine.phrases import joined, phrase

FORMAT_VERSION = 1
_WIDTH = 96


def simulation_note(simulation: Simulation) -> str:
    unit = phrase("One unit of simulated time is {step}.", step=simulation.time_step_name)
    return joined(" ", [unit, *simulation.assumed])


def as_text(measured: Measurement) -> str:
    """The report that the command prints."""

    def wrapped(text: str, bullet: str = "") -> str:
        return textwrap.fill(
            text, _WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet)
        )

    reading = measured.reading
    decided = [*reading.decisions.values(), *reading.assumptions]
    layouts = filter(None, (reading.layout, reading.trades_layout))
    table = [("", "asks", "bids"), *wording.parameters(measured)]
    sections = [
        [
            wrapped(notes.how_read(measured)),
            *(wrapped(notes.columns_read(layout), "- ") for layout in layouts),
            *(wrapped(_with_option(decision), "- ") for decision in decided),
        ],
        [wording.headline(measured), *map(wrapped, wording.findings(measured))],
        [f"{name:32}{ask:12}{bid}".rstrip() for name, ask, bid in table],
        [*map(wrapped, wording.assumption_checks(measured))],
        [
            "Set aside:",
            *(wrapped(note, "- ") for note in notes.set_aside(measured) or ["Nothing."]),
        ],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections).replace("\u00a0", " ")


def _with_option(decision: Decision) -> str:
    return f"{decision.text} [{decision.option}]" if decision.alternatives else decision.text


def as_dict(measured: Measurement, simulation: Simulation) -> dict[str, Any]:
    """The report in JSON's types, with None for every value that is not finite."""
    reading, found, trading = measured.reading, measured.calibration, measured.trading
    psi = (trading.psi, trading.psi_low, trading.psi_high) if trading else (None,) * 3
    delta = trading.delta if trading else (None, None)
    report = {
        "format_version": FORMAT_VERSION,
        "kind": reading.kind,
        "verdict": measured.verdict,
        **dict(zip(("psi", "psi_low", "psi_high"), psi, strict=True)),
        **dict(
            zip(
                ("psi_sigma", "psi_sigma_low", "psi_sigma_high"),
                wording.formality(measured),
                strict=True,
            )
        ),
        "kappa": trading.kappa if trading else None,
        "sigma": found.sigma,
        "reference": found.reference,
        "time_unit": reading.time_unit,
        "duration": found.duration,
        "asks": _side(found.sides[0], delta[0]),
        "bids": _side(found.sides[1], delta[1]),
        "trades": _trades(trading) if trading else None,
        "file": {
            "columns": reading.layout.columns,
            "rows": reading.rows,
            "empty_rows": reading.empty_rows,
            "skipped_rows": sum(one.total for one in reading.skipped),
            "skipped": [
                {"reason": one.reason, "count": one.total, "first_rows": one.first_rows}
                for one in reading.skipped
            ],
            **_reading(reading),
        },
        "notes": [
            *wording.findings(measured),
            *wording.assumption_checks(measured),
            *notes.set_aside(measured),
        ],
        "simulation": {"time_step": simulation.time_step, "assumed": simulation.assumed},
    }
    return _strict(report)


def _reading(reading: Reading) -> dict[str, Any]:
    def decided(decision: Decision) -> dict[str, Any]:
        others = [choice.options for choice in decision.alternatives]
        return {"text": decision.text, "option": decision.option or None, "alternatives": others}

    layout, tape = reading.layout, reading.trades_layout
    return {
        "format": reading.format,
        "container": layout.form,
        "header_row": layout.header_row,
        "column_uses": {h: use or None for h, use in zip(layout.headers, layout.uses, strict=True)},
        "trades_columns": tape.columns if tape else None,
        "markets": len(reading.market_names),
        "decisions": {name: decided(decision) for name, decision in reading.decisions.items()},
        "assumptions": [decided(decision) for decision in reading.assumptions],
        "first_rows": [row._asdict() for row in reading.first_rows],
    }


def _side(side: Arrivals, delta: float | None) -> dict[str, Any]:
    return {
        "orders": side.orders,
        "phi": side.phi,
        "delta": delta,
        "lam": 1 / side.sizes.mean,
        "median_size": side.sizes.median,
        "missing_sizes": side.sizes.missing,
        "sizes_set_aside": side.sizes.set_aside,
        "offset": side.prices.offset,
        "sigma": side.prices.sigma,
        "prices_set_aside": side.prices.set_aside,
    }


def _trades(trading: Trading) -> dict[str, Any]:
    return {
        "count": trading.trades,
        "examined": trading.examined,
        "instant": trading.instant,
        "with_choice": trading.with_choice,
        "best_share": trading.took_best / trading.with_choice if trading.with_choice else None,
        "best_share_by_chance": trading.best_by_chance,
        "tied_better_offer": trading.tied_better,
        "tied_both_orders": trading.both_new,
        "ghost_count": trading.ghost_count,
        "ghosts": [
            {"order": ghost.name, "row": ghost.row, "passed_over": ghost.passed_over}
            for ghost in trading.ghosts
        ],
        "curve": {"psi": trading.curve[0].tolist(), "log_likelihood": trading.curve[1].tolist()},
    }


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return str(value).replace("\u00a0", " ") if isinstance(value, str) else value
