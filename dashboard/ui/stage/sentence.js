// The plain words under the plots: what this market is doing, and whether the equation holds.

import {number, phrase} from "../../core/translation.js";

/** By the codes of regime.py. @type {Record<string, () => string>} */
const REGIMES = {
  ready: () => phrase("Ready"),
  "no-orders": () => phrase("No orders arrive"),
  "no-trading": () => phrase("No trading: orders only arrive and cancel"),
  stalled: () => phrase("A stalled market: hardly any order finds a partner before it is cancelled"),
  bazaar: () => phrase("A bazaar: partners meet at random and many possible deals wait"),
  between: () => phrase("Between bazaar and book: better prices trade first, but some deals wait"),
  fast: () => phrase("A fast market: orders trade on arrival, not always at the best price"),
  "order-book": () => phrase("An order book: orders trade on arrival, at or near the best price"),
};

/** @param {{regime: string}} readouts */
export function regimeText({regime}) {
  return REGIMES[regime]();
}

/** By the codes of agreement.py. @param {{verdict: string, excess: number, margin: number}} readouts */
export function agreementText({verdict, excess, margin}) {
  const gap = number(Math.abs(excess), "percent");
  switch (verdict) {
    case "holds":
      return phrase("the equation holds, within {gap} in depth.", {
        gap: number(Math.max(Math.abs(excess) + margin, 0.01), "percent"),
      });
    case "close":
      return excess > 0
        ? phrase("the equation is close: its depth is {gap} too high, a small but real gap.", {gap})
        : phrase("the equation is close: its depth is {gap} too low, a small but real gap.", {gap});
    case "fails":
      return excess > 0
        ? phrase(
            "the equation fails here, {gap} too high in depth, because it lets fractions of orders at extreme prices take the trades; compare with the survival equation.",
            {gap},
          )
        : phrase(
            "the equation fails here, {gap} too low in depth, because it counts trades between orders that never wait together; compare with the survival equation.",
            {gap},
          );
    case "settling":
      return phrase("it is still settling, so a gap from the equation may be a transient or noise.");
    default:
      return phrase("so far, noise can explain any gap from the equation.");
  }
}
