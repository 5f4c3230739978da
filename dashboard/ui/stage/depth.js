// Paints the depth picture: a column of the book for each stretch of time in view.

const COLUMNS = 480;
const MOST_ROWS = 200;

/** @typedef {import("./history.js").Sample} Sample */

/** @param {string} hex */
const channels = (hex) => [1, 3, 5].map((place) => Number.parseInt(hex.slice(place, place + 2), 16));

/**
 * The bins of the best ask and the best bid; NaN for an empty side.
 * @param {{book: ArrayLike<number>[]}} sample
 */
export function bestBins({book: [asks, bids]}) {
  let [ask, bid] = [0, bids.length - 1];
  while (ask < asks.length && !asks[ask]) ask++;
  while (bid >= 0 && !bids[bid]) bid--;
  return [ask < asks.length ? ask : Number.NaN, bid >= 0 ? bid : Number.NaN];
}

export class DepthPainter {
  /** @type {WeakMap<Sample, {fullOrders: number, pixels: Uint32Array}>} */
  #painted = new WeakMap();

  /** @param {Record<string, string>} palette */
  constructor(palette) {
    this.ask = channels(palette.ask);
    this.bid = channels(palette.bid);
  }

  /**
   * The pixels that cover the times `start` to `end`, painted up to `now`.
   * @param {import("./history.js").History} history
   * @param {number} start @param {number} end @param {number} now @param {number} fullDensity
   */
  picture(history, start, end, now, fullDensity) {
    const {width, bins} = history.lattice;
    const group = Math.ceil(bins / MOST_ROWS);
    const rows = Math.ceil(bins / group);
    const pixels = new Uint32Array(rows * COLUMNS);
    for (let x = 0; x < COLUMNS; x++) {
      const time = start + ((x + 0.5) / COLUMNS) * (end - start);
      if (time < history.samples[0].time || time > now) continue;
      const column = this.#column(history.at(time), group, fullDensity * width * group);
      for (let row = 0; row < rows; row++) pixels[row * COLUMNS + x] = column[row];
    }
    return {pixels, shape: [rows, COLUMNS], height: rows * group * width};
  }

  /**
   * Hue tells the share of asks, and strength the orders in a row, up to `fullOrders`.
   * @param {Sample} sample @param {number} group @param {number} fullOrders
   */
  #column(sample, group, fullOrders) {
    const known = this.#painted.get(sample);
    if (known?.fullOrders === fullOrders) return known.pixels;
    const [asks, bids] = sample.book;
    const bytes = new Uint8ClampedArray(4 * Math.ceil(asks.length / group));
    for (let row = 0; 4 * row < bytes.length; row++) {
      let [asked, total] = [0, 0];
      for (let bin = row * group; bin < Math.min((row + 1) * group, asks.length); bin++) {
        asked += asks[bin];
        total += asks[bin] + bids[bin];
      }
      if (total === 0) continue;
      for (let k = 0; k < 3; k++) bytes[4 * row + k] = this.bid[k] + (this.ask[k] - this.bid[k]) * (asked / total);
      bytes[4 * row + 3] = 255 * (total / fullOrders) ** 0.6;
    }
    const pixels = new Uint32Array(bytes.buffer);
    this.#painted.set(sample, {fullOrders, pixels});
    return pixels;
  }
}
