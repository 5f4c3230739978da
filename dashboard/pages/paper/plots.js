// Shows one plot of plots.py, on the page and in the saved report.

import {number, withLocalMarks} from "../../core/translation.js";
import {saveFile} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";

/** Two columns of a legend need about this many widths of its type. */
const LEGEND_EMS = 27;

/** @param {any} box with the plot's element and its button @param {import("../../ui/figure.js").Exported} exported */
export function showPlot(box, exported) {
  const figure = new Figure(exported, box);
  const [plot] = figure.plots;
  const legend = plot.below.at(-1);
  figure.onRestyle = () => {
    legend.ncols =
      box.clientWidth && box.clientWidth < LEGEND_EMS * Number.parseInt(legend.label_text_font_size, 10) ? 1 : 2;
  };
  figure.onRestyle();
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
