// Turns a live plot into a PNG or a true vector SVG.

import {buildView} from "../../core/bokeh.js";
import {phrase} from "../../core/translation.js";
import {saveFile} from "../dom.js";

const SIZE = {width: 900, height: 560};
const PLOT_PARTS = [
  ...["x_range", "y_range", "renderers", "left", "below", "center"],
  ...["background_fill_color", "border_fill_color", "outline_line_color"],
];
/** @type {Record<string, () => string>} */
const KEYS = {
  profiles: () => phrase("Fill: simulation. Line: equation. Dashed and band: where it settles."),
  totals: () => phrase("Dots: simulation. Lines: equation. Band: expected noise."),
  depth: () => phrase("Stronger colour: more orders. Dots: a sample of the trades."),
};

/** @param {any} model @param {string[]} names */
const propertiesOf = (model, names) => Object.fromEntries(names.map((name) => [name, model[name]]));

/**
 * Draws a copy out of sight, at one size on every screen, with the key and the setting as its title.
 * @param {any} plot @param {"png" | "svg"} kind @param {string} setting
 */
export async function savePicture(plot, kind, setting) {
  const title = new plot.title.constructor({
    text: `${KEYS[plot.name]()}   ${setting}`,
    ...propertiesOf(plot.title, ["text_color", "text_font", "text_font_size", "text_font_style"]),
  });
  const look = {
    title,
    min_border: 24,
    toolbar_location: null,
    output_backend: kind === "svg" ? "svg" : "canvas",
  };
  const view = await buildView(new plot.constructor({...propertiesOf(plot, PLOT_PARTS), ...SIZE, ...look}));
  const holder = document.body.appendChild(document.createElement("div"));
  holder.style.cssText = "position: fixed; left: -9999px; top: 0";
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
