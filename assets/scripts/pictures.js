// Saves files, and turns a live plot into a PNG or a true vector SVG.

const PICTURE_SIZE = {width: 900, height: 560};

function saveFile(name, blob) {
  const url = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), {href: url, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

/** Draws a copy out of sight, at one size on every screen and with the legend that the page keeps outside. */
async function savePicture(models, name, kind) {
  const plot = models[name];
  const legend = new models[`${name}_legend`].constructor({...models[`${name}_legend`].attributes, id: undefined, name: null, visible: true});
  const copy = new plot.constructor({
    ...Object.fromEntries(["x_range", "y_range", "renderers", "left", "center", "background_fill_color", "border_fill_color", "outline_line_color"].map((key) => [key, plot[key]])),
    ...PICTURE_SIZE,
    below: [...plot.below.filter((part) => part.type !== "Legend"), legend],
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
    saveFile(`market-${name}.${kind}`, await view.export(kind).to_blob());
  } finally {
    view.remove();
    holder.remove();
  }
}
