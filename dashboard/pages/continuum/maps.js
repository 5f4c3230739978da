// A row of maps over ψ and κ, and the values at a point of them.

import {image} from "../../core/bokeh.js";
import {ask} from "../../core/channel.js";
import {number, phrase} from "../../core/translation.js";
import {all, byId, setText} from "../../ui/dom.js";
import {look} from "../../ui/figure.js";
import {notifyRefusal} from "../../ui/notices.js";
import {estimate, extent, nearest, writeTicks} from "./axes.js";

/** Per cent. The scale of errors is fixed, so that a small error is pale on any map. */
const ERROR_LIMIT = 60;
/** Crossed pairs span many decades; the colours stop here. */
const FEWEST_PAIRS = 0.01;
const VALUE_MAPS = ["gas", "survival", "simulation"];

/** Cells count along the rows of a map. */
export function chosenCell() {
  const columns = byId("continuum-column");
  return byId("continuum-row").selectedIndex * columns.length + columns.selectedIndex;
}

/** @param {import("../../ui/figure.js").Figure} figure @param {HTMLElement} element @param {any} described */
export function maps(figure, element, {psiSigmas, logKappas, palettes, presets}) {
  const side = psiSigmas.length;
  const names = all("[data-name]", element).map((one) => one.dataset.name);
  /** @type {any} */
  let shown;
  let touched = false;
  element.addEventListener("pointerdown", (event) => (touched = event.pointerType === "touch"), true);
  const isLog = (/** @type {string} */ name) => VALUE_MAPS.includes(name) && shown?.observable === "crossed_pairs";
  const placeOf = (/** @type {number} */ cell) => [psiSigmas[cell % side], logKappas[Math.floor(cell / side)]];
  /** @param {number} cell */
  const where = (cell) => `ψ = ${number(placeOf(cell)[0] / shown.sigma)}, κ = ${number(10 ** placeOf(cell)[1])}`;
  /** @param {string} name */
  const shades = (name) => {
    const {source, value, shade = value} = shown.maps[name];
    const values = Array.from(source, (/** @type {number} */ cell) => shade[cell] ?? Number.NaN);
    if (isLog(name)) return values.map((one) => Math.log10(Math.max(one, FEWEST_PAIRS)));
    return name.endsWith("_error") ? values.map((one) => Math.min(Math.max(one, -ERROR_LIMIT), ERROR_LIMIT)) : values;
  };
  /** @param {string} name @returns {[string, string[], number[]]} its title, colours and ends */
  const scale = (name) => {
    if (name === "noise")
      return [phrase("standard deviation (% of depth)"), palettes.noise, extent([0, ...shades(name)])];
    if (VALUE_MAPS.includes(name)) {
      const {dataset} = byId(`continuum-of-${shown.observable}`);
      return [dataset.scale, palettes.values, extent(VALUE_MAPS.flatMap(shades))];
    }
    const colours = look.palette.surface === look.light.surface ? palettes.light : palettes.dark;
    return [phrase("equation above simulation (%)"), colours, [-ERROR_LIMIT, ERROR_LIMIT]];
  };

  for (const [slot, plot] of figure.plots.entries()) {
    /** The computed cell whose colour is at a point; −1 if there is none. @param {number} x @param {number} y */
    const cellAt = (x, y) =>
      shown?.maps[names[slot]].source[side * nearest(logKappas, y) + nearest(psiSigmas, x)] ?? -1;
    writeTicks(plot.left[0], () => true);
    writeTicks(figure.models[`${plot.name}_bar`], () => isLog(names[slot]));
    figure.cursor.describe[plot.name] = (x, y) => {
      const cell = cellAt(x, y);
      return cell < 0 ? [] : [where(cell), ...valuesAt(shown.maps, cell)];
    };
    figure.cursor.tap[plot.name] = (x, y) => {
      const cell = cellAt(x, y);
      if (cell < 0) return;
      if (!touched) return ask("continuum.play", cell).catch(notifyRefusal);
      byId("continuum-row").selectedIndex = Math.floor(cell / side);
      byId("continuum-column").selectedIndex = cell % side;
      return byId("continuum-row").dispatchEvent(new Event("change", {bubbles: true}));
    };
  }

  return (/** @type {any} */ content) => {
    shown = content;
    const cell = chosenCell();
    for (const [mark, [x, y]] of Object.entries({current: shown.place, chosen: placeOf(cell)})) {
      figure.fill(mark, [x, y], () => ({x: [x], y: [y]}));
    }
    setText(byId("continuum-point"), [where(cell), ...valuesAt(shown.maps, cell)].join(" · "));
    /** @type {Record<string, string>} */
    const words = {informal: phrase("informal"), formal: phrase("formal"), small: phrase("small")};
    for (const [slot, plot] of figure.plots.entries()) {
      const [title, palette, [low, high]] = scale(names[slot]);
      const bar = figure.models[`${plot.name}_bar`];
      bar.title = title;
      bar.color_mapper.setv({palette, low, high: high > low ? high : low + 1});
      plot.below[0].axis_label = shown.sigma === 1 ? phrase("selectivity ψ") : phrase("selectivity ψ × σ");
      const pixels = () => ({image: [image(Float64Array.from(shades(names[slot])), [side, side])]});
      figure.fill(`${plot.name}_cells`, [shown], pixels);
      for (const align of ["left", "right"]) {
        const named = Object.keys(presets).filter(
          (one) => presets[one][0] < psiSigmas[side >> 1] === (align === "left"),
        );
        const [x, y] = [0, 1].map((axis) => named.map((one) => presets[one][axis]));
        // Beside the dial, not on it.
        const beside = y.map((one) => one + (align === "left" ? -0.45 : 0.45));
        figure.label(
          `${plot.name}_${align}`,
          x,
          beside,
          named.map((one) => words[one]),
        );
      }
    }
  };
}

/** What has been worked out at a cell, a line each. @param {any} maps @param {number} cell */
function valuesAt(maps, cell) {
  const has = (/** @type {any} */ map) => map.source[cell] === cell && !Number.isNaN(map.value[cell]);
  const equation = (/** @type {string} */ name) => {
    const [value, gap] = [number(maps[name].value[cell]), maps[`${name}_error`]];
    if (!has(gap)) return {value};
    const error = estimate(gap.value[cell], gap.error[cell]);
    const values = {value, error};
    return {
      value: gap.shade[cell] ? phrase("{value} (error {error} %)", values) : phrase("{value} (within noise)", values),
    };
  };
  const {simulation, noise} = maps;
  const spread = {theory: number(noise.value[cell]), simulated: number(noise.simulated[cell])};
  return [
    has(maps.gas) && phrase("the paper's equation: {value}", equation("gas")),
    has(maps.survival) && phrase("the survival equation: {value}", equation("survival")),
    has(simulation) && phrase("simulation: {value}", {value: estimate(simulation.value[cell], simulation.error[cell])}),
    has(noise) &&
      (has(simulation)
        ? phrase("noise: {theory} %, simulated {simulated} %", spread)
        : phrase("noise: {theory} %", spread)),
  ].filter((line) => line !== false);
}
