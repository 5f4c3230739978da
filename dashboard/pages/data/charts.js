// Fills the charts of charts.py, each when it comes into sight.

import {rewriteTicks} from "../../core/bokeh.js";
import {ask} from "../../core/channel.js";
import {number, phrase, withLocalMarks} from "../../core/translation.js";
import {byId, inSight} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";

/** @type {Record<string, Promise<Figure>>} */
const figures = {};
/** @type {Record<string, any>} */
let latest = {};

/** @param {string} unit */
export function timeLabel(unit) {
  if (unit === "second") return phrase("time t (seconds)");
  return unit === "day" ? phrase("time t (days)") : phrase("time t (the file’s unit)");
}

/** With the digits that tell neighbouring prices apart. @param {number} price */
export const priceText = (price) => (Number.isFinite(price) ? withLocalMarks(String(+price.toPrecision(7))) : "–");

/** @param {Record<string, any>} charts */
export function showCharts(charts) {
  latest = charts;
  for (const name of Object.keys(charts)) {
    figures[name] ??= newFigure(name);
    figures[name].then((figure) => latest[name] && fill(figure, name, latest[name]));
  }
}

/** @param {string} name */
async function newFigure(name) {
  await inSight(byId(`data-${name}`));
  const figure = new Figure(await ask("data.figure", name), byId(`data-${name}`));
  // Bids hang below the axis, but their number is not negative.
  if (name === "prices") rewriteTicks(figure.plots[0].left[0].formatter, (tick) => tick.replace("−", ""));
  return figure;
}

/** @param {Figure} figure @param {string} name @param {any} chart */
function fill(figure, name, {x, y, sources, unit}) {
  for (const one of ["curve", "interval", "asks", "bids", "asks_law", "bids_law"]) {
    if (figure.models[one]) figure.fill(one, [sources], () => sources[one] ?? {x: [], y: []});
  }
  for (const [axis, [start, end]] of Object.entries({x, y})) {
    figure.models[axis].setv({start, end, reset_start: start, reset_end: end});
  }
  figure.onRestyle = () => {
    if (unit) figure.plots[0].below[0].axis_label = timeLabel(unit);
    if (name !== "prices") return;
    figure.label("asks_label", [0.95 * x[0]], [0.8 * y[1]], [phrase("asks")]);
    figure.label("bids_label", [0.95 * x[0]], [0.9 * y[0]], [phrase("bids")]);
  };
  figure.onRestyle();
  figure.cursor.describe[name] = (at) => describe(name, sources, at);
}

/** @param {string} name @param {Record<string, Record<string, Float64Array>>} sources @param {number} at */
function describe(name, sources, at) {
  if (sources.curve) {
    const next = sources.curve.x.findIndex((one) => one >= at);
    const [x, y] = [sources.curve.x.at(next) ?? at, sources.curve.y.at(next) ?? 0];
    if (name === "reference") return [`t = ${number(at, "count")}`, `s = ${priceText(y)}`];
    return [`ψ = ${number(x)}`, phrase("log-likelihood {value}", {value: number(y, "readout")})];
  }
  return Object.entries({asks: phrase("asks"), bids: phrase("bids")}).flatMap(([key, side]) => {
    if (!sources[key]?.x.length) return [];
    const {x, y, law} = sources[key];
    const k = x.reduce((best, one, place) => (Math.abs(one - at) < Math.abs(x[best] - at) ? place : best), 0);
    const values = {side, x: number(x[k]), seen: number(Math.abs(y[k])), law: number(law[k])};
    return name === "sizes"
      ? phrase("{side} of at least {x}: {seen}, exponential {law}", values)
      : phrase("{side} near {x}: {seen}, Gaussian {law}", values);
  });
}
