// The host's plot of supply and demand, with the deals on it.

import {ask, on} from "../../core/channel.js";
import {phrase} from "../../core/translation.js";
import {byId} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";

/** @type {Figure | null} */
let figure = null;
/** @type {any} */
let [exported, latest] = [null, null];

/** The value of each customer, from [value, customers]. @param {number[][]} steps @returns {number[]} */
const unpacked = (steps) => steps.flatMap(([value, count]) => Array(count).fill(value));

on("game-curves", async (curves) => {
  latest = curves;
  exported ??= await ask("game.figure");
  const element = byId("game-result").querySelector("[data-plot]");
  if (!element) return;
  if (figure?.elements[0] !== element) {
    figure?.remove();
    figure = new Figure(exported, byId("game-result"));
  }
  const shown = /** @type {Figure} */ (figure);
  shown.onRestyle = () => fill(shown);
  fill(shown);
});

/** @param {Figure} shown */
function fill(shown) {
  const {deal_prices: prices, deal_robots: robots} = latest;
  const [demand, supply] = [unpacked(latest.demand), unpacked(latest.supply)];
  const end = Math.max(demand.length, supply.length, 1);
  for (const [name, values] of Object.entries({demand, supply})) {
    const y = [...values, ...values.slice(-1)];
    shown.fill(name, [latest], () => ({x: [...y.keys()], y}));
  }
  const x = [...prices.keys()].map((place) => place + 0.5);
  shown.fill("deals", [latest], () => ({x, y: prices, fill: robots.map((/** @type {number} */ one) => 1 - one)}));
  const [low, high] = [Math.min(60, ...demand, ...supply) - 10, Math.max(140, ...demand, ...supply) + 10];
  // Hung from the frame, so that a low plot cannot cut them.
  shown.label("demand_label", [end / 12], [high], [phrase("demand (buyers)")]);
  shown.label("supply_label", [end / 12], [low], [phrase("supply (sellers)")]);
  shown.models.curves.x_range.setv({start: 0, end, reset_start: 0, reset_end: end});
  shown.models.curves.y_range.setv({start: low, end: high, reset_start: low, reset_end: high});
  shown.cursor.describe.curves = (along) => {
    const [place, count] = [Math.floor(along), Math.floor(along) + 1];
    return [
      place in demand ? phrase("Buyer {count} pays at most {value}", {count, value: demand[place]}) : "",
      place in supply ? phrase("Seller {count} sells for at least {value}", {count, value: supply[place]}) : "",
      place in prices ? phrase("Deal {count} was at {value}", {count, value: prices[place]}) : "",
    ].filter(Boolean);
  };
}
