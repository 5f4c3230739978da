"""The Continuum page's names, numbers and sentences."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

import panel as pn

from dashboard import widgets
from engine import Gaussian, Market, StudentT
from engine.market import pair
from engine.studies import continuum, measure


class Observable(NamedTuple):
    label: str
    unit: str
    meaning: str
    scale: float = 1.0
    """From the engine's number to the one shown."""


OBSERVABLES = {
    "depth": Observable("Depth", "orders a side", "Orders that wait, on the average side."),
    "fill_rate": Observable(
        "Fill rate", "% of orders", "The share of orders that leave by trading.", 100
    ),
    "crossed_pairs": Observable(
        "Crossed pairs", "pairs", "Deals that are possible and have not happened."
    ),
    "gain_per_trade": Observable(
        "Gain per trade", "price", "The mean of bid minus ask in a trade."
    ),
    "price_dispersion": Observable(
        "Price dispersion", "price", "The standard deviation of trade prices."
    ),
    "efficiency": Observable(
        "Efficiency", "% of possible gain", "Gains from trade, against clearing at one price.", 100
    ),
    "distance": Observable(
        "Distance from order book",
        "% of its orders",
        "The largest gap between cumulative depth here and in the order-book equation.",
        100,
    ),
}
NO_ORDER_BOOK = (
    "The order book has unit sizes, so it cannot be compared with sides that differ in size. "
    "Set the size ratio λ to 1 on the Live page."
)


def pane(markup: str = "", **settings: Any) -> pn.pane.HTML:
    return widgets.html(markup, "continuum", **settings)


def number(value: float, digits: int = 3) -> str:
    """As the sliders show it: 0.01, 338, 1e10."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    if value != 0 and not 1e-3 <= abs(value) < 1e5:
        return re.sub(r"\.?0*e\+?(-?)0?", r"e\1", f"{value:.{max(digits - 1, 1)}e}")
    rounded = round(value) if abs(value) >= 10**digits else float(f"{value:.{digits}g}")
    return f"{rounded:g}".replace("-", "−")


def estimate(value: float, error: float) -> str:
    known = math.isfinite(value) and math.isfinite(error)
    return f"{number(value)}\u00a0±\u00a0{number(error, 2)}" if known else number(value)


def heading(market: Market) -> str:
    ask_lam, bid_lam = pair(market.lam)
    facts = [f"φ = {_sides(market.phi)}", f"Δ = {_sides(market.delta)}"]
    if market.sizes == "unit":
        facts.append("unit sizes (λ plays no part)")
    else:
        facts.append(f"exponential sizes with ratio λ = {number(ask_lam / bid_lam)}")
    laws = dict.fromkeys(_law(law) for law in pair(market.arrival))
    facts += [" and ".join(laws) + " arrivals", f"σ = {number(market.sigma)}"]
    facts += [f"price offset {_sides(market.offset)}"] if market.offset != 0 else []
    facts += [f"shock {number(market.shock)}"] if market.shock else []
    facts.append(f"{market.bins} bin{'s' * (market.bins > 1)}")
    return (
        "<h2>Every market from bazaar to order book</h2>"
        f'<p class="muted">For your market on the Live page: <b>{", ".join(facts)}</b>.</p>'
    )


def why_not_simulated(market: Market) -> str:
    size = continuum.system_size(market)
    if size > 1e100 or size <= continuum.MAX_SIMULATED_SIZE:
        return "Not simulated: where a side never cancels, no run is known to be long enough."
    return (
        f"Not simulated: at φ/Δ = {number(size)} a run cannot settle within this page's budget, "
        f"which reaches {number(continuum.MAX_SIMULATED_SIZE)}. "
        "The command market-continuum sweep can run for longer."
    )


def about_order_book(market: Market) -> str:
    if measure.as_order_book(market) is None:
        return NO_ORDER_BOOK
    if market.sizes == "unit":
        return ""
    return "The order book has unit sizes; yours are exponential, with one mean for both sides."


def notes(plain: Iterable[str], warnings: Iterable[str] = ()) -> str:
    parts = [f'<p class="note warning">{escape(text)}</p>' for text in warnings if text]
    text = escape(" ".join(filter(None, plain)))
    return "".join(parts) + (f'<p class="note muted">{text}</p>' if text else "")


def key(entries: dict[str, str]) -> str:
    """`entries` are labels by the class of their swatch."""
    spans = (f'<span><i class="{kind}"></i>{label}</span>' for kind, label in entries.items())
    return f'<p class="key">{"".join(spans)}</p>'


def table(summary: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The plots' numbers, for those who cannot see or hover."""
    head = "".join(f'<th scope="col">{cell}</th>' for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return (
        f'<details><summary>{summary}</summary><div class="numbers" tabindex="0" role="region" '
        f'aria-label="{summary}"><table><tr>{head}</tr>{body}</table></div></details>'
    )


def _sides(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{number(value[0])} for asks and {number(value[1])} for bids"
    return number(value)


def _law(law: object) -> str:
    if isinstance(law, StudentT):
        return f"Student's t (ν = {number(law.degrees)})"
    return "Gaussian" if isinstance(law, Gaussian) else "measured"
