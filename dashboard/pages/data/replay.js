// Plays a log's real book in the stage's plots. All of it is here, so seeking asks for nothing.

import {ask} from "../../core/channel.js";
import {number, phrase} from "../../core/translation.js";
import {all, byId, listen, setText} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";
import {History} from "../../ui/stage/history.js";
import {Plots} from "../../ui/stage/plots.js";
import {highestOf} from "../../ui/stage/profiles.js";
import {priceText, timeLabel} from "./charts.js";

/** @type {any} as analysis.py makes it */
let film;
/** @type {Plots} */
let plots;
/** @type {Promise<Figure> | undefined} */
let loading;
/** `place` counts samples. */
let [place, playing, drawing, drawnAt] = [0, false, 0, 0];

/** @param {any} taken */
export async function play(taken) {
  byId("replay").scrollIntoView({block: "nearest"});
  loading ??= ask("stage.figure").then((exported) => new Figure(exported, byId("data-replay")));
  const [figure, history] = [await loading, historyOf(taken)];
  await figure.drawn;
  plots ??= new Plots(figure, history, drawSoon);
  plots.restart(history);
  [film, place, playing, drawnAt] = [taken, 0, true, 0];
  fixAxes();
  figure.cursor.tap.totals = figure.cursor.tap.depth = (time) => seek(plots.history.indexAt(time));
  byId("replay-seek").max = history.samples.length - 1;
  if (!byId("data-replay").contains(document.activeElement)) byId("replay-play").focus({preventScroll: true});
  drawSoon();
}

/** The whole log is known, so no axis need move. A model far above the real book may not flatten it. */
function fixAxes() {
  const {samples, lattice, latest} = plots.history;
  const peaks = samples.map(({book}) => highestOf(book)).sort((a, b) => a - b);
  const real = peaks[Math.floor(0.95 * peaks.length)];
  const tops = {
    density: Math.max(real, Math.min(highestOf([film.model]), 2 * real)) / lattice.width,
    orders: highestOf(samples.map(({totals}) => totals)),
    time: latest.time,
  };
  for (const [name, top] of Object.entries(tops)) {
    const range = plots.ranges[/** @type {keyof typeof tops} */ (name)];
    range.fixed = true;
    range.follow(0, 1.15 * top || 1);
  }
  plots.ranges.price.follow(lattice.low, lattice.low + lattice.bins * lattice.width);
  plots.restarted = false;
}

/** The model takes the place of the equation. @param {any} film */
function historyOf({lattice, times, books, model, trades}) {
  const {bins, width} = lattice;
  const sum = (/** @type {Float64Array} */ rows, /** @type {number} */ row) =>
    rows.subarray(row * bins, (row + 1) * bins).reduce((total, orders) => total + orders);
  const totals = Array.from(times, (_, k) => [sum(books, 2 * k), sum(books, 2 * k + 1), sum(model, 0), sum(model, 1)]);
  const curves = {unit: 1 / width, levels: Float32Array.of(...books.subarray(0, 2 * bins), ...model)};
  const history = new History(lattice);
  const readouts = {simulation: {window: 0}};
  history.add({times, books, trades, curves, readouts, totals: Float64Array.from(totals.flat()), stationary: null});
  return history;
}

function drawSoon() {
  if (!drawing) drawing = requestAnimationFrame(draw);
}

/** @param {number} now */
function draw(now) {
  const {samples, latest} = plots.history;
  playing &&= byId("replay").offsetParent !== null && place < samples.length - 1;
  const seconds = playing && drawnAt ? Math.min((now - drawnAt) / 1000, 0.25) : 0;
  place = Math.min(place + (seconds / byId("replay-length").value) * samples.length, samples.length - 1);
  [drawing, drawnAt] = [0, playing ? now : 0];
  const k = Math.floor(place);
  const {time, totals} = samples[k];
  plots.showsQuotes = byId("replay-quotes").checked;
  plots.draw(time, latest.time);
  for (const name of ["totals", "depth"]) plots.figure.models[name].below[0].axis_label = timeLabel(film.unit);
  const counts = [totals[0], totals[1], film.counts[k]].map((count) => number(count, "count"));
  const texts = [...counts, priceText(film.best[0][k]), priceText(film.best[1][k])];
  for (const [column, element] of all("#data-replay dd").entries()) setText(element, texts[column]);
  setText(byId("replay-time"), number(time, latest.time < 10 ? "readout" : "count"));
  setText(byId("replay-play"), playing ? phrase("Pause") : phrase("Play"));
  Object.assign(byId("replay-seek"), {value: k, ariaValueText: `t = ${byId("replay-time").textContent}`});
  byId("replay-unzoom").hidden = !plots.zoomed;
  plots.figure.cursor.refresh();
  if (playing) drawSoon();
}

/** @param {number} sample @param {boolean} goOn */
function seek(sample, goOn = false) {
  [place, playing] = [sample, goOn];
  drawSoon();
}

listen("click", "#replay-play", () => seek(place < plots.history.samples.length - 1 ? place : 0, !playing));
listen("input", "#replay-seek", (slider) => seek(slider.valueAsNumber));
listen("click", "#replay-unzoom", () => plots.unzoom());
listen("change", "#replay-quotes", drawSoon);
listen("shown", "#data-replay", () => plots && drawSoon());
