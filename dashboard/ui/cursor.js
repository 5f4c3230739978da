// Values under the pointer, and a cursor on every plot that shares an axis with it.
// Both are plain elements over the plots, so that moving them repaints nothing.

import {byId} from "./dom.js";

/** @typedef {(x: number, y: number) => string[]} Describe the lines to show at a point */

export class Cursor {
  /** By the name of the plot. One without an entry has no cursor. @type {Record<string, Describe>} */
  describe = {};
  /** Called for a click or a tap, but not for a drag. @type {Record<string, (x: number, y: number) => void>} */
  tap = {};
  /** @type {{plot: any, element: HTMLElement, event: PointerEvent} | null} */
  #at = null;

  /** @param {import("./figure.js").Figure} figure @param {AbortSignal} signal */
  constructor(figure, signal) {
    this.figure = figure;
    this.lines = figure.elements.map((element) =>
      ["x", "y"].map((axis) =>
        element.appendChild(Object.assign(document.createElement("i"), {className: `cursor ${axis}`, hidden: true})),
      ),
    );
    const options = {signal, capture: true};
    for (const [place, element] of figure.elements.entries()) {
      const plot = figure.plots[place];
      let pressed = {x: Number.NaN, y: Number.NaN};
      /** @type {Record<string, (event: PointerEvent) => void>} */
      const listeners = {
        pointermove: (event) => event.pointerType !== "touch" && this.#move({plot, element, event}),
        pointerleave: (event) => event.pointerType !== "touch" && event.target === element && this.#move(null),
        pointerdown: (event) => {
          pressed = {x: event.x, y: event.y};
        },
        pointerup: (event) => {
          const onPlot = event
            .composedPath()
            .some((node) => /** @type {Element} */ (node).classList?.contains("bk-events"));
          if (!onPlot || !(Math.hypot(event.x - pressed.x, event.y - pressed.y) < 6)) return;
          this.#move({plot, element, event});
          const point = this.#point();
          if (point) this.tap[plot.name]?.(point.x, point.y);
        },
      };
      for (const [type, listener] of Object.entries(listeners)) {
        element.addEventListener(type, /** @type {EventListener} */ (listener), options);
      }
    }
    for (const type of ["pointerdown", "scroll"]) addEventListener(type, () => this.#move(null), options);
    signal.addEventListener("abort", () => {
      this.#move(null);
      for (const line of this.lines.flat()) line.remove();
    });
  }

  /** Call it when the data under a still pointer has changed. */
  refresh() {
    if (this.#at) this.#move(this.#at);
  }

  /** @param {{plot: any, element: HTMLElement, event: PointerEvent} | null} at */
  #move(at) {
    if (!at && !this.#at) return;
    this.#at = at;
    const point = this.#point();
    const texts = (at && point && this.describe[at.plot.name]?.(point.x, point.y)) || [];
    const values = new Map(
      at && point && texts.length
        ? [
            [at.plot.x_range, point.x],
            [at.plot.y_range, point.y],
          ]
        : [],
    );
    for (const [place, plot] of this.figure.plots.entries()) {
      const frame = this.figure.view(plot.name)?.frame;
      if (!frame) continue;
      const {left, top, width, height} = frame.bbox;
      const [x, y] = [frame.x_scale.compute(values.get(plot.x_range)), frame.y_scale.compute(values.get(plot.y_range))];
      placeLine(this.lines[place][0], frame.bbox.contains(x, top), x, top, 1, height);
      placeLine(this.lines[place][1], frame.bbox.contains(left, y), left, y, width, 1);
    }
    showValues(texts, at?.event);
  }

  #point() {
    const frame = this.#at && this.figure.view(this.#at.plot.name)?.frame;
    if (!this.#at || !frame) return null;
    const box = this.#at.element.getBoundingClientRect();
    const [x, y] = [this.#at.event.x - box.left, this.#at.event.y - box.top];
    return frame.bbox.contains(x, y) ? {x: frame.x_scale.invert(x), y: frame.y_scale.invert(y)} : null;
  }
}

/** @param {HTMLElement} line @param {boolean} shown @param {...number} box left, top, width and height */
function placeLine(line, shown, ...[left, top, width, height]) {
  line.hidden = !shown;
  if (shown) line.style.cssText = `translate: ${left}px ${top}px; width: ${width}px; height: ${height}px`;
}

/** @param {string[]} texts @param {PointerEvent | undefined} event */
function showValues(texts, event) {
  const tip = byId("values") ?? document.body.appendChild(Object.assign(document.createElement("p"), {id: "values"}));
  tip.hidden = texts.length === 0;
  if (!event || tip.hidden) return;
  tip.textContent = texts.join("\n");
  const left = event.x + 16 + tip.offsetWidth < innerWidth ? event.x + 16 : event.x - 16 - tip.offsetWidth;
  tip.style.translate = `${Math.max(left, 4)}px ${Math.max(event.y - 16 - tip.offsetHeight, 4)}px`;
}
