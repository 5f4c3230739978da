// The single events of the simulation, queued until the clock reaches them.

import {bestBins} from "./depth.js";

/** As in engine/stochastic/events.py. A side is 0 for asks and 1 for bids. */
export const [ARRIVAL, CANCELLATION, TRADE, BOTH] = [0, 1, 2, 2];
const MOST_QUEUED = 2000;
const TRADES_KEPT = 50;

/**
 * @typedef {object} OrderEvent
 * @property {number} time
 * @property {number} kind
 * @property {number[]} sides those that gain or lose an order
 * @property {number[]} bins of its ask and of its bid
 * @property {number[]} best the bins of the best ask and the best bid just before it
 */

/** @param {number[][]} book @param {OrderEvent} event */
function undo(book, {kind, sides, bins}) {
  for (const side of sides) book[side][bins[side]] += kind === ARRIVAL ? -1 : 1;
}

/** By how many bins a trade's ask, and its bid, fell short of the best one waiting. @param {OrderEvent} trade */
export function shortfalls({bins, best}) {
  return [bins[0] - best[0], best[1] - bins[1]];
}

export class OrderFlow {
  /** @type {OrderEvent[]} */
  #queue = [];
  /** @type {import("./history.js").History | null} */
  #history = null;
  /** The latest that the clock has passed, newest first. @type {OrderEvent[]} */
  trades = [];
  /** Whether the last frame held only some of its events. */
  sampled = false;

  /**
   * A frame's events end at its last sample, so undoing them from that book gives each one's own.
   * @param {import("./history.js").History} history with the frame already added
   * @param {any} events the frame's, if it has any
   */
  add(history, events) {
    if (history !== this.#history || !events) [this.#queue, this.trades, this.#history] = [[], [], history];
    if (!events) return;
    const book = history.latest.book.map((side) => Array.from(side));
    const added = [];
    for (let k = events.time.length - 1; k >= 0; k--) {
      const sides = events.side[k] === BOTH ? [0, 1] : [events.side[k]];
      /** @type {OrderEvent} */
      const event = {
        time: events.time[k],
        kind: events.kind[k],
        sides,
        bins: [events.ask_bin[k], events.bid_bin[k]],
        best: [],
      };
      undo(book, event);
      if (event.kind === TRADE) event.best = bestBins({book});
      added.push(event);
    }
    this.#queue = [...this.#queue, ...added.reverse()].slice(-MOST_QUEUED);
    this.sampled = events.total > added.length;
  }

  /** Takes the events up to `time`, oldest first. @param {number} time */
  take(time) {
    const later = this.#queue.findIndex((event) => event.time > time);
    const due = this.#queue.splice(0, later < 0 ? Infinity : later);
    this.trades = [...due.filter((event) => event.kind === TRADE).reverse(), ...this.trades].slice(0, TRADES_KEPT);
    return due;
  }

  /** The book once `take(time)` has been called. @param {import("./history.js").History} history @param {number} time */
  bookAt(history, time) {
    const sample = history.at(time);
    const book = sample.book.map((side) => Array.from(side));
    for (const event of this.#queue) if (event.time <= sample.time) undo(book, event);
    return book;
  }
}
