"""What kind of market this is, as a code. sentence.js has the words."""

from typing import Literal

from engine import Market
from engine.market import pair

FEW_FILLED = 0.05
CROSSED_PAIRS = 1.0
MEETINGS_A_LIFETIME = 10.0
INDIFFERENT_PSI_SIGMA, BEST_PRICE_PSI_SIGMA = 1.0, 8.0

Regime = Literal["no-orders", "no-trading", "stalled", "bazaar", "between", "fast", "order-book"]


def regime(market: Market, crossed_pairs: float, fill_rate: float) -> Regime:
    """Judged from the simulation's recent averages, since the equation may be wrong here."""
    selectivity = market.psi * market.sigma
    if market.phi == 0:
        return "no-orders"
    if market.kappa == 0:
        return "no-trading"
    if fill_rate < FEW_FILLED:
        return "stalled"
    # A nearly empty market has few crossed pairs however slow it is, so κ is asked too.
    slow = market.kappa < MEETINGS_A_LIFETIME * max(pair(market.delta))
    if slow or crossed_pairs >= CROSSED_PAIRS:
        return "bazaar" if selectivity < INDIFFERENT_PSI_SIGMA else "between"
    return "fast" if selectivity < BEST_PRICE_PSI_SIGMA else "order-book"
