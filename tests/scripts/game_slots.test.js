import assert from "node:assert/strict";
import {test} from "node:test";
import {GONE_TIME, REACTION_TIME, Slots, SORT_TIME} from "../../dashboard/pages/game/slots.js";

/** @type {import("../../dashboard/pages/game/slots.js").Offer[]} */
const [cheap, fair, dear] = [
  [1, 80, 0],
  [2, 100, 0],
  [3, 120, 0],
];
const buying = (/** @type {number} */ price) => 150 - price;
const shown = (/** @type {Slots} */ slots) => slots.list.map((slot) => slot && (slot.goneAt ? "gone" : slot.offer[1]));

test("an unsorted offer keeps its place, and a place says that its offer has gone before it is used again", () => {
  const [slots, board] = [new Slots(), {sorted: false, held: false}];
  slots.update([dear, fair], 0, board);
  slots.update([fair], 10, board);
  assert.deepEqual(shown(slots), ["gone", 100]);
  slots.update([fair], 10 + GONE_TIME, board);
  assert.deepEqual(shown(slots), [null, 100]);
  slots.update([fair, cheap], 20 + GONE_TIME, board);
  assert.deepEqual(shown(slots), [80, 100]);
});

test("a bazaar's new offers wait for its few places, and never go below them", () => {
  const [slots, board] = [new Slots(), {sorted: false, held: false, places: 1}];
  slots.update([dear], 0, board);
  slots.update([cheap], 10, board);
  assert.deepEqual(shown(slots), ["gone"]);
  slots.update([cheap], 10 + GONE_TIME, board);
  assert.deepEqual(shown(slots), [80]);
});

test("a sorted board moves neither under a finger nor twice in a moment", () => {
  const slots = new Slots();
  slots.update([fair, dear], 0, {sorted: true, held: false});
  slots.update([cheap, dear], SORT_TIME - 1, {sorted: true, held: false});
  slots.update([cheap, dear], 5000, {sorted: true, held: true});
  assert.deepEqual(shown(slots), ["gone", 120]);
  slots.update([cheap, dear], 5001, {sorted: true, held: false});
  assert.deepEqual(shown(slots), [80, 120]);
});

test("a tap never takes a worse offer that slid in too late to be seen", () => {
  const [slots, board] = [new Slots(), {sorted: true, held: false}];
  slots.update([fair, dear], 0, board);
  slots.update([dear], 1000, board);
  assert.equal(slots.meant(0, 1000 + REACTION_TIME - 1, buying), fair);
  assert.equal(slots.meant(0, 1000 + REACTION_TIME, buying), dear);
  slots.update([cheap, dear], 2000, board);
  assert.equal(slots.meant(0, 2001, buying), cheap);
});
