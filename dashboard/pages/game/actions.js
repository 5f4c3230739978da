// Sends an action of the game, dated by the server's clock so that a late one is refused.

import {ask, connected} from "../../core/channel.js";
import {phrase} from "../../core/translation.js";

let serverAhead = 0;
/** When an action, which is a sign of life too, was last sent. */
export let actedAt = 0;

/** Tells the server that someone is looking at this page, and learns its time. */
export async function showLife() {
  const now = await ask("game.here").catch(() => null);
  // Not performance.now(), which stands still while a phone sleeps.
  if (now) serverAhead = now - Date.now() / 1000;
}

/**
 * @param {"host" | "player"} role @param {Record<string, unknown>} action
 * @returns {Promise<{ok: boolean, code: string, text: string}>}
 */
export async function act(role, action) {
  if (!connected) return {ok: false, code: "offline", text: phrase("There is no connection, so nothing was sent.")};
  actedAt = Date.now();
  const key = crypto.getRandomValues(new Uint32Array(3)).join("-");
  const message = {...action, key, at: Date.now() / 1000 + serverAhead};
  const failed = (/** @type {Error} */ error) => ({ok: false, code: "failed", text: error.message});
  const answer = await ask("game.act", {role, message}).catch(failed);
  if (answer.code === "stale") showLife();
  return answer;
}
