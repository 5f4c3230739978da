// Keeps the seed, tells each new connection what is wanted, and draws plots as they come into sight.

import {ask, on} from "../../core/channel.js";
import {all, inSight, listen} from "../../ui/dom.js";
import {notifyRefusal} from "../../ui/notices.js";
import {showPlot} from "./plots.js";

let wish = {seed: 1, running: true};
/** By each plot's box; null until it is drawn. @type {Map<HTMLElement, import("../../ui/figure.js").Figure | null>} */
const figures = new Map();

function follow() {
  const shown = all(`#page-paper [data-figure][data-seed="${wish.seed}"]`).map((box) => Number(box.dataset.figure));
  ask("paper.follow", {...wish, shown}).catch(notifyRefusal);
}

/** @param {HTMLElement} box */
async function draw(box) {
  figures.set(box, null);
  await inSight(box);
  const exported = await ask("paper.plot", {...box.dataset, seed: Number(box.dataset.seed)});
  if (box.isConnected) figures.set(box, showPlot(box, exported));
}

listen("shown", "#page-paper", () => {
  for (const [box, figure] of figures) if (!box.isConnected && figures.delete(box)) figure?.remove();
  for (const box of all("#page-paper [data-figure]")) if (!figures.has(box)) draw(box).catch(notifyRefusal);
});
listen("click", "#paper-status button", ({dataset}) => {
  wish = {seed: Number(dataset.seed), running: dataset.running === "true"};
  follow();
});
on("greeted", follow);
follow();
