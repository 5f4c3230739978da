// The price ladder and the tape of trades, beside the single orders.

import {number, phrase, plural} from "../../core/translation.js";
import {all, byId, setText} from "../dom.js";
import {bestBins} from "./depth.js";
import {shortfalls} from "./flow.js";
import {priceText} from "./values.js";

const LEVELS_A_SIDE = 7;
const TRADES_SHOWN = 14;
/** A share of the lattice: 0.3 σ. Even a formal market of finite ψ misses the best price by less. */
const NEAR = 0.03;

/** @typedef {import("./history.js").Lattice} Lattice */

/** Whether a shortfall of so many bins is more than near. @param {number} bins @param {Lattice} lattice */
export const passesOver = (bins, lattice) => bins > NEAR * lattice.bins + 1e-9;

/** @param {string} id @param {{kind: string, cells: string[]}[]} rows */
function showRows(id, rows) {
  const [body] = all(`#${id} tbody`);
  while (body.rows.length > rows.length) body.deleteRow(-1);
  for (const [place, {kind, cells}] of rows.entries()) {
    const row = body.rows[place] ?? body.insertRow();
    if (row.dataset.kind !== kind) row.dataset.kind = kind;
    for (const [column, text] of cells.entries()) setText(row.cells[column] ?? row.insertCell(), text);
  }
}

/** The best levels of each side, highest price first. @param {number[][]} book @param {Lattice} lattice */
export function showLadder(book, lattice) {
  const [asks, bids] = book.map((side) => [...side.keys()].filter((bin) => side[bin] > 0));
  const levels = [...new Set([...asks.slice(0, LEVELS_A_SIDE), ...bids.slice(-LEVELS_A_SIDE)])].sort((a, b) => b - a);
  const [ask, bid] = bestBins({book});
  const count = (/** @type {number} */ orders) => (orders ? number(orders, "count") : "");
  const row = (/** @type {number} */ bin) => ({
    kind: ask <= bin && bin <= bid ? "crossed" : "",
    cells: [count(book[1][bin]), priceText(lattice, bin), count(book[0][bin])],
  });
  showRows("ladder", levels.map(row));
  const crossed = phrase("The best bids are at or above the best asks: these deals are waiting to be found.");
  setText(
    byId("ladder-note"),
    ask <= bid ? crossed : ask > bid ? phrase("Every bid is below every ask: no deal is left.") : "",
  );
}

/** @param {import("./flow.js").OrderEvent[]} trades newest first @param {Lattice} lattice */
export function showTape(trades, lattice) {
  const rows = trades.map((trade) => {
    const bins = Math.max(...shortfalls(trade));
    const kind = bins === 0 ? "best" : passesOver(bins, lattice) ? "passed" : "near";
    const words = bins === 0 ? phrase("yes") : phrase("no, by {gap}", {gap: number(bins * lattice.width, "readout")});
    return {kind, cells: [...trade.bins.map((bin) => priceText(lattice, bin)), words]};
  });
  showRows("tape", rows.slice(0, TRADES_SHOWN));
  const values = {
    passed: rows.filter((row) => row.kind === "passed").length,
    gap: number(NEAR * lattice.bins * lattice.width),
  };
  const summary = plural(
    "Passed over a price better by more than {gap}: {passed} of {count} trade.",
    "Passed over a price better by more than {gap}: {passed} of the last {count} trades.",
    rows.length,
    values,
  );
  setText(byId("tape-note"), rows.length ? summary : phrase("No trade yet."));
}
