// Draws each figure when it comes into sight, and keeps the viewer's choices across a drop.

import {ask, on} from "../../core/channel.js";
import {state} from "../../core/state.js";
import {all, byId, inSight, listen} from "../../ui/dom.js";
import {Figure} from "../../ui/figure.js";
import {notifyRefusal} from "../../ui/notices.js";
import {curves, fit, profile} from "./lines.js";
import {chosenCell, maps} from "./maps.js";

/** For each kind of figure, the message that fills it and what prepares its painter. */
const KINDS = /** @type {const} */ ({
  maps: ["maps", maps],
  curves: ["cut", curves],
  profile: ["cut", profile],
  fit: ["fits", fit],
});
/** @type {Record<string, any>} */
const latest = {};
/** @type {Record<string, Promise<any>>} */
const exported = {};
/** @type {Map<HTMLElement, {section: string, paint: () => void}>} */
const figures = new Map();
let cancelled = false;

/** @param {number} seen the tasks whose results are on the page and should stay there */
function choose(seen = 0) {
  const observable = byId("continuum-observable")?.value ?? "depth";
  ask("continuum.choose", {observable, cancelled, seen}).catch(notifyRefusal);
}

/** @param {string} [only] */
function paintAll(only) {
  for (const {section, paint} of figures.values()) if (section === (only ?? section)) paint();
}

/** @param {HTMLElement} element */
async function draw(element) {
  const kind = /** @type {keyof typeof KINDS} */ (element.dataset.figure);
  const [section, prepare] = KINDS[kind];
  const entry = {section, paint: () => {}};
  figures.set(element, entry);
  await inSight(element);
  exported[kind] ??= ask("continuum.figure", kind);
  const described = await exported[kind];
  // One figure a task, so that the first is painted before the next is built.
  await new Promise((resolve) => setTimeout(resolve));
  const figure = new Figure(described, element);
  const painter = prepare(figure, element, described);
  entry.paint = figure.onRestyle = () => {
    for (const [place, plot] of figure.plots.entries()) {
      const {name, title, unit} = /** @type {HTMLElement} */ (figure.elements[place].parentElement).dataset;
      plot.title.setv({text: title, text_font_style: "bold"});
      if (unit) plot.left[0].axis_label = unit;
      figure.models[`${plot.name}_save`].filename = `continuum-${kind}-${name}.png`;
    }
    if (latest[section]) painter(latest[section]);
    figure.cursor.refresh();
  };
  entry.paint();
}

function drawNew() {
  for (const element of all("[data-figure]", byId("page-continuum"))) {
    if (!figures.has(element)) draw(element).catch(notifyRefusal);
  }
}

for (const section of ["maps", "cut", "fits"]) {
  on(`continuum.${section}`, (content) => {
    latest[section] = content;
    paintAll(section);
  });
}
on("greeted", () => choose(state.page === "continuum" ? latest.maps?.done : 0));
listen("shown", "#page-continuum", (page, event) => {
  if (event.target !== page) return;
  drawNew();
  paintAll();
});
listen("change", "#continuum-observable", () => choose());
listen("change", "#continuum-row, #continuum-column", () => paintAll("maps"));
listen("click", "#continuum-play", () => ask("continuum.play", chosenCell()).catch(notifyRefusal));
listen("click", "#continuum-cancel", () => {
  cancelled = !cancelled;
  choose(latest.maps?.done);
});
drawNew();
choose();
