import assert from "node:assert/strict";
import {test} from "node:test";

import {bestBins, DepthPainter} from "../../dashboard/ui/stage/depth.js";
import {ARRIVAL, BOTH, CANCELLATION, OrderFlow, shortfalls, TRADE} from "../../dashboard/ui/stage/flow.js";
import {History} from "../../dashboard/ui/stage/history.js";
import {Playback} from "../../dashboard/ui/stage/playback.js";

const LATTICE = {low: 98, width: 0.5, bins: 4};

/** A frame whose every sample has the same book, and whose curves are all at one density. */
function frame(times, {asks = [0, 1, 2, 0], bids = [1, 0, 1, 0], density = 2, trades = []} = {}) {
  return {
    times: Float64Array.from(times),
    totals: Float64Array.from(times.flatMap(() => [3, 2, 4, 4])),
    books: Uint8Array.from(times.flatMap(() => [...asks, ...bids])),
    curves: {unit: density / 100, levels: new Uint16Array(16).fill(100)},
    trades: Float64Array.from(trades.flat()),
    stationary: null,
  };
}

function historyOf(...frames) {
  const history = new History(LATTICE);
  for (const one of frames) history.add(one);
  return history;
}

test("curves are interpolated between frames, and books and trades are real samples", () => {
  const history = historyOf(frame([0]), frame([1, 2], {density: 6, asks: [5, 0, 0, 0], trades: [[1.5, 99]]}));
  assert.equal(history.curvesAt(0.5)[2][0], 3);
  assert.deepEqual([...history.at(0.5).book[0]], [5, 0, 0, 0]);
  assert.deepEqual(
    history.samples.map((sample) => sample.trades),
    [[], [], [[1.5, 99]]],
  );
});

test("a change while paused replaces the last sample and keeps its trades", () => {
  const history = historyOf(frame([0]), frame([1], {trades: [[0.5, 99]]}), frame([1], {density: 8}));
  assert.equal(history.samples.length, 2);
  assert.equal(history.curvesAt(1)[2][0], 8);
  assert.deepEqual(history.latest.trades, [[0.5, 99]]);
});

test("the history is bounded, and its checkpoint is the last book in orders", () => {
  const history = historyOf(frame(Array.from({length: 7000}, (_, time) => time)));
  assert.deepEqual([history.samples.length, history.samples[0].time], [6000, 1000]);
  const {time, simulated, predicted} = history.checkpoint();
  assert.deepEqual([time, simulated[0], predicted[1]], [6999, [0, 1, 2, 0], [1, 1, 1, 1]]);
});

test("a drag leaves one mark, where it began, with its last value", () => {
  const history = historyOf(frame([0]));
  history.mark(10, "psi", 1, 0);
  history.mark(20, "psi", 2, 500);
  history.mark(90, "psi", 3, 5000);
  assert.deepEqual(
    history.marks.map(({time, value}) => [time, value]),
    [
      [10, 2],
      [90, 3],
    ],
  );
});

test("playback keeps the pace through uneven frames, and never passes the last sample", () => {
  const playback = Object.assign(new Playback(), {pace: 100, end: 55});
  let dry = 0;
  for (let picture = 1; picture <= 600; picture++) {
    // Frames leave four times a second, and every other one is 150 ms late.
    if (picture % 30 === 15 || picture % 30 === 9) playback.end += picture > 9 ? 25 : 0;
    dry += playback.advance(1 / 60);
  }
  assert.equal(dry, 0);
  assert.ok(Math.abs(playback.time - 1000) < 25);
  for (let picture = 0; picture < 120; picture++) playback.advance(1 / 60);
  assert.equal(playback.time, playback.end);
});

test("playback skips what piled up while a tab was hidden", () => {
  const playback = Object.assign(new Playback(), {pace: 100, end: 300});
  playback.advance(0);
  assert.equal(playback.time, 230);
});

test("the depth picture has asks above in their colour, and nothing after now", () => {
  const history = historyOf(frame([0, 1, 2], {asks: [0, 0, 0, 2], bids: [2, 0, 0, 0]}));
  const {pixels, shape} = new DepthPainter({ask: "#ff0000", bid: "#0000ff"}).picture(history, 0, 2, 1, 4);
  const colour = (row, column) => [...new Uint8Array(pixels.buffer, 4 * (row * shape[1] + column), 4)];
  assert.deepEqual(
    [colour(3, 0), colour(0, 0), colour(1, 0)],
    [
      [255, 0, 0, 255],
      [0, 0, 255, 255],
      [0, 0, 0, 0],
    ],
  );
  assert.deepEqual(colour(3, shape[1] - 1), [0, 0, 0, 0]);
  assert.deepEqual(
    bestBins({
      book: [
        [0, 0],
        [0, 3],
      ],
    }),
    [Number.NaN, 1],
  );
});

test("each trade knows the best prices that were waiting, and the book follows the events", () => {
  // From asks [1, 1, 1, 0] and bids [1, 0, 1, 0]: a bid arrives at 3 and takes the ask at 2, then the ask at 0 leaves.
  const history = historyOf(frame([0]), frame([1], {asks: [0, 1, 0, 0], bids: [1, 0, 1, 0]}));
  const flow = new OrderFlow();
  flow.add(history, {
    total: 3,
    time: [0.2, 0.4, 0.6],
    kind: [ARRIVAL, TRADE, CANCELLATION],
    side: [1, BOTH, 0],
    ask_bin: [-1, 2, 0],
    bid_bin: [3, 3, -1],
  });
  assert.equal(flow.take(0.3).length, 1);
  assert.deepEqual(flow.bookAt(history, 0.3), [
    [1, 1, 1, 0],
    [1, 0, 1, 1],
  ]);
  flow.take(1);
  assert.deepEqual(flow.trades.map(shortfalls), [[2, 0]]);
  assert.equal(flow.sampled, false);
});
