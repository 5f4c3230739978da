// Draws the profiles of one moment, with the theory that lies over them.

import {phrase} from "../../core/translation.js";
import {unpack} from "./history.js";

export const OVERLAYS = ["informal", "order-book", "instant", "survival"];
/** A band of this many standard deviations each way holds 95 % of the noise. */
const BAND_DEVIATIONS = 2;
/** Gaussian arrivals leave the outermost σ of the lattice empty, so it is hidden until it fills. */
const QUIET_EDGE = 0.1;

/** @typedef {{prices: Float64Array, rows: Float32Array[], totals: ArrayLike<number>}} Curves */
/** @typedef {{market: string, totals: number[], windows: number[], curves: import("./history.js").Packed}} Noise */

/** @param {ArrayLike<number>[]} rows */
export function highestOf(rows) {
  let highest = 0;
  for (const row of rows) for (let k = 0; k < row.length; k++) if (row[k] > highest) highest = row[k];
  return highest;
}

/**
 * The columns of a band round asks and bids.
 * @param {ArrayLike<number>[]} means @param {ArrayLike<number>[]} deviations
 */
export function band(means, deviations) {
  const edge = (/** @type {number} */ side, /** @type {number} */ sign) =>
    Float64Array.from(means[side], (mean, k) => Math.max(mean + sign * BAND_DEVIATIONS * deviations[side][k], 0));
  return {
    asks_low: edge(0, -1),
    asks_high: edge(0, 1),
    bids_low: edge(1, -1),
    bids_high: edge(1, 1),
  };
}

/**
 * The simulation's rows and then the equation's. A window no longer than a sample is that sample.
 * @param {import("./history.js").History} history @param {number} time
 */
export function profilesAt(history, time) {
  const place = history.indexAt(time);
  const [rows, sample, earlier] = [history.curvesAt(time), history.samples[place], history.samples[place - 1]];
  if (earlier && sample.readouts.simulation.window > 1.5 * (sample.time - earlier.time)) return rows;
  return [
    ...sample.book.map((side) => Float32Array.from(side, (orders) => orders / history.lattice.width)),
    ...rows.slice(2),
  ];
}

/** @param {import("./history.js").Lattice} lattice @param {Float32Array[]} rows as from `curvesAt` */
export function pricesInUse({low, width, bins}, rows) {
  const [quiet, smooth] = [Math.floor(QUIET_EDGE * bins), rows.slice(2)];
  const atEdges = smooth.flatMap((row) => [row.subarray(0, quiet), row.subarray(bins - quiet)]);
  const edge = highestOf(atEdges) > 0.01 * highestOf(smooth) ? 0 : QUIET_EDGE;
  return [low + edge * bins * width, low + (1 - edge) * bins * width];
}

/** Names the sides in a plot's upper corners. @param {import("../figure.js").Figure} figure @param {string} plot */
export function labelSides(figure, plot) {
  const {x_range: x, y_range: y} = figure.models[plot];
  const roomy = (figure.view(plot)?.frame.bbox.width ?? 0) > 370;
  const [inset, height] = [0.03 * (x.end - x.start), 0.02 * y.start + 0.98 * y.end];
  figure.label(`${plot}_bids_label`, [x.start + inset], [height], [roomy ? phrase("bids (buyers)") : phrase("bids")]);
  figure.label(`${plot}_asks_label`, [x.end - inset], [height], [roomy ? phrase("asks (sellers)") : phrase("asks")]);
}

/** @param {import("./plots.js").Plots} plots @param {number} time */
export function drawProfiles(plots, time) {
  const {figure, history, ranges} = plots;
  const {prices, lattice} = history;
  const sample = history.at(time);
  const rows = profilesAt(history, time);
  const settled = sample.stationary && unpack(sample.stationary.curves, lattice.bins);
  const columns = (/** @type {Omit<Curves, "totals"> | null} */ curves) => ({
    price: curves?.prices ?? [],
    asks: curves?.rows[0] ?? [],
    bids: curves?.rows[1] ?? [],
  });
  figure.fill("profiles_equation", [time, sample], () => columns({prices, rows: rows.slice(2)}));
  figure.fill("profiles_stationary", [sample.stationary], () => columns(settled && {prices, rows: settled}));
  const others = {
    pinned: plots.pinned,
    ...Object.fromEntries(OVERLAYS.map((name) => [name, plots.overlays[name]])),
  };
  for (const [name, curves] of Object.entries(others)) figure.fill(`profiles_${name}`, [curves], () => columns(curves));
  figure.fill("profiles_simulated", [time, sample], () => {
    const length = 2 * lattice.bins;
    const steps = (/** @type {Float32Array} */ row) => new Float32Array(length).map((_, k) => row[k >> 1]);
    const price = new Float64Array(length).map((_, k) => lattice.low + ((k + 1) >> 1) * lattice.width);
    return {price, asks: steps(rows[0]), bids: steps(rows[1])};
  });
  drawNoise(plots, sample, settled);

  // The noisy simulation may poke a little above the axis rather than keep moving it.
  const {asks_high, bids_high} = figure.models.profiles_noise.data;
  const theory = highestOf([
    ...rows.slice(2),
    ...(settled ?? []),
    ...[asks_high, bids_high].map((edge) => [0.9 * highestOf([edge])]),
    ...Object.values(others).flatMap((one) => one?.rows ?? []),
  ]);
  ranges.density.fit(Math.max(1.05 * theory, 0.8 * highestOf(rows.slice(0, 2))), plots.restarted);
  const [low, high] = pricesInUse(lattice, rows);
  if (plots.restarted || low < ranges.price.wanted[0]) ranges.price.follow(low, high);
  labelSides(figure, "profiles");
}

/**
 * The band is that of the average that is drawn, so it narrows as the window grows.
 * @param {import("./plots.js").Plots} plots @param {import("./history.js").Sample} sample @param {Float32Array[] | null} settled
 */
function drawNoise(plots, sample, settled) {
  const noise = plots.noiseOf(sample);
  const longer = noise?.windows.findIndex((window) => 1.25 * window > sample.readouts.simulation.window) ?? 0;
  plots.figure.fill("profiles_noise", [noise, longer], () => {
    if (!noise || !settled) return {price: [], ...band([[], []], [])};
    const deviations = unpack(noise.curves, plots.history.lattice.bins).slice(2 * longer);
    return {price: plots.history.prices, ...band(settled, deviations)};
  });
}
