"""The public way to measure a market."""

from dataclasses import dataclass, field
from typing import Any

from engine.data import report
from engine.data.layout import Columns, locate
from engine.data.measurement import measure
from engine.data.simulation import simulation
from engine.data.source import Source
from engine.market import Market


@dataclass(frozen=True)
class Fit:
    """What a file says of its market. `print` it for the report in words.

    verdict: "estimated", "order-book" or "not-identified".
    psi, psi_low, psi_high: ψ per unit of price and its 95 % likelihood interval; None where there
        is no finite value. They may be negative, which a Market's ψ may not.
    market: the fitted market, ready to simulate. `report["simulation"]` gives its unit of time
        and says what was assumed.
    report: every figure, as `market-continuum fit --json` prints it.
    """

    verdict: str
    psi: float | None
    psi_low: float | None
    psi_high: float | None
    market: Market = field(repr=False)
    report: dict[str, Any] = field(repr=False)
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


def fit(
    source: Source,
    *,
    columns: Columns | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> Fit:
    """Measure a market from a file of adverts or an event log: CSV, TSV or xlsx, gzipped or not.

    source: the file's path, or its bytes.
    columns: headers for roles that are not recognised, as in {"price": "Tipo de cambio"}. None
        for a header says that no column plays the role.
    decimal: "point" or "comma", for a file in which 1.234 or 1,234 could be read two ways.
    dates: "day-first" or "month-first", for a file in which 01/02/2024 could.

    A file that is broken, ambiguous or past the limits raises ValueError.
    """
    measured = measure(*locate(source, columns), decimal, dates)
    fitted = simulation(measured)
    figures = report.as_dict(measured)
    figures["simulation"] = {"time_step": fitted.time_step, "assumed": fitted.assumed}
    return Fit(
        measured.verdict,
        figures["psi"],
        figures["psi_low"],
        figures["psi_high"],
        fitted.market,
        figures,
        report.as_text(measured),
    )
