// The cut along the dial, its profiles, and the fitted temperatures. Each function gives a painter.

import {number, phrase} from "../../core/translation.js";
import {estimate, fitHeight, nearest, setRange, writeTicks} from "./axes.js";

/** @typedef {(figure: import("../../ui/figure.js").Figure, element: any) => (content: any) => void} Prepare */

/** @type {Record<string, (value: string) => string>} */
const METHODS = {
  simulation: (value) => phrase("simulation: {value}", {value}),
  gas: (value) => phrase("the paper's equation: {value}", {value}),
  survival: (value) => phrase("the survival equation: {value}", {value}),
  instant: (value) => phrase("instant-matching equation: {value}", {value}),
  book: (value) => phrase("order book: {value}", {value}),
};

/** @param {any[][]} rows @param {number} place */
const column = (rows, place) => rows.map((row) => row[place] ?? Number.NaN);

/** Points with bars of two standard errors. @param {number[]} x @param {number[]} y @param {number[]} errors */
function dots(x, y, errors) {
  const [low, high] = [-2, 2].map((times) => y.map((value, place) => value + times * errors[place]));
  return {x, y, low, high};
}

/** @type {Prepare} */
export const curves = (figure, element) => (cut) => {
  const rows = cut.curves[element.dataset.name];
  const runs = rows.simulation ?? [];
  const simulated = dots(column(runs, 0), column(runs, 1), column(runs, 2));
  figure.fill("dots", [cut], () => simulated);
  for (const method of ["gas", "survival", "instant"]) {
    figure.fill(method, [cut], () => ({x: column(rows[method] ?? [], 0), y: column(rows[method] ?? [], 1)}));
  }
  figure.fill("book", [cut], () => ({x: [-1, 2], y: Array(2).fill(rows.book?.[0][1] ?? Number.NaN)}));
  fitHeight(figure.plots[0], [...column(Object.values(rows).flat(), 1), ...simulated.low, ...simulated.high]);
  figure.cursor.describe.curves = (x) => {
    const formalities = column(rows.simulation ?? rows.gas ?? [], 0);
    const at = formalities[nearest(formalities, x)];
    const lines = Object.entries(METHODS).flatMap(([method, write]) => {
      const row = rows[method]?.find((/** @type {any[]} */ one) => (one[0] ?? at) === at);
      return row ? [write(estimate(row[1], row[2]))] : [];
    });
    return lines.length ? [phrase("Formality {value}", {value: number(at)}), ...lines] : [];
  };
};

/** @type {Prepare} */
export const profile = (figure, element) => (cut) => {
  const [plot, books] = [figure.plots[0], cut.profiles[element.dataset.name]];
  for (const method of ["simulation", "gas", "book"]) {
    for (const [place, side] of ["asks", "bids"].entries()) {
      figure.fill(`${method}_${side}`, [cut], () => ({
        x: books[method] ? cut.prices : [],
        y: books[method]?.[place] ?? [],
      }));
    }
  }
  setRange(plot.x_range, cut.span);
  const sides = cut.profiles.flatMap(Object.values).flat();
  fitHeight(plot, [0, ...sides.map((/** @type {Float32Array} */ side) => Math.max(...side))]);
  figure.cursor.describe.profile = (x) => {
    const bin = nearest(cut.prices, x);
    const lines = Object.entries(books).map(([method, [asks, bids]]) =>
      METHODS[method](phrase("asks {asks}, bids {bids}", {asks: number(asks[bin]), bids: number(bids[bin])})),
    );
    return [`p = ${number(cut.prices[bin])}`, ...lines];
  };
};

/** @type {Prepare} */
export const fit = (figure, element) => {
  const [plot, {name}] = [figure.plots[0], element.dataset];
  writeTicks(plot.below[0], () => true);
  writeTicks(plot.left[0], () => name === "kappa");
  const written = (/** @type {number} */ value) => number(name === "kappa" ? 10 ** value : value);
  return (fits) => {
    const rows = fits.rows[name];
    const [x, limited, fixed, y, errors, low, high] = [0, 1, 2, 3, 4, 5, 6].map((place) => column(rows, place));
    const [paperSize, size] = fits.sizes.map((/** @type {number | null} */ one) => Math.log10(one || Number.NaN));
    const best = dots(x, y, errors);
    figure.fill("valley", [fits], () => ({x, low, high}));
    figure.fill("fixed", [fits], () => ({x, y: fixed}));
    figure.fill("dots", [fits], () => best);
    figure.fill("limited", [fits], () => ({x, y: y.map((value, place) => (limited[place] ? value : Number.NaN))}));
    figure.fill("paper", [fits], () => ({x: [paperSize], y: [fits.paper[name] ?? Number.NaN]}));
    figure.fill("size", [fits], () => ({x: [size]}));
    fitHeight(plot, [0, ...low, ...high, ...best.high, ...fixed]);
    figure.cursor.describe.fit = (logSize) => {
      const at = nearest(x, logSize);
      if (at < 0) return [];
      const values = {value: written(y[at]), low: written(low[at]), high: written(high[at])};
      return [
        `φ/Δ = ${number(Math.round(10 ** x[at]))}`,
        low[at] < high[at]
          ? phrase("best fit: {value}, within {low} to {high}", values)
          : phrase("best fit: {value}", values),
        phrase("at the paper's κ: {value}", {value: written(fixed[at])}),
      ];
    };
  };
};
