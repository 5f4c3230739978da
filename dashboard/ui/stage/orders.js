// The Orders view: each waiting order is a dot at its price, and is seen to arrive, leave or pair off.

import {rewriteTicks} from "../../core/bokeh.js";
import {ask} from "../../core/channel.js";
import {set, state} from "../../core/state.js";
import {number, phrase} from "../../core/translation.js";
import {all, byId, listen, setText} from "../dom.js";
import {Figure} from "../figure.js";
import {notifyRefusal} from "../notices.js";
import {ARRIVAL, CANCELLATION, OrderFlow, shortfalls, TRADE} from "./flow.js";
import {highestOf, labelSides, pricesInUse} from "./profiles.js";
import {FollowingRange} from "./ranges.js";
import {passesOver, showLadder, showTape} from "./tables.js";
import {priceText} from "./values.js";

const ROWS = 50;
const LONGEST_QUEUE = 60;
const SHORTEST_QUEUE = 12;
/** How long each kind of event is seen, and how many of it at once. */
const SHOWN = {[ARRIVAL]: [600, 8], [CANCELLATION]: [700, 4], [TRADE]: [1500, 3]};
const ARRIVALS_A_SECOND_TO_FOLLOW = 2.5;
/** Asks queue to the right, and bids to the left. */
const DIRECTIONS = [1, -1];
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** The fastest speed in the menu at which an eye can follow each order. */
function speedToFollow() {
  const speeds = all("[data-choice=speed] option").map((option) => Number(option.value));
  const slow = speeds.filter((speed) => 2 * state.controls.phi * speed <= ARRIVALS_A_SECOND_TO_FOLLOW);
  return Math.max(Math.min(...speeds), ...slow);
}

listen("click", "#slow-down", () => set("speed", speedToFollow()));

export class OrdersView {
  flow = new OrderFlow();
  /** @type {Promise<void> | null} */
  #loading = null;
  /** @type {{figure: Figure, queue: FollowingRange, level: FollowingRange} | null} */
  #plot = null;
  /** @type {{event: import("./flow.js").OrderEvent, began: number, places: number[]}[]} */
  #moving = [];
  #skippedAt = -Infinity;
  #ordersADot = 1;

  /** @param {() => void} changed asks for a new `draw` */
  constructor(changed) {
    this.changed = changed;
  }

  get figure() {
    return this.#plot?.figure;
  }

  /**
   * @param {import("./history.js").History} history @param {number} time @param {number} now in milliseconds
   * @returns whether anything is still moving
   */
  draw(history, time, now) {
    this.#loading ??= ask("stage.figure", "orders").then((exported) => this.#show(exported), notifyRefusal);
    const due = this.flow.take(time);
    if (!this.#plot) return false;
    const {figure, queue, level} = this.#plot;
    const {lattice} = history;
    const group = Math.ceil(lattice.bins / ROWS);
    const rowOf = (/** @type {number} */ bin) => Math.floor(bin / group);
    const heightOf = (/** @type {number} */ row) => lattice.low + (row + 0.5) * group * lattice.width;
    const rows = this.flow.bookAt(history, time).map((side) => {
      const sums = new Array(Math.ceil(lattice.bins / group)).fill(0);
      for (const [bin, orders] of side.entries()) sums[rowOf(bin)] += orders;
      return sums;
    });
    level.follow(.../** @type {[number, number]} */ (pricesInUse(lattice, history.curvesAt(time))));
    queue.fit(Math.max(highestOf(rows), SHORTEST_QUEUE), false);
    const [reach, frame] = [queue.wanted[1], figure.view("orders")?.frame.bbox];
    this.#ordersADot = Math.ceil(reach / LONGEST_QUEUE);
    const across = ((frame?.width ?? 0) * this.#ordersADot) / (queue.model.end - queue.model.start);
    const down = ((frame?.height ?? 0) * group * lattice.width) / (level.model.end - level.model.start);
    const size = Math.min(Math.max(0.9 * Math.min(across, down), 2.5), 16);

    this.#moving = this.#moving.filter(({event, began}) => now - began < SHOWN[event.kind][0]);
    for (const [place, event] of due.entries()) {
      // An order that trades as it arrives is seen in its trade.
      if (
        event.kind === ARRIVAL &&
        due[place + 1]?.kind === TRADE &&
        due[place + 1].bins[event.sides[0]] === event.bins[event.sides[0]]
      )
        continue;
      if (this.#moving.filter((one) => one.event.kind === event.kind).length >= SHOWN[event.kind][1])
        this.#skippedAt = now;
      else {
        const gone = (/** @type {number} */ side) => Number(event.kind !== ARRIVAL && event.sides.includes(side));
        const places = event.bins.map(
          (bin, side) => DIRECTIONS[side] * Math.max((rows[side][rowOf(bin)] ?? 0) + gone(side), 1),
        );
        this.#moving.push({event, began: now, places});
      }
    }

    for (const [side, name] of ["asks", "bids"].entries()) {
      figure.fill(`orders_${name}`, [rows[side].join(), size, history], () => {
        const dots = rows[side].flatMap((orders, row) =>
          Array.from({length: Math.ceil(orders / this.#ordersADot)}, (_, k) => [
            DIRECTIONS[side] * (k * this.#ordersADot + 1),
            heightOf(row),
          ]),
        );
        return {x: dots.map((dot) => dot[0]), y: dots.map((dot) => dot[1]), size: dots.map(() => size)};
      });
    }
    this.#drawMoving(figure, now, reach, size, (bin) => heightOf(rowOf(bin)), lattice);
    labelSides(figure, "orders");
    figure.cursor.describe.orders = (_, price) => {
      const row = rowOf((price - lattice.low) / lattice.width);
      if (!(row in rows[0])) return [];
      const [asks, bids] = rows.map((side) => number(side[row], "count"));
      return [
        `p = ${priceText(lattice, (row + 0.5) * group - 0.5)}`,
        phrase("here: asks {asks}, bids {bids}", {asks, bids}),
      ];
    };
    return this.#moving.length > 0;
  }

  /** @param {import("./history.js").History} history @param {number} time */
  writeText(history, time) {
    const sampled = this.flow.sampled || performance.now() - this.#skippedAt < 4000;
    const notes = [
      sampled ? phrase("Too many to follow: this is a sample.") : "",
      this.#ordersADot > 1 ? phrase("A dot is {orders} orders.", {orders: number(this.#ordersADot, "count")}) : "",
    ];
    setText(byId("orders-note"), notes.join(" ").trim());
    byId("slow-down").toggleAttribute("hidden", state.controls.speed <= speedToFollow());
    showLadder(this.flow.bookAt(history, time), history.lattice);
    showTape(this.flow.trades, history.lattice);
    this.#plot?.figure.cursor.refresh();
  }

  /** @param {import("../figure.js").Exported} exported */
  #show(exported) {
    const figure = new Figure(exported, byId("orders"));
    const {queue, level, orders} = figure.models;
    rewriteTicks(orders.below[0].formatter, (label) => label.replace("−", ""));
    this.#plot = {
      figure,
      queue: new FollowingRange(queue, this.changed, true),
      level: new FollowingRange(level, this.changed),
    };
    figure.onRestyle = this.changed;
    figure.drawn.then(this.changed);
  }

  /**
   * With reduced motion nothing travels or fades: an event is only marked where it happens.
   * @param {Figure} figure @param {number} now @param {number} reach @param {number} size
   * @param {(bin: number) => number} heightOf @param {import("./history.js").Lattice} lattice
   */
  #drawMoving(figure, now, reach, size, heightOf, lattice) {
    /** @type {Record<string, Record<string, number>[]>} */
    const parts = {asks_moving: [], bids_moving: [], pairs: [], passed: []};
    const dots = [parts.asks_moving, parts.bids_moving];
    for (const {event, began, places} of this.#moving) {
      const age = reducedMotion.matches ? 0 : (now - began) / SHOWN[event.kind][0];
      const heights = event.bins.map(heightOf);
      if (event.kind !== TRADE) {
        const [side] = event.sides;
        const away = reducedMotion.matches ? 0 : event.kind === ARRIVAL ? (1 - age) ** 3 : 0.3 * age ** 2;
        const x = places[side] + away * (DIRECTIONS[side] * reach - places[side]);
        dots[side].push({
          x,
          y: heights[side],
          size: 1.3 * size + 2,
          alpha: event.kind === ARRIVAL ? 1 : 0.7 * (1 - age),
        });
        continue;
      }
      // The pair is held still for a moment, and then meets halfway.
      const [met, alpha] = [Math.min(Math.max(2.5 * age - 1.2, 0), 1) ** 2, Math.min(6 * (1 - age), 1)];
      const [ask, bid] = [0, 1].map((side) => ({
        x: (1 - met) * places[side],
        y: heights[side] + (met * (heights[1 - side] - heights[side])) / 2,
      }));
      parts.pairs.push({x0: ask.x, y0: ask.y, x1: bid.x, y1: bid.y, alpha});
      for (const [side, bins] of shortfalls(event).entries()) {
        dots[side].push({...[ask, bid][side], size: 1.3 * size + 5, alpha});
        if (passesOver(bins, lattice))
          parts.passed.push({x: DIRECTIONS[side], y: heightOf(event.best[side]), size: size + 14, alpha});
      }
    }
    for (const [name, items] of Object.entries(parts)) {
      const columns = Object.keys(figure.models[`orders_${name}`].data);
      figure.fill(`orders_${name}`, items.flatMap(Object.values), () =>
        Object.fromEntries(columns.map((column) => [column, items.map((item) => item[column])])),
      );
    }
  }
}
