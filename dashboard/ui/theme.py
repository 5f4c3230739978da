"""The one theme. The page's CSS variables and the plots' colours are made from it.

A figure is built in the colours of LIGHT. figure.js swaps each for the same role's in the
viewer's theme, so every role needs a colour of its own.
"""

from typing import NamedTuple


class Palette(NamedTuple):
    ask: str
    bid: str
    text: str
    muted: str
    grid: str
    line: str
    """Borders and axes. Bokeh has a CSS variable of its own called --border."""
    surface: str
    """Behind plots and cards."""
    page: str
    accent: str
    good: str
    warning: str
    highlight: str


LIGHT = Palette(
    ask="#D55E00",
    bid="#0072B2",
    text="#1B2430",
    muted="#566170",
    grid="#EBEEF2",
    line="#D5DAE1",
    surface="#FFFFFF",
    page="#F4F5F7",
    accent="#33415C",
    good="#00785A",
    warning="#A3305F",
    highlight="#6B46C1",
)
DARK = Palette(
    ask="#FF9A52",
    bid="#5CB8F0",
    text="#E9EDF2",
    muted="#A3AEBC",
    grid="#28303B",
    line="#3A4452",
    surface="#1A2029",
    page="#11161D",
    accent="#C9D5EA",
    good="#4FD1A5",
    warning="#F593BA",
    highlight="#C3A6FF",
)
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Noto Sans', 'Liberation Sans', sans-serif"
TYPE_PIXELS = 13
PALETTES = {"light": LIGHT._asdict(), "dark": DARK._asdict()}
