// The recent past of the run. It is kept here, so that looking back costs the server nothing and a
// dropped connection loses none of it.

const SAMPLES_KEPT = 6000;
const MARKS_KEPT = 60;
const ONE_DRAG_MILLISECONDS = 1200;
const CSV_HEADER = "time,simulation_asks,simulation_bids,equation_asks,equation_bids,format_version";

/** @typedef {{low: number, width: number, bins: number}} Lattice */
/** @typedef {{unit: number, levels: Uint16Array}} Packed rows of densities, as frames.py packs them */
/** @typedef {{market: string, totals: number[], curves: Packed}} Stationary */
/** @typedef {{time: number, curves: Packed}} Keyframe averaged asks and bids, then the equation's */
/**
 * @typedef {object} Sample
 * @property {number} time
 * @property {Float64Array} totals the simulation's asks and bids, then the equation's
 * @property {ArrayLike<number>[]} book the simulation's asks and bids, in orders
 * @property {number[][]} trades [time, price] of some trades since the sample before
 * @property {Keyframe} before
 * @property {Keyframe} after
 * @property {Stationary | null} stationary
 * @property {any} readouts
 */

/** @param {Packed} packed @param {number} bins */
export function unpack({unit, levels}, bins) {
  return rowsOf(
    new Float32Array(levels).map((level) => unit * level),
    bins,
  );
}

/** @param {Lattice} lattice */
export function centres({low, width, bins}) {
  return Float64Array.from({length: bins}, (_, bin) => low + (bin + 0.5) * width);
}

/** @template {Float32Array | Float64Array} T @param {T} values @param {number} length */
function rowsOf(values, length) {
  const row = (/** @type {number} */ place) => /** @type {T} */ (values.subarray(place * length, (place + 1) * length));
  return Array.from({length: values.length / length}, (_, place) => row(place));
}

export class History {
  /** @type {Sample[]} */
  samples = [];
  /** @type {{time: number, control: string, value: unknown, at: number}[]} */
  marks = [];

  /** @param {Lattice} lattice */
  constructor(lattice) {
    this.lattice = lattice;
    this.prices = centres(lattice);
  }

  get latest() {
    return this.samples[this.samples.length - 1];
  }

  /** @param {any} frame as frames.py makes it */
  add(frame) {
    const {times, readouts} = frame;
    const stationary = "stationary" in frame ? frame.stationary : this.latest.stationary;
    const after = {time: times.at(-1), curves: frame.curves};
    const before = this.latest?.after ?? after;
    const [books, totals, trades] = [
      rowsOf(frame.books, this.lattice.bins),
      rowsOf(frame.totals, 4),
      rowsOf(frame.trades, 2),
    ];
    for (const [place, time] of times.entries()) {
      // A change while paused gives the same moment again.
      const repeated = this.latest?.time === time ? this.samples.pop() : null;
      const since = this.latest?.time ?? -Infinity;
      const own = repeated?.trades ?? trades.filter(([at]) => at > since && at <= time).map((trade) => [...trade]);
      const book = books.slice(2 * place, 2 * place + 2);
      this.samples.push({
        time,
        totals: totals[place],
        book,
        trades: own,
        before,
        after,
        stationary,
        readouts,
      });
    }
    this.samples.splice(0, this.samples.length - SAMPLES_KEPT);
  }

  /**
   * One mark for a whole drag: where it began, with the value at which it ended.
   * @param {number} time @param {string} control @param {unknown} value @param {number} at in milliseconds
   */
  mark(time, control, value, at) {
    const last = this.marks.at(-1);
    const sameDrag = last?.control === control && (last.time === time || at - last.at < ONE_DRAG_MILLISECONDS);
    const earlier = this.marks.slice(1 - MARKS_KEPT, sameDrag ? -1 : undefined);
    this.marks = [...earlier, {time: sameDrag ? last.time : time, control, value, at}];
  }

  /** The place of the first sample at or after `time`; the last one if there is none. @param {number} time */
  indexAt(time) {
    let [low, high] = [0, this.samples.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.samples[middle].time < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** @param {number} time */
  at(time) {
    return this.samples[this.indexAt(time)];
  }

  /** The samples from `start` to `end`, and one before so that lines reach the edge. @param {number} start @param {number} end */
  between(start, end) {
    return this.samples.slice(Math.max(this.indexAt(start) - 1, 0), this.indexAt(end) + 1);
  }

  /** The four rows of a keyframe, interpolated between the two round `time`. @param {number} time */
  curvesAt(time) {
    const {before, after} = this.at(time);
    const share =
      after.time > before.time ? Math.min(Math.max((time - before.time) / (after.time - before.time), 0), 1) : 1;
    const [from, to] = [(1 - share) * before.curves.unit, share * after.curves.unit];
    const values = new Float32Array(after.curves.levels.length);
    for (let k = 0; k < values.length; k++) values[k] = from * before.curves.levels[k] + to * after.curves.levels[k];
    return rowsOf(values, this.lattice.bins);
  }

  /** What a new connection needs to carry on from the last sample. */
  checkpoint() {
    const {time, book, after} = this.latest;
    const inOrders = (/** @type {Float32Array} */ row) => Array.from(row, (density) => density * this.lattice.width);
    const predicted = unpack(after.curves, this.lattice.bins).slice(2).map(inOrders);
    return {time, simulated: book.map((side) => Array.from(side)), predicted};
  }

  /** Resting orders at each sample: version 1 of the totals' CSV. */
  totalsCsv() {
    return [CSV_HEADER, ...this.samples.map(({time, totals}) => [time, ...totals, 1].join()), ""].join("\n");
  }
}
