// What the page's plots share: ticks, ranges and the way an estimate is written.

import {rewriteTicks} from "../../core/bokeh.js";
import {number} from "../../core/translation.js";

/**
 * Writes a tick as its power of ten while `isExponent()`. A true log axis would not bear the keyboard's zoom.
 * @param {any} axis or colour bar @param {() => boolean} isExponent
 */
export function writeTicks(axis, isExponent) {
  rewriteTicks(axis.formatter, (label) => {
    const tick = Number(label.replace("−", "-").replace(",", "."));
    return isExponent() ? number(Number((10 ** tick).toPrecision(2))) : label.includes("e") ? number(tick) : label;
  });
}

/** The least and the greatest of the values that are known. @param {any[]} values */
export function extent(values) {
  const known = values.filter(Number.isFinite);
  return known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
}

/** Sets a range, unless it was set to the same before and so may be zoomed. @param {any} range @param {number[]} ends */
export function setRange(range, [start, end]) {
  if (range.reset_start === start && range.reset_end === end) return;
  range.setv({start, end, reset_start: start, reset_end: end});
}

/** @param {any} plot @param {any[]} values */
export function fitHeight(plot, values) {
  const [low, high] = extent(values);
  // Rounding must not be blown up into a curve.
  const height = Math.max(high - low, 0.02 * Math.abs(high)) || 1;
  setRange(plot.y_range, [low - 0.06 * height, low + 1.08 * height]);
}

/** The place of the value nearest to `wanted`. @param {ArrayLike<number>} values @param {number} wanted */
export function nearest(values, wanted) {
  const distances = Array.from(values, (value) => Math.abs(value - wanted));
  return distances.indexOf(Math.min(...distances));
}

/** @param {number} value @param {number} [error] */
export function estimate(value, error) {
  if (value === Infinity) return "∞";
  return error ? `${number(value)}\u00a0±\u00a0${number(Number(error.toPrecision(2)))}` : number(value);
}
