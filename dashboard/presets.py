"""The markets in the Preset menu."""

from dataclasses import replace
from typing import NamedTuple

from dashboard.scenario import OPENING_MARKET
from engine import PRESETS, Market


class Preset(NamedTuple):
    label: str
    market: Market
    note: str = ""


def _from_paper(name: str) -> Preset:
    # On the opening lattice, so that choosing one changes the running market without a restart.
    market = replace(PRESETS[name], bins=OPENING_MARKET.bins)
    return Preset(f"Paper: {name} market", market)


MENU = {
    "opening": Preset("Bazaar with varied sizes", OPENING_MARKET),
    **{name: _from_paper(name) for name in PRESETS},
}


def chosen(market: Market, name: str) -> Market:
    """The preset's market, on as many bins as the viewer has now."""
    return replace(MENU[name].market, bins=market.bins)


def matching(market: Market) -> str:
    """The name of the preset that this market is, or "" if it is none."""
    return next(
        (name for name, preset in MENU.items() if _but_bins(preset.market) == _but_bins(market)), ""
    )


def _but_bins(market: Market) -> dict[str, object]:
    return {name: value for name, value in vars(market).items() if name not in ("bins", "_sides")}
