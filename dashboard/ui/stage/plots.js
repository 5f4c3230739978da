// The three linked plots of plots.py, drawn from a history up to a time.

import {image} from "../../core/bokeh.js";
import {roundUp} from "../../core/numbers.js";
import {phrase} from "../../core/translation.js";
import {look} from "../figure.js";
import {bestBins, DepthPainter} from "./depth.js";
import {band, drawProfiles, highestOf} from "./profiles.js";
import {FollowingRange} from "./ranges.js";
import {describePlots} from "./values.js";

/** @typedef {import("./history.js").Sample} Sample */

export class Plots {
  /** The time whose profiles are shown, if it is not the present. @type {number | null} */
  past = null;
  /** @type {import("./profiles.js").Curves | null} */
  pinned = null;
  /** @type {Record<string, import("./profiles.js").Curves | null>} */
  overlays = {};
  /** By market. @type {Map<string, import("./profiles.js").Noise>} */
  noises = new Map();
  showsQuotes = false;
  /** Until the first draw of a new history, whose ranges are then fitted at once. */
  restarted = true;
  /** The time last drawn up to. */
  now = 0;
  #totalsTurn = false;
  /** What to print at a mark on the time axis. @type {(control: string, value: any) => string} */
  markText = () => "";

  /**
   * @param {import("../figure.js").Figure} figure @param {import("./history.js").History} history
   * @param {() => void} changed asks for a new `draw`, after a zoom, a tap or a change of theme
   */
  constructor(figure, history, changed) {
    this.figure = figure;
    this.history = history;
    const range = (/** @type {string} */ name) => new FollowingRange(figure.models[name], changed);
    this.ranges = {
      time: range("time"),
      price: range("price"),
      orders: range("orders"),
      density: range("density"),
    };
    this.painter = new DepthPainter(look.palette);
    figure.onRestyle = () => {
      this.painter = new DepthPainter(look.palette);
      changed();
    };
    describePlots(this);
    figure.cursor.tap.totals = figure.cursor.tap.depth = (time) => {
      this.lookBack(time);
      changed();
    };
    const hold = (/** @type {boolean} */ held) => () => {
      for (const one of Object.values(this.ranges)) one.held = held;
    };
    for (const element of figure.elements) element.addEventListener("pointerdown", hold(true), true);
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, hold(false));
  }

  get zoomed() {
    return Object.values(this.ranges).some((range) => range.zoomed);
  }

  unzoom() {
    for (const range of Object.values(this.ranges)) range.unzoom();
  }

  /** @param {import("./history.js").History} history */
  restart(history) {
    // A zoom made on another price scale would show nothing.
    if (Math.abs(this.history.lattice.low - history.lattice.low) > history.lattice.width) this.unzoom();
    [this.history, this.past, this.restarted] = [history, null, true];
    this.ranges.time.unzoom();
  }

  /** Shows the profiles of a past time. Null, or a time yet to come, is the present. @param {number | null} time */
  lookBack(time) {
    this.past = time !== null && time < this.now ? this.history.at(time).time : null;
  }

  togglePin() {
    const {history} = this;
    const time = this.past ?? this.now;
    const curves = {
      prices: history.prices,
      rows: history.curvesAt(time).slice(2),
      totals: history.at(time).totals.slice(2),
    };
    this.pinned = this.pinned ? null : curves;
  }

  /** @param {Sample} sample */
  noiseOf(sample) {
    return sample.stationary && this.noises.get(sample.stationary.market);
  }

  /**
   * Only what has changed is painted again.
   * @param {number} now @param {number} span the time in view
   * @param {boolean} moving whether another picture follows at once; totals and depth then take turns
   */
  draw(now, span, moving = false) {
    this.now = now;
    this.ranges.time.page(now, roundUp(span));
    drawProfiles(this, this.past ?? now);
    const {start, end} = this.figure.models.time;
    const inView = this.history.between(start, Math.min(end, now));
    const shown = [inView[0], inView.at(-1)];
    this.#totalsTurn = !this.#totalsTurn;
    const both = !moving || this.restarted;
    if (both || this.#totalsTurn) this.#drawTotals(inView, shown);
    if (both || !this.#totalsTurn) this.#drawDepth(inView, shown);
    this.#drawMarks();
    this.restarted = false;
  }

  /** @param {Sample[]} inView @param {unknown[]} shown */
  #drawTotals(inView, shown) {
    const {figure, pinned} = this;
    const column = (/** @type {(sample: Sample) => number} */ read) => Float64Array.from(inView, read);
    const totals = (/** @type {number} */ first) => ({
      time: column((sample) => sample.time),
      asks: column((sample) => sample.totals[first]),
      bids: column((sample) => sample.totals[first + 1]),
    });
    const last = this.history.at(this.now);
    figure.fill("totals_history", shown, () => totals(0));
    figure.fill("totals_equation", shown, () => totals(2));
    figure.fill("totals_pinned", [pinned], () => ({orders: pinned?.totals ?? []}));
    figure.fill("totals_noise", [...shown, this.noiseOf(last)], () => {
      const corners = inView.filter(
        (one, k) => inView[k - 1]?.stationary !== one.stationary || inView[k + 1]?.stationary !== one.stationary,
      );
      const bySide = (/** @type {(sample: Sample) => number[] | undefined} */ read) =>
        [0, 1].map((side) => corners.map((sample) => (this.noiseOf(sample) ? (read(sample)?.[side] ?? 0) : 0)));
      const edges = band(
        bySide((sample) => sample.stationary?.totals),
        bySide((sample) => this.noiseOf(sample)?.totals),
      );
      return {time: corners.map((sample) => sample.time), ...edges};
    });

    const {totals_history: simulated, totals_equation: predicted, totals_noise: noise, orders} = figure.models;
    const drawn = [simulated, predicted].flatMap(({data}) => [data.asks, data.bids]);
    const expected = [noise.data.asks_high, noise.data.bids_high, last.stationary?.totals ?? [], pinned?.totals ?? []];
    this.ranges.orders.fit(highestOf([...drawn, ...expected]), this.restarted);
    // Equal totals would print the two names on top of each other.
    const [asks, bids] = last.totals.slice(Number.isNaN(last.totals[2]) ? 0 : 2);
    const line = (look.present ? 21 : 17) / (figure.view("totals")?.frame.bbox.height || 150);
    const apart = Math.max(Math.abs(asks - bids), line * (orders.end - orders.start));
    const lift = (asks >= bids * 0.999 ? apart : -apart) / 2;
    const middle = Math.max((asks + bids) / 2, apart > Math.abs(asks - bids) ? 0.9 * apart : 0.4 * apart);
    figure.label("totals_asks_label", [last.time], [middle + lift], [phrase("asks")]);
    figure.label("totals_bids_label", [last.time], [middle - lift], [phrase("bids")]);
  }

  /** @param {Sample[]} inView @param {unknown[]} shown */
  #drawDepth(inView, shown) {
    const {figure, history, painter} = this;
    const {time, price} = figure.models;
    const fullDensity = this.ranges.density.wanted[1];
    figure.fill("depth_picture", [...shown, time.start, time.end, fullDensity, painter], () => {
      const {pixels, shape, height} = painter.picture(
        history,
        time.start,
        time.end,
        history.at(this.now).time,
        fullDensity,
      );
      return {
        image: [image(pixels, shape)],
        x: [time.start],
        y: [history.lattice.low],
        dw: [time.end - time.start],
        dh: [height],
      };
    });
    figure.fill("depth_trades", shown, () => {
      const trades = inView.flatMap((sample) => sample.trades);
      return {
        time: Float64Array.from(trades, (trade) => trade[0]),
        price: Float64Array.from(trades, (trade) => trade[1]),
      };
    });
    figure.fill("depth_quotes", this.showsQuotes ? shown : [], () => {
      const quoted = this.showsQuotes ? inView : [];
      const best = quoted.map(bestBins);
      const prices = (/** @type {number} */ side) => best.map((bins) => history.prices[bins[side]] ?? Number.NaN);
      return {time: quoted.map((sample) => sample.time), asks: prices(0), bids: prices(1)};
    });
    figure.label("depth_asks_label", [time.start], [price.end], [phrase("asks")]);
    figure.label("depth_bids_label", [time.start], [price.start], [phrase("bids")]);
  }

  #drawMarks() {
    const {figure, past} = this;
    const {marks} = this.history;
    const {time, orders} = figure.models;
    figure.fill("marks", [marks], () => ({time: marks.map((mark) => mark.time)}));
    figure.fill("totals_mark_labels", [marks, time.end - time.start, orders.end, this.painter], () => {
      // A name needs room before the next mark; the newest always has it.
      const room = 0.016 * (time.end - time.start);
      const named = marks
        .map((mark) => ({time: mark.time, text: this.markText(mark.control, mark.value)}))
        .filter((mark, k) => (marks[k + 1]?.time ?? Infinity) - mark.time > room * mark.text.length);
      return {x: named.map((mark) => mark.time), y: named.map(() => orders.end), text: named.map((mark) => mark.text)};
    });
    for (const name of ["totals_moment", "depth_moment"])
      figure.models[name].setv({visible: past !== null, location: past ?? 0});
  }
}
