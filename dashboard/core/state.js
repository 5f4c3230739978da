// The viewer's state, as the server last described it, and the one way to change it.

import {ask, on} from "./channel.js";

const MOVE_MILLISECONDS = 60;

/**
 * The params of state.py, and:
 * @typedef {{controls: Record<string, any>, query: string, address: string} & Record<string, any>} State
 */

/** @type {State} */
export let state;

/** @type {((state: State) => void)[]} */
const watchers = [];
/** @type {Record<string, unknown>} */
let waiting = {};
/** The latest change of each name that the server has not answered. @type {Map<string, object>} */
const unanswered = new Map();
let resting = false;
/** @type {(error: Error) => void} */
let refused = reportError;

/** @param {State} opening @param {(error: Error) => void} onRefusal */
export function follow(opening, onRefusal) {
  [state, refused] = [opening, onRefusal];
  on("state", (described) => {
    state = described;
    showState();
  });
}

/** Calls `watcher` now, at each change, and when the page is written anew. @param {(state: State) => void} watcher */
export function watch(watcher) {
  watchers.push(watcher);
  watcher(state);
}

export function showState() {
  for (const watcher of watchers) watcher(state);
}

/**
 * Sets a control or a param of the state. The first change goes at once; during a drag only the
 * latest value follows.
 * @param {string} name @param {unknown} value
 */
export function set(name, value) {
  waiting[name] = value;
  if (!resting) sendWaiting();
}

/** Whether `state` is older than the viewer's hand, and would pull this control back. @param {string} name */
export function isAhead(name) {
  return name in waiting || unanswered.has(name);
}

async function sendWaiting() {
  const values = waiting;
  const names = Object.keys(values);
  [waiting, resting] = [{}, names.length > 0];
  if (!resting) return;
  setTimeout(sendWaiting, MOVE_MILLISECONDS);
  for (const name of names) unanswered.set(name, values);
  await ask("tab.set", values).catch(refused);
  for (const name of names) if (unanswered.get(name) === values) unanswered.delete(name);
  showState();
}
