"""The public way to measure a market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from engine.data import report, summary
from engine.data.account import Reading
from engine.data.measurement import Measurement, locate, measure
from engine.data.options import Options
from engine.data.reading.files import Source
from engine.data.simulation import simulation
from engine.market import Market

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]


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
    _measured: Measurement = field(repr=False, compare=False)

    @property
    def reading(self) -> Reading:
        """How the file was read, with the option that corrects each decision."""
        return self._measured.reading

    def to_frame(self) -> "DataFrame":
        """The measured figures as one row, so that `pandas.concat` makes a table of many fits.

        The columns are `verdict`; `psi`, `psi_sigma` and the `_low` and `_high` of each; `kappa`,
        `sigma`, `reference` and `duration`; `orders`, `phi`, `delta`, `lam`, `offset` and `sigma`,
        each with `_ask` and `_bid`; and `time_unit`, which rates are per. Prices and sizes are in
        the file's units. NaN stands for what has no finite value.

        >>> from engine import fit
        >>> adverts = b"date,side,price\\n2024-01-30,sell,288\\n2024-01-31,buy,285\\n"
        >>> fit(adverts).to_frame()[["psi", "phi_ask", "time_unit"]]
           psi  phi_ask time_unit
        0  NaN      0.5       day
        """
        return summary.as_frame(self.report)

    def _repr_html_(self) -> str:
        return summary.as_html(self._measured)

    def __str__(self) -> str:
        return report.as_text(self._measured)


def fit(
    source: Source,
    trades: Source | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    markets: Sequence[str] = (),
    ignore: Sequence[str] = (),
    where: Mapping[str, Sequence[str]] | None = None,
    sides: Mapping[str, str] | None = None,
    events: Mapping[str, str] | None = None,
    clock: str | None = None,
    rows: str | None = None,
    gaps: str | None = None,
    fills: str | None = None,
    cancels: str | None = None,
    lifetime: float | None = None,
    doubts: str | None = None,
    ties: str | None = None,
) -> Fit:
    """Measure a market from adverts, an event log or a published format.

    source: a path, a file's bytes or a pandas DataFrame. Files are CSV, TSV, xlsx, Parquet or
        JSON lines, packed or not.
    trades: a second source, where orders and trades come apart. The two may be in either order.
    columns: headers for roles that are not recognised, as in {"price": "Tipo de cambio"}. None
        for a header says that no column plays the role.
    decimal: "point" or "comma", for a file in which 1.234 or 1,234 could be read two ways.
    dates: "day-first", "month-first" or "year-first", for a file in which 01/02/24 could.
    format, sheet, header: what the file is, which sheet to read, and the header's row.
    markets, ignore, where: columns that part the file, columns to leave out, and rows to use.
    sides, events: what words mean, as in {"S": "ask"} and {"U": "amend"}.
    clock, rows, gaps: how times are written, the order of the rows, and whether long gaps count.
    fills, cancels, lifetime: how orders leave. doubts: "accept" measures a file that does not add
        up. ties: the order of trades at one time. docs/data.md lists the values of each.

    A file that is broken or past the limits raises InputError, a ValueError. One that can be read
    in two ways raises its subclass Question, which names the option that settles it.

    >>> fit(b"date,side,price\\n2024-01-30,sell,288\\n2024-01-31,buy,285\\n").verdict
    'not-identified'
    """
    given = locals()
    options = {option.name: given[option.name] for option in fields(Options)}
    measured = measure(locate([source] if trades is None else [source, trades], Options(**options)))
    fitted = simulation(measured)
    figures = report.as_dict(measured, fitted)
    return Fit(
        measured.verdict,
        figures["psi"],
        figures["psi_low"],
        figures["psi_high"],
        fitted.market,
        figures,
        measured,
    )
