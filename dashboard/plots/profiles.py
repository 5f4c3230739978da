"""The live profiles: orders per unit of price."""

from bokeh.models import Range1d

from dashboard.plots.streamed import SIDE_COLOURS, StreamedPlot, axis_range, source

THEORY_LOOKS: dict[str, dict[str, object]] = {
    "stationary": {"line_width": 2, "line_dash": [7, 6]},
    "equation": {"line_width": 3},
}
OVERLAY_LOOKS = {
    "informal": ("good", "dashdot"),
    "order-book": ("text", "solid"),
    "instant": ("warning", "dotted"),
}


def profiles_plot(price: Range1d) -> StreamedPlot:
    plot = StreamedPlot(
        "profiles", price, axis_range("density"), "price p", "density n (orders / price)"
    )
    names = ("simulated", "equation", "stationary", "pinned", *OVERLAY_LOOKS)
    curves = {name: source(f"profiles_{name}", "price", *SIDE_COLOURS) for name in names}
    for side, role in SIDE_COLOURS.items():
        plot.draw(
            "varea",
            role,
            x="price",
            y1=0,
            y2=side,
            source=curves["simulated"],
            fill_alpha=0.28,
        )
    for side in SIDE_COLOURS:
        along = {"x": "price", "y": side}
        plot.draw("line", "muted", **along, source=curves["pinned"], line_width=4, line_alpha=0.45)
        for name, (colour, dash) in OVERLAY_LOOKS.items():
            plot.draw("line", colour, **along, source=curves[name], line_width=2, line_dash=dash)
    for name, look in THEORY_LOOKS.items():
        for side, role in SIDE_COLOURS.items():
            plot.draw("line", role, x="price", y=side, source=curves[name], **look)
    for (side, role), align in zip(SIDE_COLOURS.items(), ("right", "left"), strict=True):
        look = {"text_align": align, "text_baseline": "top", "text_font_style": "bold"}
        plot.label(f"profiles_{side}_label", role, **look)
    return plot
