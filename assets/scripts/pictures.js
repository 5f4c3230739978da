// Saves files, and turns a live plot into a PNG or a true vector SVG.

const PICTURE_SIZE = {width: 900, height: 560};
const PLOT_PARTS = [
  ...["x_range", "y_range", "renderers", "left", "below", "center"],
  ...["background_fill_color", "border_fill_color", "outline_line_color"],
];
const PICTURE_KEYS = {
  profiles: "Fill: simulation. Line: equation. Dashed: where it settles.",
  totals: "Dots: simulation. Lines: equation.",
  depth: "Stronger colour: more orders. Dots: a sample of the trades.",
};

function saveFile(name, blob) {
  const url = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), {href: url, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

/** Draws a copy out of sight, at one size on every screen, with the key and the setting as its title. */
async function savePicture(plot, kind, values) {
  const setting = ["phi", "delta", "kappa", "psi", "lam"].map((name) => markText(name, values)).join(", ");
  const title = new plot.title.constructor({
    text: `${PICTURE_KEYS[plot.name]}   ${setting}`,
    ...propertiesOf(plot.title, ["text_color", "text_font", "text_font_size", "text_font_style"]),
  });
  const copy = new plot.constructor({
    ...propertiesOf(plot, PLOT_PARTS),
    ...PICTURE_SIZE,
    title,
    min_border: 24,
    toolbar_location: null,
    output_backend: kind === "svg" ? "svg" : "canvas",
  });
  const holder = document.body.appendChild(document.createElement("div"));
  holder.style.cssText = "position: fixed; left: -9999px; top: 0";
  const view = await Bokeh.require("core/build_views").build_view(copy, {parent: null});
  try {
    view.build(holder);
    await view.ready;
    await new Promise((resolve) => setTimeout(resolve, 150));
    saveFile(`market-${plot.name}.${kind}`, await view.export(kind).to_blob());
  } finally {
    view.remove();
    holder.remove();
  }
}

function propertiesOf(model, names) {
  return Object.fromEntries(names.map((name) => [name, model[name]]));
}
