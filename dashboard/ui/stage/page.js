// The live stage: takes frames, plays them at the screen's pace, and runs the buttons round them.

import {ask, greetings, on, tell} from "../../core/channel.js";
import {set, state, watch} from "../../core/state.js";
import {number, phrase, withLocalMarks} from "../../core/translation.js";
import {all, byId, listen, saveFile, setText} from "../dom.js";
import {Figure} from "../figure.js";
import {notifyRefusal} from "../notices.js";
import "./controls.js";
import {centres, History, unpack} from "./history.js";
import {OrdersView} from "./orders.js";
import {savePicture} from "./pictures.js";
import {Playback} from "./playback.js";
import {Plots} from "./plots.js";
import {OVERLAYS} from "./profiles.js";
import {markText, showReadouts, showTheoryNotes} from "./readouts.js";

const SECONDS_IN_VIEW = 20;
const FRAMES_AN_ACKNOWLEDGEMENT = 4;
const NOISES_KEPT = 40;
/** Text that changes on every picture cannot be read, and costs the browser a layout. */
const TEXT_MILLISECONDS = 120;
/** After a slider's first move, painting rests this long at most, so that the answer is not kept waiting. */
const ANSWER_MILLISECONDS = 50;
const DRAG_MILLISECONDS = 250;
const SLOW_SHARE = 0.75;
const KEYS_OF_THEIR_OWN = "button, a, select, summary, textarea, dialog *, input:not([type=range])";
const EXPORT_NAMES = {profiles: "market-profiles.csv", python: "market_run.py"};
/** @type {Record<string, () => string>} */
const BUSY = {
  loading: () => phrase("Loading…"),
  compiling: () => phrase("Preparing the engine. The first start compiles it, which takes some seconds…"),
  "catching-up": () => phrase("Heavy market: working through a burst of trades…"),
};

const playback = new Playback();
const orders = new OrdersView(drawAllSoon);
/** @type {Record<string, any>} */
const theories = {};
/** @type {Plots["noises"]} */
const noises = new Map();
/** @type {History | null} */
let history = null;
/** @type {Plots | null} */
let plots = null;
/** @type {Figure | null} */
let figure = null;
let [received, acknowledged, drawing, drawnAt, writtenAt, busy] = [0, 0, 0, 0, 0, "loading"];

let [movedAt, restsUntil] = [0, 0];

const inSight = () => document.documentElement.hasAttribute("data-staged");

function drawSoon() {
  if (drawing) return;
  drawing = requestAnimationFrame((now) => {
    drawing = 0;
    if (!document.hidden && inSight()) draw(now);
  });
  // Within the same frame, but apart: Bokeh takes new data in only once `draw` has returned.
  requestAnimationFrame(() => (state.view === "orders" ? orders.figure : figure)?.paint());
}

/** For a change that the viewer is waiting to see. */
function drawAllSoon() {
  writtenAt = 0;
  drawSoon();
}

/** @param {number} now */
function draw(now) {
  // The server sends only a few frames beyond the last one acknowledged.
  if (received - acknowledged >= FRAMES_AN_ACKNOWLEDGEMENT) {
    acknowledged = received;
    tell("stage.seen", received);
  }
  byId("status").toggleAttribute("data-waiting", !history || !figure);
  if (!history || !figure) return setText(byId("status"), BUSY[busy || "loading"]());
  if (performance.now() < restsUntil) return drawSoon();
  plots ??= Object.assign(new Plots(figure, history, drawAllSoon), {markText, noises});
  if (plots.history !== history) plots.restart(history);
  if (!state.playing) playback.time = playback.end;
  const dry = playback.advance(drawnAt ? (now - drawnAt) / 1000 : 0);
  drawnAt = dry ? 0 : now;
  const overlays = OVERLAYS.map((name) => [
    name,
    state.controls.overlays.includes(name) ? theories[name]?.drawn : null,
  ]);
  Object.assign(plots, {overlays: Object.fromEntries(overlays), showsQuotes: state.quotes});
  const animating = state.view === "orders" && orders.draw(history, playback.time, now);
  if (state.view !== "orders") plots.draw(playback.time, SECONDS_IN_VIEW * state.controls.speed, !dry);
  if (dry || now - writtenAt > TEXT_MILLISECONDS) {
    writtenAt = now;
    writeText(plots);
  }
  if (!dry || animating) drawSoon();
}

/** @param {Plots} plots */
function writeText(plots) {
  const {speed} = state.controls;
  const clock = (/** @type {number} */ time) => withLocalMarks(time.toFixed(speed < 1 ? 2 : speed < 20 ? 1 : 0));
  const sample = plots.history.at(playback.time);
  const slowed = state.playing && playback.pace < SLOW_SHARE * speed;
  const pace = number(Number(playback.pace.toPrecision(1)));
  showReadouts(sample, plots.noiseOf(sample));
  showTheoryNotes(theories, state.controls);
  setText(byId("time"), clock(playback.time));
  setText(
    byId("status"),
    BUSY[busy]?.() ?? (slowed ? phrase("Heavy market: clock slowed to about {pace} / s", {pace}) : ""),
  );
  setText(byId("profiles-when"), plots.past === null ? "" : phrase("at t = {time}", {time: clock(plots.past)}));
  setText(byId("pin"), plots.pinned ? phrase("Unpin") : phrase("Pin curves"));
  if (plots.past === null) byId("past").value = 1;
  byId("now").toggleAttribute("disabled", plots.past === null);
  byId("unzoom").toggleAttribute("hidden", !plots.zoomed);
  byId("pinned-key").toggleAttribute("hidden", !plots.pinned);
  plots.figure.cursor.refresh();
  if (state.view === "orders") orders.writeText(plots.history, playback.time);
}

/** @param {any} frame */
function takeFrame(frame) {
  [received, busy] = [frame.number, ""];
  if (frame.restart) history = new History(frame.restart);
  if (!history) return;
  const since = history.latest?.time ?? 0;
  history.add(frame);
  orders.flow.add(history, frame.events);
  if (frame.mark) history.mark(since, frame.mark[0], frame.mark[1], performance.now());
  Object.assign(playback, {end: history.latest.time, pace: frame.pace});
  // A change is shown at once: the samples in hand would add to a slider's wait.
  if (frame.restart || frame.jump) [playback.time, writtenAt, restsUntil] = [frame.times[0], 0, 0];
  drawSoon();
}

/** @param {any} theory */
function takeTheory(theory) {
  const {name, lattice, curves, totals} = theory;
  theories[name] = {
    ...theory,
    drawn: lattice && {prices: centres(lattice), rows: unpack(curves, lattice.bins), totals},
  };
  if (theory.market) noises.set(theory.market, theory);
  for (const market of [...noises.keys()].slice(0, -NOISES_KEPT)) noises.delete(market);
  drawAllSoon();
}

on("frame", takeFrame);
on("theory", takeTheory);
on("busy", (reason) => {
  busy = reason;
  drawAllSoon();
});
on("greeted", () => {
  received = acknowledged = 0;
});
greetings.push(() => ({checkpoint: history?.checkpoint()}));
watch(({playing, view}) => {
  byId("stage").dataset.view = view;
  for (const button of all("[data-show]")) button.ariaPressed = String(button.dataset.show === view);
  setText(byId("play"), playing ? phrase("Pause") : phrase("Play"));
  byId("run-exports").toggleAttribute("hidden", false);
  drawAllSoon();
});
document.addEventListener("visibilitychange", drawSoon);
ask("stage.figure").then((exported) => {
  figure = new Figure(exported, byId("stage"));
  figure.drawn.then(drawAllSoon);
}, notifyRefusal);

/** @param {string} selector @param {(plots: Plots, element: any) => unknown} act @param {string} type */
function onPlots(selector, act, type = "click") {
  listen(type, selector, (element) => {
    if (plots) act(plots, element);
    drawAllSoon();
  });
}

onPlots("#pin", (plots) => plots.togglePin());
onPlots("#unzoom", (plots) => plots.unzoom());
onPlots("#now", (plots) => plots.lookBack(null));
onPlots(
  "#past",
  (plots, {valueAsNumber: share}) => plots.lookBack((1 - share) * plots.history.samples[0].time + share * plots.now),
  "input",
);
onPlots("[data-export=totals]", (plots) => saveFile("market-totals.csv", plots.history.totalsCsv()));
onPlots("[data-picture]", (plots, {dataset}) => {
  const setting = ["phi", "delta", "kappa", "psi", "lam"].map((name) => markText(name, state.controls[name]));
  savePicture(plots.figure.models[dataset.picture], dataset.kind, setting.join("  "));
});
for (const [kind, name] of Object.entries(EXPORT_NAMES)) {
  onPlots(`[data-export=${kind}]`, () => ask("stage.export", kind).then((text) => saveFile(name, text), notifyRefusal));
}
listen("input", "#controls [type=range]", (_, {timeStamp}) => {
  if (timeStamp - movedAt > DRAG_MILLISECONDS) restsUntil = timeStamp + ANSWER_MILLISECONDS;
  movedAt = timeStamp;
});
listen("click", "[data-show]", (button) => set("view", button.dataset.show));
listen("click", "#play", () => set("playing", !state.playing));
addEventListener("keydown", (event) => {
  if (event.key !== " " || !inSight() || /** @type {Element} */ (event.composedPath()[0]).matches(KEYS_OF_THEIR_OWN))
    return;
  event.preventDefault();
  if (!event.repeat) set("playing", !state.playing);
});
