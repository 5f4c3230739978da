"""The look that every Bokeh figure shares."""

from typing import Any

from dashboard.theme import FONT, Palette

TYPE_PIXELS, PRESENTING_TYPE_PIXELS = 13, 17
TOOLBAR = {"--bokeh-icon-color": "var(--muted)"}
# Bokeh's own is a white bar across the whole plot. This one has room for five tools.
TOOLBAR_OVER_PLOT = {
    "max-width": "172px",
    "justify-content": "center",
    "margin": "0 auto",
    "opacity": "1",
    "background-color": "var(--page)",
    "border-radius": "0.4rem",
}


def style_figure(figure: Any, palette: Palette, presenting: bool = False) -> None:
    """Colour a figure's frame, axes, legends and colour bars. Glyphs are the caller's."""
    size = f"{PRESENTING_TYPE_PIXELS if presenting else TYPE_PIXELS}px"

    def text(prefix: str, colour: str) -> dict[str, str]:
        look = {"color": colour, "font": FONT, "font_size": size, "font_style": "normal"}
        return {f"{prefix}text_{name}": value for name, value in look.items()}

    figure.update(
        background_fill_color=palette.surface,
        border_fill_color=palette.surface,
        outline_line_color=None,
    )
    over = TOOLBAR_OVER_PLOT if figure.toolbar_inner else {}
    figure.toolbar.update(autohide=True, logo=None, styles=TOOLBAR | over)
    if figure.title is not None:
        figure.title.update(**text("", palette.text))
    for axis in figure.axis:
        axis.update(
            axis_line_color=palette.line,
            major_tick_line_color=palette.line,
            major_tick_in=0,
            minor_tick_line_color=None,
            **text("axis_label_", palette.muted),
            **text("major_label_", palette.muted),
        )
    for grid in figure.grid:
        grid.grid_line_color = palette.grid
    for key in (*figure.above, *figure.below, *figure.left, *figure.right, *figure.center):
        kind = type(key).__name__
        if kind in ("Legend", "ColorBar"):
            labels = "label_" if kind == "Legend" else "major_label_"
            key.update(
                background_fill_alpha=0,
                border_line_color=None,
                **text(labels, palette.text),
                **text("title_", palette.muted),
            )
