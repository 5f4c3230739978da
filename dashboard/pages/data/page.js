// Holds the viewer's files and corrections, so that they outlive a connection.

import {ask, on} from "../../core/channel.js";
import {phrase} from "../../core/translation.js";
import {all, byId, listen, setText} from "../../ui/dom.js";
import {fetchFolder} from "../../ui/shell/main.js";
import {showCharts} from "./charts.js";
import {upload} from "./upload.js";

/** @typedef {{files: import("./upload.js").Held[], sample?: string, options?: object}} Reading */

/** What the report shows. `undone` has the options before each correction. @type {Reading & {undone: object[], incomplete?: boolean}} */
let shown = {files: [], undone: []};
let [serial, working, renewed] = [0, new AbortController(), false];
let replaying = false;

/** A change of language writes the last replay again, even if it is of an earlier reading. */
const placeReplay = () => byId("replay")?.toggleAttribute("hidden", !replaying);

/** @param {string} text @param {number | null} [share] null if it is unknown, and left out at the end */
function showProgress(text, share) {
  setText(byId("data-status"), text);
  byId("data-work").classList.toggle("busy", share !== undefined);
  if (typeof share === "number") byId("data-progress").value = share;
  else byId("data-progress").removeAttribute("value");
}

/**
 * Sends the files if the server lacks them, and then asks. A later call takes this one's place.
 * @param {string} action @param {Reading} reading @param {object} more @param {(answer: any) => unknown} take
 */
async function work(action, {files, sample, options}, more, take) {
  working.abort();
  working = new AbortController();
  const {signal} = working;
  const name = files.map((file) => file.name).join(", ") || phrase("the sample");
  const show = (/** @type {string} */ text, /** @type {number | null} */ share) =>
    signal.aborted || showProgress(text, share);
  setText(byId("data-problem"), "");
  try {
    let answer = null;
    while (!answer) {
      signal.throwIfAborted();
      show(phrase("Reading {name}…", {name}), null);
      await upload(files, signal, (share) => show(phrase("Sending {name}…", {name}), share));
      signal.throwIfAborted();
      show(phrase("Reading {name}…", {name}), null);
      answer = await ask(action, {sample, options, files: files.map((file) => file.id), ...more});
    }
    await take(answer);
    if (!signal.aborted) showProgress(phrase("Finished reading {name}.", {name}));
  } catch (error) {
    if (signal.aborted) return;
    showProgress("");
    setText(byId("data-problem"), phrase("{name}: {reason}.", {name, reason: /** @type {Error} */ (error).message}));
    byId("data-problem").scrollIntoView({block: "nearest"});
  }
  for (const form of all("#page-data form")) form.reset();
}

/** @param {Reading} reading @param {object} more @param {object[]} undone */
function measure(reading, more = {}, undone = []) {
  return work("data.measure", reading, more, ({files, options, incomplete, charts}) => {
    shown = {files: reading.files.slice(-files), sample: reading.sample, options, incomplete, undone};
    renewed = replaying = false;
    placeReplay();
    byId("data-question")?.scrollIntoView({block: "nearest"});
    showCharts(charts);
  });
}

/** A file that follows an incomplete one may be its other half. @param {FileList} chosen */
function take(chosen) {
  const files = Array.from(chosen, (blob) => ({id: String(++serial), name: blob.name, size: blob.size, blob}));
  const after = files.length === 1 && shown.files.length === 1 && shown.incomplete;
  if (files.length) measure({files: after ? [...shown.files, ...files] : files}, {after});
}

/** @param {string} choice in JSON */
const correct = (choice) => measure(shown, {choice: JSON.parse(choice)}, [...shown.undone, shown.options ?? {}]);

/** @param {string | null} market */
function openReplay(market) {
  work("data.replay", shown, {market}, async (film) => {
    await fetchFolder("ui/stage");
    replaying = true;
    placeReplay();
    await (await import("./replay.js")).play(film);
  });
}

listen("click", "#data-choose", () => byId("data-file").click());
listen("change", "#data-file", (input) => {
  take(input.files);
  input.value = "";
});
listen("click", "[data-sample]", ({dataset}) => measure({files: [], sample: dataset.sample}));
listen("click", "[data-correct]", ({dataset}) => correct(dataset.correct));
listen("change", "#data-reading select", ({value}) => value && correct(value));
listen("click", "#data-undo", () => measure({...shown, options: shown.undone.at(-1)}, {}, shown.undone.slice(0, -1)));
listen("click", "#data-open-replay", () => openReplay(null));
listen("change", "#replay-market", ({value}) => openReplay(JSON.parse(value)));
listen("shown", "#data-replay", placeReplay);
// The whole page takes a drop, since a near miss would make the browser leave it.
for (const type of ["dragover", "dragleave", "drop"]) {
  listen(type, "#page-data", (_, event) => {
    event.preventDefault();
    byId("data-drop").classList.toggle("over", type === "dragover");
    if (type === "drop") take(event.dataTransfer.files);
  });
}
// A program that drives the page can set a file before this script has come.
if (byId("data-file")) take(byId("data-file").files);
on("greeted", () => {
  renewed = true;
});
on("language", () => byId("data-work").matches(".busy") || showProgress(""));
// A new connection has no report to put into another language.
on("language", () => renewed && shown.options && measure(shown, {}, shown.undone));
