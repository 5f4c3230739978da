// What the cursor says on each of the three plots.

import {number, phrase, withLocalMarks} from "../../core/translation.js";
import {bestBins} from "./depth.js";
import {profilesAt} from "./profiles.js";

/** The centre of a bin, with the digits that tell it from the next. @param {import("./history.js").Lattice} lattice @param {number} bin */
export function priceText({low, width}, bin) {
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(width) + 1e-9));
  return Number.isNaN(bin) ? "–" : withLocalMarks((low + (bin + 0.5) * width).toFixed(decimals));
}

/** @param {import("./plots.js").Plots} plots */
export function describePlots(plots) {
  const binAt = (/** @type {number} */ price) =>
    Math.floor((price - plots.history.lattice.low) / plots.history.lattice.width);
  const sampleAt = (/** @type {number} */ time) =>
    time >= plots.history.samples[0].time && time <= plots.now ? plots.history.at(time) : null;
  const price = (/** @type {number} */ bin) => priceText(plots.history.lattice, bin);
  const sides = (/** @type {ArrayLike<number>} */ values) => {
    const [asks, bids, predictedAsks, predictedBids] = Array.from(values, (value) => number(value, "count"));
    if (Number.isNaN(values[2])) return [phrase("here: asks {asks}, bids {bids}", {asks, bids})];
    return [
      phrase("asks {simulated}, equation {predicted}", {simulated: asks, predicted: predictedAsks}),
      phrase("bids {simulated}, equation {predicted}", {simulated: bids, predicted: predictedBids}),
    ];
  };

  Object.assign(plots.figure.cursor.describe, {
    profiles(/** @type {number} */ x) {
      const bin = binAt(x);
      if (!(bin in plots.history.prices)) return [];
      return [`p = ${price(bin)}`, ...sides(profilesAt(plots.history, plots.past ?? plots.now).map((row) => row[bin]))];
    },
    totals(/** @type {number} */ time) {
      const sample = sampleAt(time);
      return sample ? [`t = ${number(sample.time, "count")}`, ...sides(sample.totals)] : [];
    },
    depth(/** @type {number} */ time, /** @type {number} */ y) {
      const [sample, bin] = [sampleAt(time), binAt(y)];
      if (!sample || !(bin in plots.history.prices)) return [];
      const [asks, bids] = sample.book.map((side) => number(side[bin], "count"));
      const [ask, bid] = bestBins(sample).map(price);
      return [
        `t = ${number(sample.time, "count")}   p = ${price(bin)}`,
        phrase("here: asks {asks}, bids {bids}", {asks, bids}),
        phrase("best ask {ask}, best bid {bid}", {ask, bid}),
      ];
    },
  });
}
