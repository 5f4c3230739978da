// The tokens that this browser holds, and which of them this tab uses. None is ever in a link.

/** @typedef {{room: string, host?: string, player?: string | true}} Place */

const KEY = "market-continuum-game-1";
const MOST_ROOMS = 12;

/** Storage may be forbidden; the tab then keeps its seat until it is reloaded. @param {"localStorage" | "sessionStorage"} name @returns {Place[]} */
function read(name) {
  try {
    return [...JSON.parse(window[name].getItem(KEY) ?? "[]")];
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
  const known = read("localStorage");
  const merged = {...known.find(({room}) => room === place.room), ...place};
  const all = [merged, ...known.filter(({room}) => room !== place.room)];
  // A host's token is the only key to a log, so visits to other rooms never push it out.
  write(
    "localStorage",
    all.filter((one, age) => one.host || age < MOST_ROOMS),
  );
  write("sessionStorage", [place]);
}

/** @param {string} code */
export function forget(code) {
  for (const name of /** @type {const} */ (["localStorage", "sessionStorage"])) {
    write(
      name,
      read(name).filter(({room}) => room !== code),
    );
  }
}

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
