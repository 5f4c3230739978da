"""A figure of the paper as HTML, for both the Paper page and the report.

Plots are rendered once and travel inside the HTML, where assets/scripts/paper.js shows and
restyles them. A further viewer therefore costs the server some text, and no Bokeh models.
"""

import json
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2
from bokeh.embed import json_item
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from dashboard.core.files import ASSETS, asset_text
from dashboard.plots import paper_figures, paper_texts
from dashboard.plots.holoviews import render
from dashboard.plots.style import PRESENTING_TYPE_PIXELS, TYPE_PIXELS, style_figure
from dashboard.ui.theme import LIGHT
from engine.studies.paper import annealing
from engine.studies.paper.comparisons import percent
from engine.studies.paper.records import Check, Experiment, Figure, Plot

PLOT_NAMES = {
    "totals": "Totals over time",
    "profiles": "Profiles",
    "descent": "Descent of F",
    "potentials": "Chemical potentials",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def script() -> str:
    """JavaScript that must have run for the cards' plots to appear."""
    look = {
        "roles": {colour: role for role, colour in LIGHT._asdict().items()},
        "type": f"{TYPE_PIXELS}px",
        "presentingType": f"{PRESENTING_TYPE_PIXELS}px",
    }
    return f'((LOOK) => {{\n"use strict";\n{asset_text("scripts/paper.js")}}})({json.dumps(look)});'


@cache
def heading(number: int) -> Markup:
    """The part of a card that needs no computing."""
    return _macros().heading(number, paper_texts.CARDS[number])


def awaited(number: int, words: str) -> Markup:
    return heading(number) + _macros().awaited(words)


def card(figure: Figure) -> Markup:
    """It takes some tenths of a second."""
    plots = [(plot.kind, _plot_json(plot)) for plot in figure.plots]
    title = paper_texts.CARDS[figure.number].title
    return heading(figure.number) + _macros().results(figure, title, plots)


def section(experiment: Experiment, cards: Sequence[Markup], live: bool) -> Markup:
    """An experiment's cards under its title. With `live`, each offers "Open in Live"."""
    numbered = zip(experiment.figures, cards, strict=True)
    title, wide = paper_texts.SECTIONS[experiment.name], experiment is annealing.EXPERIMENT
    return _macros().section(title, numbered, wide, live)


def verdict(figures: Sequence[Figure]) -> str:
    checks = [check for figure in figures for check in figure.checks]
    failed = sum(not check.passed for check in checks)
    if failed:
        return f"{failed} of {len(checks)} checks failed."
    return f"All {len(checks)} checks pass."


def caveat(figures: Sequence[Figure]) -> str:
    differing = " and ".join(str(figure.number) for figure in figures if figure.differences)
    return f"Figures {differing} also show a real gap, which is not judged." if differing else ""


def gap_text(check: Check) -> str:
    """With its sign, unless it is a distance."""
    text = percent(check.gap)
    return f"+{text}" if check.value is not None and text[0].isdigit() else text


def allowed_text(check: Check) -> str:
    if check.low < 0:
        return f"±{percent(check.high)}"
    return f"{'≤' if check.value is None else '0 to'} {percent(check.high)}"


@cache
def environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    made.filters.update(
        math=_math,
        percent=percent,
        gap=gap_text,
        allowed=allowed_text,
        number=_number,
        like_printed=_like_printed,
        prose=_prose,
    )
    made.globals["plot_names"] = PLOT_NAMES
    return made


def _macros() -> Any:
    return environment().get_template("paper_card.html").module


def _plot_json(plot: Plot) -> Markup:
    figure = render(lambda: paper_figures.draw(plot))
    figure.update(sizing_mode="stretch_both", toolbar_inner=True, min_border_right=18)
    style_figure(figure, LIGHT)
    _arrange(figure.legend[0])
    # Inside a script element, "<" alone could end the text early.
    return Markup(json.dumps(json_item(figure), separators=(",", ":")).replace("<", "\\u003c"))


def _arrange(legend: Any) -> None:
    """Asks in the left column and bids in the right, with the other entries under them."""
    columns: list[list[Any]] = [[], []]
    for item in sorted(legend.items, key=lambda item: ", " not in item.label.value):
        label = item.label.value
        side = {"asks,": 0, "bids,": 1}.get(label[:5], int(len(columns[1]) < len(columns[0])))
        columns[side].append(item)
        # Bokeh has one spacing for both rows and columns.
        item.label = {"value": f"{label}\u2003" if side == 0 else label}
    legend.items = columns[0] + columns[1]
    legend.update(location="center", margin=4, padding=0, spacing=0, label_standoff=6)


def _math(latex: str) -> Markup:
    clause = ' class="clause"' if latex.endswith(",") else ""
    markup = convert(latex, display="block").replace("<math", f"<math{clause}", 1)
    markup = re.sub("<mo>(?=&#x0222[BC];)", '<mo class="integral">', markup)
    # A browser would set Δ and the differential d in italics, like any lone letter.
    return Markup(re.sub("<mi>(?=&#x00394;|&#x00064;)", '<mi mathvariant="normal">', markup))


def _number(value: float) -> str:
    if abs(value) >= 0.01:
        return f"{value:#.4g}".rstrip(".")
    mantissa, exponent = f"{value:.3e}".split("e")
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def _like_printed(check: Check) -> str:
    """Our value with the paper's power of ten, and a digit or two more."""
    digits, space, power = check.printed.partition(" ")
    return f"{float(digits) * (1 + check.gap):.{3 if power else 2}f}{space}{power}"


def _prose(text: str) -> Markup:
    """Subscripts, and no line break between a number and its symbol or unit."""
    unbroken = re.sub(r" (?=[=%σ−]|bins|runs|s\.d)|(?<=[=−]) ", "\u00a0", str(escape(text)))
    return Markup(re.sub(r"_([ab])\b", r"<sub>\1</sub>", unbroken))
