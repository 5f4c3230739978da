// Finds this tab's seat, shows the screen that goes with it, and works the host's controls.

import {ask, connected, on} from "../../core/channel.js";
import {state} from "../../core/state.js";
import {phrase} from "../../core/translation.js";
import {all, byId, listen, saveFile, setText} from "../../ui/dom.js";
import {notify} from "../../ui/notices.js";
import {drawQr} from "../../ui/qr.js";
import {act, actedAt, showLife} from "./actions.js";
import "./curves.js";
import {forget, hostedRooms, placeIn, remember} from "./seats.js";
import * as trade from "./trade.js";

const [LIFE_MILLISECONDS, TICK_MILLISECONDS] = [4000, 100];
/** Enough for a minute's deals to measure ψ. */
const ROBOTS_FOR_ONE = 23;
const opened = new URL(performance.getEntriesByType("navigation")[0]?.name ?? location.href);

/** @type {import("./seats.js").Place | null} */
let place = state.room ? placeIn(state.room, !opened.searchParams.has("v")) : null;
/** @type {any} */
let [view, choice] = [null, null];
let [heardAt, sitting, opening] = [0, false, false];

const complain = (/** @type {Error} */ error) => notify(error.message);
const attended = () => connected && state.page === "game" && !document.hidden;

async function sit() {
  if (sitting) return;
  if (!place) return ask("game.stand").catch(complain);
  sitting = true;
  const asked = ask("game.sit", {...place, address: location.origin + location.pathname});
  const [answer] = await Promise.all([asked.catch(complain), showLife()]);
  sitting = false;
  if (answer?.room) {
    place = answer;
    remember(answer);
    if (choice) ask("game.choose", choice).catch(complain);
  }
}

/** @param {Record<string, unknown>} action */
async function command(action) {
  const answer = await act("host", action);
  if (!answer.ok) notify(answer.text);
}

function tick() {
  if (!view?.round || state.page !== "game") return;
  const running = view.phase === "running" && connected;
  const elapsed = view.elapsed + (running ? (performance.now() - heardAt) / 1000 : 0);
  const left = Math.max(0, Math.ceil(view.round.seconds - elapsed));
  for (const clock of all("#page-game .clock")) {
    setText(clock, `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`);
    clock.classList.toggle("warning", left <= 10);
  }
  trade.draw(elapsed);
}

function listHostedRooms() {
  const buttons = hostedRooms().map(({room}) => {
    const button = document.createElement("button");
    button.dataset.room = room;
    button.textContent = phrase("Back to your room {room}", {room});
    return button;
  });
  byId("game-hosted")?.replaceChildren(...buttons);
}

function showLink() {
  // Written out in full, so that it works wherever it is copied to.
  for (const join of all("#game-people a")) join.setAttribute("href", join.href);
  const link = byId("game-link")?.value;
  if (!link || link === byId("game-address").textContent) return;
  setText(byId("game-address"), link);
  drawQr(byId("game-qr"), link).catch(complain);
}

/** A new page, since a proxy may keep that room on another machine. @param {string} room @param {boolean} hosted */
function visit(room, hosted) {
  const looks = ["lang", "theme"].filter((key) => state[key] !== "auto").map((key) => [key, state[key]]);
  location.assign(
    `?${new URLSearchParams([...(hosted ? [["v", "1"]] : []), ["page", "game"], ["room", room], ...looks])}`,
  );
}

on("greeted", sit);
on("game", (next) => {
  [view, heardAt] = [next, performance.now()];
  Object.assign(document.documentElement.dataset, {game: view.screen, phase: view.phase});
  if (choice && view.phase !== "over") choice.round = null;
  trade.follow(view);
  tick();
});
listen("shown", "#game-door", listHostedRooms);
listen("shown", "#game-room", showLink);
listen("shown", "#page-game", tick);
listen("shown", "#game-result", (box) => box.querySelector("[aria-current=true]")?.scrollIntoView({block: "nearest"}));
listen("change", "#game-link", showLink);

listen("click", "[data-open]", async ({dataset}) => {
  if (opening) return;
  opening = true;
  const hosted = await ask("game.host").catch(complain);
  if (hosted) {
    remember(hosted);
    place = dataset.open === "alone" ? {...hosted, player: true} : hosted;
    await sit();
    byId("game-next").robots.value = place?.player ? ROBOTS_FOR_ONE : "";
    if (place?.player) await command({do: "start", practice: true, sight: 3, robots: ROBOTS_FOR_ONE});
  }
  opening = false;
});
listen("submit", "#game-enter", (_, event) => {
  event.preventDefault();
  visit(byId("game-code").value.trim(), false);
});
listen("click", "[data-room]", ({dataset}) => {
  remember({room: dataset.room, host: hostedRooms().find(({room}) => room === dataset.room)?.host});
  visit(dataset.room, true);
});
listen("click", "[data-stand]", () => {
  place = null;
  sit().then(listHostedRooms);
});
listen("submit", "#game-next", (form, event) => {
  event.preventDefault();
  const {rules, seconds, sight, robots} = Object.fromEntries(new FormData(form));
  const practice = event.submitter?.name === "practice";
  const numbers = {
    seconds: Math.min(+seconds, practice ? 60 : Infinity),
    sight: +sight,
    robots: robots ? +robots : null,
  };
  command({do: "start", rules, practice, ...numbers});
});
listen("click", "[data-command]", ({dataset}) => {
  if (!dataset.confirm || confirm(dataset.confirm)) command({do: dataset.command, player: Number(dataset.player)});
});
listen("click", "#game-delete", async ({dataset}) => {
  if (!place || !confirm(dataset.confirm)) return;
  const {room} = place;
  place = null;
  await ask("game.delete").then(() => forget(room), complain);
  listHostedRooms();
});
listen("click", "[data-log]", ({dataset}) => {
  const name = `game-${state.room}${dataset.log && `-round-${dataset.log.replaceAll(",", "-")}`}.csv`;
  ask("game.log", dataset.log ? dataset.log.split(",").map(Number) : null).then((log) => saveFile(name, log), complain);
});
listen("click", "[data-round], #game-pool", ({dataset}) => {
  choice = {round: Number(dataset.round), pooled: byId("game-pool").checked};
  ask("game.choose", choice).catch(complain);
});

document.addEventListener("visibilitychange", () => attended() && showLife());
setInterval(() => place && attended() && Date.now() - actedAt > LIFE_MILLISECONDS && showLife(), LIFE_MILLISECONDS);
setInterval(tick, TICK_MILLISECONDS);
sit();
