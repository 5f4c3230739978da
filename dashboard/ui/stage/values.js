// What the cursor says on each of the three plots.

import {number, phrase, withLocalMarks} from "../../core/translation.js";
import {bestBins} from "./depth.js";
import {profilesAt} from "./profiles.js";

/** @param {import("./plots.js").Plots} plots */
export function describePlots(plots) {
  const binAt = (/** @type {number} */ price) =>
    Math.floor((price - plots.history.lattice.low) / plots.history.lattice.width);
  const sampleAt = (/** @type {number} */ time) =>
    time >= plots.history.samples[0].time && time <= plots.now ? plots.history.at(time) : null;
  const priceText = (/** @type {number} */ bin) => {
    const decimals = Math.max(0, 1 - Math.floor(Math.log10(plots.history.lattice.width)));
    return bin in plots.history.prices ? withLocalMarks(plots.history.prices[bin].toFixed(decimals)) : "–";
  };
  const sides = (/** @type {ArrayLike<number>} */ values) => {
    const [asks, bids, predictedAsks, predictedBids] = Array.from(values, (value) => number(value, "count"));
    return [
      phrase("asks {simulated}, equation {predicted}", {simulated: asks, predicted: predictedAsks}),
      phrase("bids {simulated}, equation {predicted}", {simulated: bids, predicted: predictedBids}),
    ];
  };

  Object.assign(plots.figure.cursor.describe, {
    profiles(/** @type {number} */ price) {
      const bin = binAt(price);
      if (!(bin in plots.history.prices)) return [];
      return [
        `p = ${priceText(bin)}`,
        ...sides(profilesAt(plots.history, plots.past ?? plots.now).map((row) => row[bin])),
      ];
    },
    totals(/** @type {number} */ time) {
      const sample = sampleAt(time);
      return sample ? [`t = ${number(sample.time, "count")}`, ...sides(sample.totals)] : [];
    },
    depth(/** @type {number} */ time, /** @type {number} */ price) {
      const [sample, bin] = [sampleAt(time), binAt(price)];
      if (!sample || !(bin in plots.history.prices)) return [];
      const [asks, bids] = sample.book.map((side) => number(side[bin], "count"));
      const [ask, bid] = bestBins(sample).map(priceText);
      return [
        `t = ${number(sample.time, "count")}   p = ${priceText(bin)}`,
        phrase("here: asks {asks}, bids {bids}", {asks, bids}),
        phrase("best ask {ask}, best bid {bid}", {ask, bid}),
      ];
    },
  });
}
