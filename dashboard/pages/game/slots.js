// Gives each offer a place on the screen, and keeps it there for as long as the rules allow.

/** @typedef {[number: number, price: number, robot: number]} Offer */
/** @typedef {{offer: Offer, since: number, goneAt: number | null, before: Offer | null}} Slot */

/** In milliseconds: how long a place shows that its offer has gone; the least time between two sortings. */
export const [GONE_TIME, SORT_TIME] = [700, 700];
/** A tap this soon after a change was aimed at what stood there before. */
export const REACTION_TIME = 350;

export class Slots {
  /** @type {(Slot | null)[]} */
  list = [];
  #sortedAt = -Infinity;

  /**
   * @param {Offer[]} offers @param {number} now
   * @param {{sorted: boolean, held: boolean, places?: number | null}} board
   *   `held` while a finger is down, when nothing moves. An offer waits while all `places` are in use.
   */
  update(offers, now, {sorted, held, places}) {
    const fresh = new Map(offers.map((offer) => [offer[0], offer]));
    for (const slot of this.list) if (slot && !fresh.delete(slot.offer[0])) slot.goneAt ??= now;
    if (held) return;
    if (sorted) return this.#sort(offers, now);
    // An offer can come back into sight.
    for (const slot of this.list) if (slot && offers.some(([one]) => one === slot.offer[0])) slot.goneAt = null;
    this.list = this.list.map((slot) => (slot && now - (slot.goneAt ?? now) < GONE_TIME ? slot : null));
    for (const offer of fresh.values()) {
      const free = this.list.indexOf(null);
      const place = free < 0 ? this.list.length : free;
      if (!places || place < places) this.list[place] = {offer, since: now, goneAt: null, before: null};
    }
    while (this.list.at(-1) === null) this.list.pop();
  }

  /** The offer that a tap on this place meant. A better one that slid in is welcome. @param {number} place @param {number} now @param {(price: number) => number} profit */
  meant(place, now, profit) {
    const slot = this.list[place];
    if (!slot) return null;
    const {offer, before, since} = slot;
    return before && now - since < REACTION_TIME && profit(offer[1]) < profit(before[1]) ? before : offer;
  }

  /** @param {Offer[]} offers @param {number} now */
  #sort(offers, now) {
    const old = this.list;
    const same = (/** @type {Offer} */ offer, /** @type {number} */ place) =>
      old[place]?.offer[0] === offer[0] && old[place].goneAt === null;
    if (now - this.#sortedAt < SORT_TIME || (offers.length === old.length && offers.every(same))) return;
    this.#sortedAt = now;
    this.list = offers.map((offer, place) =>
      same(offer, place) ? old[place] : {offer, since: now, goneAt: null, before: old[place]?.offer ?? null},
    );
  }
}
