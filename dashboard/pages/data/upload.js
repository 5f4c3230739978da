// Sends the server whatever it lacks of some files.

import {ask} from "../../core/channel.js";
import {phrase} from "../../core/translation.js";

/** A chunk is answered well within the silence that is taken for a dead link. */
const [LEAST_BYTES, MOST_BYTES, PROMPT_MILLISECONDS] = [12 * 1024, 96 * 1024, 1000];
const IN_FLIGHT = 6;

/** @typedef {{id: string, name: string, size: number, blob: Blob}} Held */

/** @param {Blob} blob @returns {Promise<string>} */
function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(phrase("It is a folder, or has changed on disk. Choose the file again")));
    reader.readAsDataURL(blob);
  });
}

/**
 * Returns early if the connection was replaced, since the new one has none of it.
 * @param {Held[]} files @param {AbortSignal} signal @param {(share: number) => void} progress
 */
export async function upload(files, signal, progress) {
  const received = await ask("data.hold", files);
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let step = LEAST_BYTES;
  for (const [place, {id, size, blob}] of files.entries()) {
    /** Each tells whether its chunk was taken. @type {Promise<boolean>[]} */
    const flying = [];
    for (let at = received[place]; at < size; ) {
      const end = Math.min(at + step, size);
      const chunk = {id, at, base64: await base64(blob.slice(at, end))};
      signal.throwIfAborted();
      const sentAt = performance.now();
      const answer = ask("data.chunk", chunk).then((held) => {
        const prompt = performance.now() - sentAt < PROMPT_MILLISECONDS;
        step = prompt ? Math.min(2 * step, MOST_BYTES) : Math.max(step / 2, LEAST_BYTES);
        progress(((place ? files[0].size : 0) + held) / total);
        return held >= end;
      });
      answer.catch(() => {}); // Only the first refusal is told.
      if (flying.push(answer) >= IN_FLIGHT && !(await flying.shift())) return;
      at = end;
    }
    await Promise.all(flying);
  }
}
