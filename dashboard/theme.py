"""The colours of both themes. The page's CSS variables are made from these."""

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
)
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Noto Sans', 'Liberation Sans', sans-serif"


def css_variables(palette: Palette) -> str:
    return "".join(f"--{name}:{colour};" for name, colour in palette._asdict().items())
