// Paints the depth picture: a column of the book for each stretch of time in view.

const DEPTH_COLUMNS = 480;
const MOST_DEPTH_ROWS = 200;

function themeColour(name) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return [1, 3, 5].map((place) => parseInt(hex.slice(place, place + 2), 16));
}

class DepthPainter {
  constructor() {
    this.readColours();
  }

  readColours() {
    [this.ask, this.bid] = [themeColour("ask"), themeColour("bid")];
    this.painted = new WeakMap();
  }

  /** Hue tells the share of asks and strength the density, up to `fullDensity`. */
  column(moment, group, fullDensity) {
    const known = this.painted.get(moment);
    if (known?.fullDensity === fullDensity) return known.pixels;
    const [asks, bids] = moment.book;
    const bytes = new Uint8ClampedArray(4 * Math.ceil(asks.length / group));
    for (let row = 0; 4 * row < bytes.length; row++) {
      let [asked, total] = [0, 0];
      for (let bin = row * group; bin < Math.min((row + 1) * group, asks.length); bin++) {
        asked += asks[bin];
        total += asks[bin] + bids[bin];
      }
      if (total === 0) continue;
      for (let k = 0; k < 3; k++) bytes[4 * row + k] = this.bid[k] + (this.ask[k] - this.bid[k]) * (asked / total);
      bytes[4 * row + 3] = 255 * (total / group / fullDensity) ** 0.6;
    }
    const pixels = new Uint32Array(bytes.buffer);
    this.painted.set(moment, {fullDensity, pixels});
    return pixels;
  }

  /** The data of an image glyph that covers the times `start` to `end`. */
  picture(history, start, end, fullDensity) {
    const {low, width, bins} = history.lattice;
    const group = Math.ceil(bins / MOST_DEPTH_ROWS);
    const rows = Math.ceil(bins / group);
    const pixels = new Uint32Array(rows * DEPTH_COLUMNS);
    for (let x = 0; x < DEPTH_COLUMNS; x++) {
      const time = start + ((x + 0.5) / DEPTH_COLUMNS) * (end - start);
      if (time < history.moments[0].time || time > history.latest.time) continue;
      const column = this.column(history.moments[history.indexAt(time)], group, fullDensity);
      for (let row = 0; row < rows; row++) pixels[row * DEPTH_COLUMNS + x] = column[row];
    }
    const image = Bokeh.require("core/util/ndarray").ndarray(pixels, {dtype: "uint32", shape: [rows, DEPTH_COLUMNS]});
    return {image: [image], x: [start], y: [low], dw: [end - start], dh: [rows * group * width]};
  }
}
