"""The plain words under the plots: what this market is doing, and whether the equation holds."""

from dashboard.live.agreement import Verdict
from engine import Market
from engine.market import pair

FEW_FILLED = 0.05
CROSSED_PAIRS = 1.0
MEETINGS_A_LIFETIME = 10.0
INDIFFERENT_PSI_SIGMA, BEST_PRICE_PSI_SIGMA = 1.0, 8.0


def regime(market: Market, crossed_pairs: float, fill_rate: float) -> str:
    """Judged from the simulation's recent averages, since the equation may be wrong here."""
    selectivity = market.psi * market.sigma
    if market.phi == 0:
        return "No orders arrive"
    if market.kappa == 0:
        return "No trading: orders only arrive and cancel"
    if fill_rate < FEW_FILLED:
        return "A stalled market: hardly any order finds a partner before it is cancelled"
    if _deals_wait(market, crossed_pairs):
        if selectivity < INDIFFERENT_PSI_SIGMA:
            return "A bazaar: partners meet at random and many possible deals wait"
        return "Between bazaar and book: better prices trade first, but some deals wait"
    if selectivity < BEST_PRICE_PSI_SIGMA:
        return "A fast market: orders trade on arrival, not always at the best price"
    return "An order book: orders trade on arrival, at or near the best price"


def agreement(market: Market, verdict: Verdict, crossed_pairs: float) -> str:
    size = f"{_percent(abs(verdict.excess))} too {'high' if verdict.excess > 0 else 'low'}"
    match verdict.kind:
        case "holds":
            bound = max(abs(verdict.excess) + verdict.margin, 0.01)
            return f"the equation holds, within {_percent(bound)} in depth."
        case "close":
            return f"the equation is close: its depth is {size}, a small but real gap."
        case "fails":
            cause = _cause(verdict) + _remedy(market, crossed_pairs)
            return f"the equation fails here, {size} in depth, because {cause}."
        case "settling":
            return "it is still settling, so a gap from the equation may be a transient or noise."
        case "noisy":
            return "so far, noise can explain any gap from the equation."


def _percent(share: float) -> str:
    return f"{100 * share:.0f}\u00a0%"


def _cause(verdict: Verdict) -> str:
    if verdict.excess > 0:
        return "it lets fractions of orders at extreme prices take the trades"
    return "it counts trades between orders that never wait together"


def _remedy(market: Market, crossed_pairs: float) -> str:
    return "" if _deals_wait(market, crossed_pairs) else "; compare with instant matching"


def _deals_wait(market: Market, crossed_pairs: float) -> bool:
    """A nearly empty market has few crossed pairs however slow it is, so κ is asked too."""
    slow = market.kappa < MEETINGS_A_LIFETIME * max(pair(market.delta))
    return slow or crossed_pairs >= CROSSED_PAIRS
