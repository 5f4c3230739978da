// The numbers and words round the plots.

import {number, phrase} from "../../core/translation.js";
import {all, byId, setText} from "../dom.js";
import {agreementText, regimeText} from "./sentence.js";

const SIDES = ["asks", "bids"];
/** @type {Record<string, import("../../core/numbers.js").Style>} */
const STYLES = {asks: "count", bids: "count", fill_rate: "percent", efficiency: "percent"};

/** @param {string} name @param {number | null} value */
function readoutText(name, value) {
  if (name === "crossed_pairs" && value !== null && value < 0.005) return value === 0 ? "0" : "≈ 0";
  return number(value, value !== null && value >= 1e5 ? "readout" : (STYLES[name] ?? "readout"));
}

/** @param {import("./history.js").Sample} sample @param {import("./profiles.js").Noise | null | undefined} noise */
export function showReadouts({readouts, stationary}, noise) {
  const {simulation, equation, verdict} = readouts;
  // The noise is that of the stationary state, so it says nothing of a market on its way there.
  const settled = SIDES.every(
    (side, k) => Math.abs(equation[side] - Number(stationary?.totals[k])) <= 0.5 * Number(noise?.totals[k]),
  );
  for (const element of all("[data-readout]")) {
    const name = element.dataset.readout;
    let [value, note] = [readoutText(name, simulation[name]), phrase("simulation")];
    if (name === "volume") {
      [value, note] = [
        [simulation.ask_volume, simulation.bid_volume].map((volume) => number(volume)).join(" | "),
        phrase("asks | bids"),
      ];
    } else if (name in equation) {
      const deviation = settled && verdict !== "fails" ? noise?.totals[SIDES.indexOf(name)] : undefined;
      const plusMinus = deviation === undefined ? "" : ` ± ${readoutText(name, deviation)}`;
      note = phrase("equation {value}", {value: readoutText(name, equation[name]) + plusMinus});
    }
    setText(element.querySelector("b"), value);
    setText(element.querySelector("small"), note);
  }
  const unsettled = stationary ? "" : ` ${phrase("Without cancellation this market has no single stationary state.")}`;
  setText(byId("regime"), regimeText(readouts));
  setText(byId("agreement"), `; ${agreementText(readouts)}${unsettled}`);
  if (byId("sentence").dataset.verdict !== verdict) byId("sentence").dataset.verdict = verdict;
  byId("averaged").title = phrase("Averaged over the last {window} units of time", {
    window: number(simulation.window),
  });
  for (const key of all(".noise-key")) key.toggleAttribute("hidden", !noise);
  const key = settled ? phrase("expected noise") : phrase("noise once settled");
  setText(byId("noise-words"), verdict === "fails" ? phrase("noise, if the equation held") : key);
}

/** @param {Record<string, any>} theories by name, as theory.py sends them @param {Record<string, any>} controls */
export function showTheoryNotes(theories, {overlays, sizes}) {
  const notes = /** @type {string[]} */ (overlays)
    .filter((name) => theories[name])
    .map((name) => {
      const {problem, totals} = theories[name];
      const theory = all(`#overlays [value=${name}]`)[0].dataset.mark;
      if (problem) return phrase("No {theory} here: {problem}.", {theory, problem});
      const [asks, bids] = totals.map((/** @type {number} */ total) => readoutText("asks", total));
      const note =
        asks === bids
          ? phrase("{theory}: {orders} a side", {theory, orders: asks})
          : phrase("{theory}: {asks} asks, {bids} bids", {theory, asks, bids});
      return sizes !== "unit" && ["order-book", "instant"].includes(name)
        ? phrase("{note} (unit sizes)", {note})
        : note;
    });
  if (theories.noise?.problem) notes.push(phrase("No band of noise here: {problem}.", theories.noise));
  setText(byId("overlay-note"), notes.join(" · "));
}

/** What to print at a mark on the time axis. @param {string} control @param {unknown} value */
export function markText(control, value) {
  const name = CSS.escape(control);
  const mark = all(`[data-slider="${name}"], [data-choice="${name}"]`)[0]?.dataset.mark ?? phrase("new setting");
  return typeof value === "number" ? `${mark} ${number(value)}` : mark;
}
