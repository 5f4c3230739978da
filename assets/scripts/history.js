// The recent past of the run. It is kept here, so that looking back costs the server nothing.

const MOMENTS_KEPT = 2000;
const MARKS_KEPT = 60;
const ONE_DRAG_MILLISECONDS = 1200;

/** The rows of densities in a packed message. */
function unpack({unit, levels}, bins) {
  const text = atob(levels);
  const values = new Float32Array(text.length / 2);
  for (let k = 0; k < values.length; k++) {
    values[k] = unit * (text.charCodeAt(2 * k) + 256 * text.charCodeAt(2 * k + 1));
  }
  return Array.from({length: values.length / bins}, (_, row) => values.subarray(row * bins, (row + 1) * bins));
}

function centres({low, width, bins}) {
  return Float64Array.from({length: bins}, (_, bin) => low + (bin + 0.5) * width);
}

class RunHistory {
  constructor(lattice) {
    this.lattice = lattice;
    this.prices = centres(lattice);
    this.moments = [];
    this.marks = [];
    this.stationary = null;
  }

  get latest() {
    return this.moments.at(-1);
  }

  add(frame) {
    const {bins} = this.lattice;
    if ("stationary" in frame) this.stationary = frame.stationary && unpack(frame.stationary, bins);
    const rows = unpack(frame.books, bins);
    const repeated = this.latest?.time === frame.time ? this.moments.pop() : null;
    this.moments.push({
      time: frame.time,
      totals: frame.totals,
      trades: repeated ? repeated.trades : frame.trades,
      simulated: rows.slice(0, 2),
      equation: rows.slice(2, 4),
      book: rows.slice(4, 6),
      stationary: this.stationary,
    });
    if (this.moments.length > MOMENTS_KEPT) this.moments.shift();
  }

  /** One mark for a whole drag: where it began, with the value at which it ended. */
  mark(time, control, text) {
    const last = this.marks.at(-1);
    const at = performance.now();
    if (last && last.control === control && (last.time === time || at - last.at < ONE_DRAG_MILLISECONDS)) {
      Object.assign(last, {text, at});
    } else {
      this.marks = [...this.marks.slice(1 - MARKS_KEPT), {time, control, text, at}];
    }
  }

  /** The place of the first moment at or after `time`; the last one if there is none. */
  indexAt(time) {
    let [low, high] = [0, this.moments.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.moments[middle].time < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The moments from `start` to `end`, and one more on each side so that lines reach the edge. */
  between(start, end) {
    return this.moments.slice(Math.max(this.indexAt(start) - 1, 0), this.indexAt(end) + 1);
  }
}
