"""A fit as a notebook shows it: one row of figures, or a small table."""

from html import escape
from typing import TYPE_CHECKING, Any

from engine.data import notes, wording
from engine.data.measurement import Measurement
from engine.tables import html_table

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]

_OF_THE_MARKET = (
    *("psi", "psi_low", "psi_high", "psi_sigma", "psi_sigma_low", "psi_sigma_high"),
    *("kappa", "sigma", "reference", "duration"),
)
_OF_A_SIDE = ("orders", "phi", "delta", "lam", "offset", "sigma")


def as_frame(report: dict[str, Any]) -> "DataFrame":
    from pandas import DataFrame  # Slow to load, and most fits are never asked for a frame.

    figures = {name: report[name] for name in _OF_THE_MARKET}
    for name in _OF_A_SIDE:
        figures |= {f"{name}_{side}": report[f"{side}s"][name] for side in ("ask", "bid")}
    frame = DataFrame([figures], dtype=float).astype({"orders_ask": int, "orders_bid": int})
    frame.insert(0, "verdict", report["verdict"])
    return frame.assign(time_unit=report["time_unit"])


def as_html(measured: Measurement) -> str:
    rows = [row if row[-1] else row[:-1] for row in wording.parameters(measured)]
    table = html_table(wording.headline(measured), rows, head=("", "asks, or both", "bids"))
    texts = [
        " ".join(wording.findings(measured)),
        " ".join([notes.how_read(measured), *notes.set_aside(measured)]),
        "Print the fit for the full report, with each assumption made in reading the file.",
    ]
    # The classes keep Jupyter from reading the dollar signs of a user's file as mathematics.
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in texts)
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{paragraphs}</div>'
