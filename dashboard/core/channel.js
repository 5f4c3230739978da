// The one channel to the server: `ask` an action, or listen `on` a kind of message.
// After a drop it opens a new session by itself, greets it, and asks again what went unanswered.

import {forgetDocument, openSession} from "./bokeh.js";
import {phrase} from "./translation.js";
import {decode} from "./wire.js";

const QUIET_MILLISECONDS = 1500;
const ANSWER_MILLISECONDS = 2500;
/** A ping waits behind an upload, which on a slow link leaves no faster than this. */
const CHARACTERS_A_MILLISECOND = 16;
const RETRY_MILLISECONDS = 700;
const TOKEN_MILLISECONDS = 4000;
/** For the first try. It grows, so that a slow link or a busy server gets through in the end. */
const OPENING_MILLISECONDS = 3000;
const CONNECTIONS_A_HOST = 6;
const MOST_SENDINGS = 4;
const MOST_UNHEARD = 200;

/** @typedef {{name: string, text: string, sent: number, resolve: (value: any) => void, reject: (error: Error) => void}} Request */

/** What a new session must be told. Each function gives some fields of "tab.hello". @type {(() => object)[]} */
export const greetings = [];
/** Whether the server answers. Listen on "connection" for changes; "greeted" marks a new session. */
export let connected = false;

/** @type {Map<string, ((content: any) => void)[]>} */
const listeners = new Map();
/** Messages for a page whose script is still loading. @type {[string, any][]} */
let unheard = [];
/** @type {Map<number, Request>} */
const unanswered = new Map();
/** @type {{document: any, close: () => void} | null} */
let session = null;
let [greeted, saidOffline] = [false, false];
let [serial, sendings, openings, heardAt, pingedAt, openingUntil] = [0, 0, 0, 0, 0, 0];

/** @param {string} kind @param {(content: any) => void} listener */
export function on(kind, listener) {
  listeners.set(kind, [...(listeners.get(kind) ?? []), listener]);
  const waiting = unheard.filter(([one]) => one === kind);
  unheard = unheard.filter(([one]) => one !== kind);
  for (const [, content] of waiting) listener(content);
}

/**
 * Calls an `@action` of the server. A refusal is an Error whose message is the reason, translated.
 * A drop can make the server get a request twice, so an action must bear that.
 * @param {string} name as in "stage.step" @param {unknown} value
 * @returns {Promise<any>}
 */
export function ask(name, value = null) {
  return new Promise((resolve, reject) => {
    const request = {name, text: JSON.stringify([++serial, name, value]), sent: 0, resolve, reject};
    unanswered.set(serial, request);
    if (session) sendRequest(serial, request);
  });
}

/** Like `ask`, for what needs no answer and may be lost. @param {string} name @param {unknown} value */
export function tell(name, value = null) {
  write(JSON.stringify([0, name, value]));
}

/** Connects with the page's own token, and keeps a connection from then on. */
export function connect() {
  on("answer", ({serial, value, error}) => {
    const request = unanswered.get(serial);
    unanswered.delete(serial);
    if (error === undefined) request?.resolve(value);
    else request?.reject(new Error(error));
  });
  open(sessionTag(document)?.content ?? "");
  keepWatch();
}

/** @param {string} kind @param {unknown} content */
function emit(kind, content) {
  for (const listener of listeners.get(kind) ?? []) {
    try {
      listener(content);
    } catch (error) {
      reportError(error);
    }
  }
}

/** @param {string} text */
function write(text) {
  const channel = session?.document.get_model_by_name("channel");
  // Bokeh drops a value equal to the last one, hence the space.
  if (channel) channel.request = text + " ".repeat(sendings++ % 2);
}

/** @param {number} number @param {Request} request */
function sendRequest(number, request) {
  if (++request.sent <= MOST_SENDINGS) return write(request.text);
  unanswered.delete(number);
  request.reject(new Error(phrase("the connection keeps dropping")));
}

/** @param {boolean} answering */
function setConnected(answering) {
  if (answering ? connected : saidOffline) return;
  [connected, saidOffline] = [answering, !answering];
  emit("connection", answering);
}

/** @param {Document} page @returns {HTMLMetaElement | null} */
function sessionTag(page) {
  return page.querySelector("meta[name=session]");
}

/** A proxy routes by the room, so every request of ours names it. */
function routingQuery() {
  const room = new URLSearchParams(location.search).get("room");
  return room ? String(new URLSearchParams({room})) : "";
}

/** @param {string} token */
async function open(token) {
  const patience = OPENING_MILLISECONDS * Math.min(1.5 ** openings++, 8);
  openingUntil = performance.now() + patience;
  const url = `${location.origin.replace("http", "ws")}${location.pathname.replace(/\/$/, "")}/ws`;
  const opened = await openSession(url, token, routingQuery(), patience).catch(() => null);
  const channel = opened?.document.get_model_by_name("channel");
  if (!opened || !channel || connected) {
    openingUntil = 0;
    return opened && close(opened);
  }
  if (session) close(session);
  [session, greeted, openingUntil] = [opened, false, performance.now() + patience];
  channel.properties.messages.change.connect(() => opened === session && receive(channel.messages));
  opened.document.on_event("connection_lost", () => opened === session && drop());
  const again = [...unanswered];
  const hello = Object.assign({}, ...greetings.map((greeting) => greeting()));
  const welcomed = () => {
    [greeted, openings, openingUntil] = [true, 0, 0];
    setConnected(true);
  };
  ask("tab.hello", hello).then(welcomed, () => opened === session && drop());
  for (const [number, request] of again) {
    if (request.name === "tab.hello") unanswered.delete(number);
    else sendRequest(number, request);
  }
  emit("greeted", null);
}

/** @param {ArrayBuffer} bytes */
function receive(bytes) {
  [heardAt, pingedAt] = [performance.now(), 0];
  if (greeted) setConnected(true);
  for (const [kind, content] of decode(bytes)[1]) {
    if (listeners.has(kind)) emit(kind, content);
    else unheard = [...unheard.slice(1 - MOST_UNHEARD), [kind, content]];
  }
}

/** @param {{document: any, close: () => void}} ended */
function close(ended) {
  ended.close();
  forgetDocument(ended.document);
}

function drop() {
  const ended = session;
  [session, openingUntil] = [null, 0];
  if (ended) close(ended);
  setConnected(false);
}

/** A silent session is kept while a new one is sought: whichever answers first is used. */
async function keepWatch() {
  let [ticked, nextTry] = [performance.now(), 0];
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 250));
    const now = performance.now();
    // A sleeping or busy page has not been listening, so the silence proves nothing.
    if (now - ticked > 1000 || document.hidden) pingedAt = 0;
    ticked = now;
    if (connected && !document.hidden && now - heardAt > QUIET_MILLISECONDS) {
      if (!pingedAt) write(JSON.stringify([++serial, "tab.ping", null]));
      pingedAt ||= now;
      if (now - pingedAt > answerMilliseconds()) giveUp();
    }
    // At random moments, so that a whole class does not return at once.
    if (wantsSession() && now > nextTry) {
      nextTry = now + RETRY_MILLISECONDS * (1 + Math.random());
      setConnected(false);
      reconnect();
    }
  }
}

/** The browser's idle connections died with the socket, and each would swallow a try. Spend them. */
function giveUp() {
  setConnected(false);
  for (let k = 0; k < CONNECTIONS_A_HOST; k++) {
    fetch(import.meta.url, {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(400)}).catch(() => {});
  }
}

/** A large request or answer fills a slow link, which is then silent but not dead. */
function answerMilliseconds() {
  const requests = [...unanswered.values()];
  const characters = requests.reduce((sum, {text}) => sum + text.length, 0);
  const tries = Math.max(1, ...requests.map(({sent}) => sent));
  return ANSWER_MILLISECONDS * tries ** 2 + characters / CHARACTERS_A_MILLISECOND;
}

function wantsSession() {
  return !connected && performance.now() > openingUntil;
}

async function reconnect() {
  const options = {
    cache: /** @type {const} */ ("no-store"),
    signal: AbortSignal.timeout(TOKEN_MILLISECONDS),
  };
  const reply = fetch(`${location.pathname}?_token=1&${routingQuery()}`, options);
  const html = await reply.then((answer) => answer.text()).catch(() => "");
  const tag = sessionTag(new DOMParser().parseFromString(html, "text/html"));
  if (!tag || !wantsSession()) return;
  if (tag.dataset.release === sessionTag(document)?.dataset.release) open(tag.content);
  else location.reload();
}
