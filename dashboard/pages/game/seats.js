// The tokens that this browser holds, and which of them this tab uses. None is ever in a link.

/** @typedef {{room: string, host?: string, player?: string | true, usedAt?: number}} Place */

const KEY = "market-continuum-game-1";
/** No room lasts longer. */
const KEEP_MILLISECONDS = 30 * 86_400_000;

/** Storage may be forbidden; the tab then keeps its seat until it is reloaded. @param {"localStorage" | "sessionStorage"} name @returns {Place[]} */
function read(name) {
  try {
    return [...JSON.parse(window[name].getItem(KEY) ?? "[]")].filter(
      (one) => Date.now() - one.usedAt < KEEP_MILLISECONDS,
    );
  } catch {
    return [];
  }
}

/** @param {"localStorage" | "sessionStorage"} name @param {Place[]} places */
function write(name, places) {
  try {
    window[name].setItem(KEY, JSON.stringify(places));
  } catch {}
}

export const hostedRooms = () => read("localStorage").filter((place) => place.host);

/** @param {Place} place */
export function remember(place) {
  const used = {...place, usedAt: Date.now()};
  const kept = read("localStorage").find(({room}) => room === place.room);
  write("localStorage", [{...kept, ...used}, ...others(place.room)]);
  write("sessionStorage", [used]);
}

/** Only for a room that was deleted: one that is not found may be on a disk that comes back. @param {string} code */
export function forget(code) {
  write("localStorage", others(code));
  write("sessionStorage", []);
}

/** @param {string} code */
const others = (code) => read("localStorage").filter(({room}) => room !== code);

/**
 * An invitation always seats a player, in the host's own browser too. The address that the page
 * writes for itself, which a reload or a bookmark opens, brings back the seat that was held.
 * @param {string} typed the room's code @param {boolean} invited @returns {Place}
 */
export function placeIn(typed, invited) {
  const room = typed.toUpperCase().replace(/[\s-]/g, "");
  const [kept, held] = [read("localStorage"), read("sessionStorage")].map((all) =>
    all.find((one) => one.room === room),
  );
  if (held && !invited) return held;
  return kept?.host && !invited ? {room, host: kept.host} : {room, player: kept?.player ?? true};
}
