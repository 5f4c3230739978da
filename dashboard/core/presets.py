"""The markets in the Preset menu."""

from dataclasses import replace
from typing import NamedTuple

from dashboard.core.scenario import OPENING_MARKET
from engine import PRESETS, Market
from engine.data.cuba import CUBA_JANUARY_2024, CUBA_NOTE
from engine.phrases import phrase


class Preset(NamedTuple):
    label: str
    market: Market
    note: str = ""


MENU = {
    "opening": Preset(phrase("Opening bazaar"), OPENING_MARKET),
    "informal": Preset(phrase("Paper: informal"), PRESETS["informal"]),
    "formal": Preset(phrase("Paper: formal"), PRESETS["formal"]),
    "small": Preset(phrase("Paper: small"), PRESETS["small"]),
    "cuba": Preset(phrase("Cuba, January 2024"), CUBA_JANUARY_2024, CUBA_NOTE),
}


def chosen(market: Market, name: str) -> Market:
    """The preset's market, on the viewer's bins, so that the run can go on without a restart."""
    return replace(MENU[name].market, bins=market.bins)


def matching(market: Market) -> str:
    """The name of the preset that this market is, or "" if it is none."""
    return next(
        (name for name, preset in MENU.items() if _but_bins(preset.market) == _but_bins(market)), ""
    )


def _but_bins(market: Market) -> dict[str, object]:
    return {name: value for name, value in vars(market).items() if name not in ("bins", "_sides")}
