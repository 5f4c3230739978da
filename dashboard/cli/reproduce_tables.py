"""The reproduction's data and checks, as CSV files and as text for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from dashboard.pages.paper import wording
from engine.studies.paper.comparisons import percent
from engine.studies.paper.records import Figure, Plot

Table = tuple[Sequence[str], Iterable[Sequence[Any]]]

AXIS_COLUMNS = {
    "totals": ("time", "orders"),
    "profiles": ("price", "density"),
    "descent": ("sweep", "above_minimum"),
    "potentials": ("price", "potential"),
}
CHECK_COLUMNS = ("figure", "check", "result", "value", "reference", "gap", "low", "high", "reason")


def tables(figures: Sequence[Figure]) -> dict[str, Table]:
    """The CSV files, by name."""
    files: dict[str, Table] = {"checks.csv": (CHECK_COLUMNS, _check_rows(figures))}
    for figure in figures:
        for plot in figure.plots:
            header = ("method", "side", *AXIS_COLUMNS[plot.kind], "sd")
            files[f"figure-{figure.number:02}-{plot.kind}.csv"] = header, _plot_rows(plot)
    return files


def summary(figures: Sequence[Figure]) -> str:
    """The table of checks, for a terminal."""
    rows = [("figure", "result", "gap", "allowed", "compared")]
    for figure in figures:
        number = str(figure.number)
        rows += [(number, "differs", percent(gap), "", name) for name, gap in figure.differences]
        for check in figure.checks:
            shares = wording.gap_text(check), wording.allowed_text(check)
            rows.append((number, "pass" if check.passed else "FAIL", *shares, check.name))
    lines = ["{:>6}  {:7} {:>11} {:>10}  {}".format(*row) for row in rows]
    return "\n".join([*lines, f"{wording.verdict(figures)} {wording.caveat(figures)}"])


def _check_rows(figures: Sequence[Figure]) -> Iterator[Sequence[Any]]:
    for figure in figures:
        for name, gap in figure.differences:
            yield figure.number, name, "differs", None, None, gap, None, None, None
        for check in figure.checks:
            numbers = check.value, check.reference, check.gap, check.low, check.high
            result = "pass" if check.passed else "fail"
            yield figure.number, check.name, result, *numbers, check.reason


def _plot_rows(plot: Plot) -> Iterator[Sequence[Any]]:
    for curve in plot.curves:
        spreads = [None] * curve.x.size if curve.sd is None else curve.sd.tolist()
        for point in zip(curve.x.tolist(), curve.y.tolist(), spreads, strict=True):
            yield curve.method, curve.side, *point
