"""The reproduction as files: one HTML page that needs nothing else, and its data as tables."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from bokeh.resources import Resources
from markupsafe import Markup

from dashboard.core.files import asset_text
from dashboard.plots import paper_cards
from dashboard.plots.paper_texts import CITATION, PROFILE_GAP
from dashboard.ui import theme
from engine.studies.paper import EXPERIMENTS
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


def html(figures: Iterable[Figure], seed: int) -> str:
    cards = {figure: paper_cards.card(figure) for figure in figures}
    numbered = {figure.number: card for figure, card in cards.items()}
    sections = [
        paper_cards.section(one, [numbered[number] for number in one.figures], live=False)
        for one in EXPERIMENTS
        if one.figures[0] in numbered
    ]
    styles = "".join(
        asset_text(f"styles/{name}.css") for name in ("controls", "components", "paper")
    )
    return (
        paper_cards.environment()
        .get_template("report.html")
        .render(
            sections=sections,
            cards=cards,
            seed=seed,
            citation=CITATION,
            profile_gap=PROFILE_GAP,
            verdict=paper_cards.verdict(list(cards)),
            caveat=paper_cards.caveat(list(cards)),
            passed=all(check.passed for figure in cards for check in figure.checks),
            theme=theme,
            styles=Markup(styles),
            # Not `render_js`, which adds links to Panel's scripts once that is imported.
            bokeh=Resources("inline", components=["bokeh"], log_level="warn").js_raw,
            script=Markup(paper_cards.script()),
        )
    )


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
            shares = paper_cards.gap_text(check), paper_cards.allowed_text(check)
            rows.append((number, "pass" if check.passed else "FAIL", *shares, check.name))
    lines = ["{:>6}  {:7} {:>11} {:>10}  {}".format(*row) for row in rows]
    return "\n".join([*lines, f"{paper_cards.verdict(figures)} {paper_cards.caveat(figures)}"])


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
