// Axis ranges that follow the stream until the viewer zooms, and that move seldom.

import {roundUp} from "../../core/numbers.js";

const SHRINK_MILLISECONDS = 1000;

export class FollowingRange {
  zoomed = false;
  /** While the viewer drags on a plot, so that a zoom box keeps its meaning. */
  held = false;
  /** Set by whoever knows all the data beforehand: `fit` and `page` then do nothing. */
  fixed = false;
  /** @type {number | null} */
  #smallSince = null;

  /** @param {any} model @param {() => void} onZoom @param {boolean} mirrored whether `fit` reaches as far below 0 */
  constructor(model, onZoom, mirrored = false) {
    this.mirrored = mirrored;
    this.model = model;
    this.wanted = [model.start, model.end];
    model.change.connect(() => {
      this.zoomed = model.start !== this.wanted[0] || model.end !== this.wanted[1];
      onZoom();
    });
  }

  /** @param {number} start @param {number} end */
  follow(start, end) {
    if (this.held || (start === this.wanted[0] && end === this.wanted[1])) return;
    this.wanted = [start, end];
    if (!this.zoomed) this.unzoom();
    // Last, since Bokeh 3.10 reports this as a change, and a range that lagged would seem zoomed.
    this.model.setv({reset_start: start, reset_end: end}, {silent: true});
  }

  unzoom() {
    this.model.setv({start: this.wanted[0], end: this.wanted[1]});
    this.zoomed = false;
  }

  /**
   * From 0 to a round top: up at once, down only after the data has stayed small.
   * @param {number} highest @param {boolean} atOnce
   */
  fit(highest, atOnce) {
    if (this.fixed) return;
    const [needed, top, now] = [highest > 0 ? highest : 1, this.wanted[1], performance.now()];
    this.#smallSince = needed > 0.6 * top ? null : (this.#smallSince ?? now);
    if (atOnce || now - (this.#smallSince ?? now) > SHRINK_MILLISECONDS || needed > 0.95 * top) {
      this.#smallSince = null;
      const end = roundUp(1.2 * needed);
      this.follow(this.mirrored ? -end : 0, end);
    }
  }

  /**
   * Turns the page by a quarter when `time` nears the edge, leaving room for the lines' labels.
   * @param {number} time @param {number} span
   */
  page(time, span) {
    if (this.fixed) return;
    const quarter = span / 4;
    const start = Math.max(0, Math.ceil((time - 0.88 * span) / quarter) * quarter);
    this.follow(start, start + span);
  }
}
