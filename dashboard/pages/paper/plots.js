// Shows one plot of plots.py, on the page and in the saved report.

import {number, withLocalMarks} from "../../core/translation.js";
import {saveFile} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";

/** A legend's letter is about this share of its type's size wide, and its two glyphs this many pixels. */
const [LETTER_WIDTH, GLYPHS_WIDTH] = [0.55, 60];
const AXIS_WIDTH = 60;

/** @param {any} box with the plot's element and its button @param {import("../../ui/figure.js").Exported} exported */
export function showPlot(box, exported) {
  const figure = new Figure(exported, box);
  const [plot] = figure.plots;
  const legend = plot.below.at(-1);
  figure.onRestyle = () => {
    const letters = 2 * Math.max(...legend.items.map((/** @type {any} */ item) => item.label.value.length));
    const needed = letters * LETTER_WIDTH * Number.parseInt(legend.label_text_font_size, 10) + GLYPHS_WIDTH;
    legend.ncols = box.clientWidth && box.clientWidth - AXIS_WIDTH < needed ? 1 : 2;
  };
  figure.onRestyle();
  plot.properties.outer_width.change.connect(figure.onRestyle);
  const drawnAt = (/** @type {any} */ entry) => plot.renderers.indexOf(entry.renderers[0]);
  const entries = [...legend.items].sort((one, other) => drawnAt(one) - drawnAt(other));
  // Prices need their decimals; times and sweeps are whole.
  const decimals = /profiles|potentials/.test(plot.name) ? 2 : 0;
  figure.cursor.describe[plot.name] = (x) => [
    `${plot.below[0].axis_label}: ${withLocalMarks(x.toFixed(decimals))}`,
    ...valuesAt(x, entries),
  ];
  box.querySelector("button").onclick = async () => {
    await figure.drawn;
    saveFile(`${plot.name}.png`, await figure.view(plot.name).export("png").to_blob());
  };
  return figure;
}

/** Each visible curve's nearest point. @param {number} x @param {any[]} entries of the legend */
function valuesAt(x, entries) {
  return entries.flatMap(({label, renderers}) => {
    const values = renderers
      .filter((/** @type {any} */ renderer) => renderer.visible)
      .map((/** @type {any} */ {data_source: {data}}) => {
        const distances = Array.from(data.x, (/** @type {number} */ one) => Math.abs(one - x));
        const place = distances.indexOf(Math.min(...distances));
        return number(data.y[place]) + (data.high ? ` ± ${number(data.high[place] - data.y[place])}` : "");
      });
    return values.length ? `${label.value.trim()}: ${[...new Set(values)].join(" | ")}` : [];
  });
}
