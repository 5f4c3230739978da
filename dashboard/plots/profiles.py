"""The live profiles: orders per unit of price."""

from bokeh.models import Range1d

from dashboard.plots.streamed import SIDE_COLOURS, StreamedPlot, axis_range, source

OVERLAY_LOOKS = {
    "informal": ("good", "dashdot"),
    "order-book": ("text", "solid"),
    "instant": ("warning", "dotted"),
}


def profiles_plot(price: Range1d) -> StreamedPlot:
    plot = StreamedPlot(
        "profiles", price, axis_range("density"), "price p", "density n (orders per unit of price)"
    )
    names = ("simulated", "equation", "stationary", "pinned", *OVERLAY_LOOKS)
    curves = {name: source(f"profiles_{name}", "price", *SIDE_COLOURS) for name in names}
    for side, role in SIDE_COLOURS.items():
        plot.draw(
            "varea",
            role,
            f"{side}, simulation",
            x="price",
            y1=0,
            y2=side,
            source=curves["simulated"],
            fill_alpha=0.28,
        )
    for side, role in SIDE_COLOURS.items():
        along = {"x": "price", "y": side}
        plot.draw("line", "muted", **along, source=curves["pinned"], line_width=4, line_alpha=0.45)
        for name, (colour, dash) in OVERLAY_LOOKS.items():
            plot.draw("line", colour, **along, source=curves[name], line_width=2, line_dash=dash)
        plot.draw(
            "line",
            role,
            f"{side}, stationary",
            **along,
            source=curves["stationary"],
            line_width=2,
            line_dash=[7, 6],
        )
        plot.draw(
            "line", role, f"{side}, equation", **along, source=curves["equation"], line_width=3
        )
        align = "right" if side == "asks" else "left"
        plot.label(f"profiles_{side}_label", role, text_align=align, text_font_style="bold")
    return plot
