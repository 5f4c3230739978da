"""The Data page's HTML. Jinja escapes every value, so a file's text is only ever text."""

import math
from typing import Any, NamedTuple

import jinja2

from dashboard.core.files import asset_text
from dashboard.pages.data.upload import CHUNK_BYTES
from engine.data import figures, notes, options, report, wording
from engine.data.measurement import Measurement
from engine.data.reading import limits
from engine.data.samples import SAMPLES
from engine.presets import FORMAL_PSI_SIGMA


class Place(NamedTuple):
    """A market on the scale from informal (0) to formal (100)."""

    label: str
    at: float
    low: float
    high: float


def place(measured: Measurement) -> Place | None:
    value, low, high = wording.formality(measured)
    if math.isnan(value):
        return None
    label = f"ψσ > {figures.figure(low)}" if value == math.inf else f"ψσ = {figures.figure(value)}"
    at, start, end = (100 * min(max(x / FORMAL_PSI_SIGMA, 0), 1) for x in (value, low, high))
    return Place(label, at, start, end)


_PARTS: Any = (
    jinja2.Environment(autoescape=True, trim_blocks=True)
    .from_string(
        asset_text("templates/data.html"),
        globals={
            "wording": wording,
            "notes": notes,
            "figures": figures,
            "place": place,
            "simulation_note": report.simulation_note,
            "samples": SAMPLES,
            "roles": options.ROLES,
            "decimals": options.VALUES["decimal"],
            "date_orders": options.VALUES["dates"],
            "max_bytes": limits.MAX_BYTES,
            "max_rows": limits.MAX_ROWS,
            "chunk_bytes": CHUNK_BYTES,
            "formal": FORMAL_PSI_SIGMA,
        },
    )
    .module
)


def part(name: str, *values: object) -> str:
    """One macro of the template."""
    return str(getattr(_PARTS, name)(*values))
