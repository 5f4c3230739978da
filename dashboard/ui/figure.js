// Shows a figure of figures.py in the viewer's theme and language, and fills its sources.

import {bokeh, forgetDocument, readDocument, rewriteTicks} from "../core/bokeh.js";
import {language, withLocalMarks} from "../core/translation.js";
import {Cursor} from "./cursor.js";

const PRESENTING_SCALE = 17 / 13;
/** Zoom and pan from the keyboard: [scale, right, up]. @type {Record<string, number[]>} */
const NUDGES = {
  "+": [0.8, 0, 0],
  "=": [0.8, 0, 0],
  "-": [1.25, 0, 0],
  ArrowLeft: [1, -0.1, 0],
  ArrowRight: [1, 0.1, 0],
  ArrowUp: [1, 0, 0.1],
  ArrowDown: [1, 0, -0.1],
};

/** @typedef {{document: string, words: Record<string, Record<string, string>>}} Exported */
/** @typedef {{light: Record<string, string>, palette: Record<string, string>, present: boolean}} Look */

/** @type {Look} */
export let look;
/** @type {Set<Figure>} */
const shown = new Set();

/** Call it before the first figure, and when the theme or the language changes. @param {Look} chosen */
export function restyleFigures(chosen) {
  look = chosen;
  for (const figure of shown) figure.restyle();
}

export class Figure {
  /** Called after a change of theme or language, for what a script has drawn or worded. */
  onRestyle = () => {};
  /** @type {Map<string, unknown>} */
  #filledFrom = new Map();
  #listening = new AbortController();
  /** Each colour, size and label as it was built. @type {[any, string, any][]} */
  #built = [];

  /**
   * Draws each plot into the element within `container` whose `data-plot` is its name.
   * @param {Exported} exported @param {ParentNode} container
   */
  constructor(exported, container) {
    this.words = exported.words;
    this.document = readDocument(exported.document);
    /** The models that have a name. @type {Record<string, any>} */
    this.models = {};
    const translated = new Set(Object.values(this.words).flatMap(Object.keys));
    for (const model of this.document.all_models) {
      if (model.name) this.models[model.name] = model;
      if (model.formatter && !model.formatter.tags.includes("local")) {
        rewriteTicks(model.formatter, (label) => withLocalMarks(label).replace(/^-/, "−"));
        model.formatter.tags = ["local"];
      }
      for (const property of model) {
        if (!property.dirty && !property.attr.endsWith("font_size")) continue;
        const value = property.get_value();
        const styled = /color$|font_size$|^palette$|^min_border_left$/.test(property.attr);
        if (styled || translated.has(value?.value ?? value)) this.#built.push([model, property.attr, value]);
      }
    }
    /** @type {any[]} */
    this.plots = this.document.roots();
    /** @type {HTMLElement[]} */
    this.elements = this.plots.map(
      (plot) => /** @type {any} */ (container.querySelector(`[data-plot="${plot.name}"]`)),
    );
    for (const [place, plot] of this.plots.entries()) this.#listenTo(plot, this.elements[place]);
    this.cursor = new Cursor(this, this.#listening.signal);
    shown.add(this);
    this.restyle();
    /** Resolves once the plots have views. @type {Promise<any>} */
    this.drawn = bokeh().embed.add_document_standalone(this.document, container, this.elements);
  }

  /** @param {string} name of a plot @returns {any} null until it is drawn */
  view(name) {
    return this.document.views_manager?.get(this.models[name]) ?? null;
  }

  /**
   * Replaces a source's data, unless it would be made from the same things as last time.
   * @param {string} name @param {unknown[]} madeFrom @param {() => Record<string, ArrayLike<any>>} makeData
   */
  fill(name, madeFrom, makeData) {
    const last = /** @type {unknown[] | undefined} */ (this.#filledFrom.get(name));
    if (last?.length === madeFrom.length && last.every((one, place) => Object.is(one, madeFrom[place]))) return;
    this.#filledFrom.set(name, madeFrom);
    // Bokeh would otherwise compare the old data with the new, value by value.
    this.models[name].setv({data: makeData()}, {check_eq: false});
  }

  /** Fills a `label` of figures.py. @param {string} name @param {number[]} x @param {number[]} y @param {string[]} text */
  label(name, x, y, text) {
    this.fill(name, [...x, ...y, ...text], () => ({x, y, text}));
  }

  /** Paints what has changed. Left to itself, Bokeh waits a frame or two, and so skips every other one. */
  paint() {
    for (const plot of this.plots) this.view(plot.name)?.paint();
  }

  restyle() {
    const colours = new Map(Object.entries(look.light).map(([role, colour]) => [colour, look.palette[role]]));
    const words = new Map(Object.entries(this.words[language.code] ?? {}));
    const scaled = (/** @type {number} */ size) => Math.round(size * (look.present ? PRESENTING_SCALE : 1));
    /** @param {any} built @returns {any} */
    const restyled = (built) => {
      if (typeof built === "number") return scaled(built);
      if (Array.isArray(built)) return built.map(restyled);
      if (typeof built !== "string") return built?.value ? {...built, value: restyled(built.value)} : built;
      const pixels = /^\d+px$/.test(built) ? `${scaled(Number.parseInt(built, 10))}px` : null;
      return colours.get(built) ?? words.get(built) ?? pixels ?? built;
    };
    for (const [model, name, built] of this.#built) model.setv({[name]: restyled(built)});
    this.onRestyle();
  }

  async remove() {
    shown.delete(this);
    this.#listening.abort();
    forgetDocument(this.document);
    (await this.drawn).clear();
  }

  /** @param {any} plot @param {HTMLElement} element */
  #listenTo(plot, element) {
    // On a touch screen a drag must scroll the page; the tools are still in the toolbar.
    if (matchMedia("(pointer: coarse)").matches) plot.toolbar.active_drag = null;
    // A long press on a tool would open a menu of Bokeh's, in English alone.
    for (const tool of plot.toolbar.tools) Object.defineProperty(tool, "menu", {value: null});
    // Bokeh aims at six ticks however narrow the plot is, and their labels would collide.
    const {ticker} = plot.below[0] ?? {};
    const most = ticker?.desired_num_ticks;
    plot.properties.inner_width.change.connect(() => {
      const room = Math.floor(plot.inner_width / (look.present ? 90 : 66));
      if (most) ticker.desired_num_ticks = Math.min(most, Math.max(room, 2));
    });
    const nudge = (/** @type {KeyboardEvent} */ event) => {
      if (!(event.key in NUDGES) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      const [scale, right, up] = NUDGES[event.key];
      if (right || scale !== 1) move(plot.x_range, scale, right);
      if (up || scale !== 1) move(plot.y_range, scale, up);
    };
    element.addEventListener("keydown", nudge, {signal: this.#listening.signal});
  }
}

/** Scales a range about its middle, and shifts it by a share of its length. @param {any} range @param {number} scale @param {number} shift */
function move(range, scale, shift) {
  const {start, end} = range;
  const [middle, half] = [(start + end) / 2 + shift * (end - start), (scale * (end - start)) / 2];
  range.setv({start: middle - half, end: middle + half});
}
