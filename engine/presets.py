"""The paper's markets, and the formality dial that runs through them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from engine import checks
from engine.market import Market

PRESETS: Mapping[str, Market] = MappingProxyType(
    {
        "informal": Market(phi=15, delta=0.01, kappa=0.01, psi=0),
        "formal": Market(phi=20, delta=0.01, kappa=1e10, psi=20),
        "small": Market(phi=1, delta=0.01, kappa=0.7, psi=3),
    }
)

FORMAL_PSI_SIGMA = 20.0
INFORMAL_LOG_KAPPA, FORMAL_LOG_KAPPA = -2.0, 10.0


def with_formality(market: Market, formality: float) -> Market:
    """Move ψ and κ to a point of the dial: 0 is the paper's informal market, 1 its formal one.

    It returns a copy with ψ = 20 formality / σ, per unit of price, and κ = 10^(12 formality − 2),
    per unit of time.

    >>> halfway = with_formality(Market(), 0.5)
    >>> halfway.psi, halfway.kappa
    (10.0, 10000.0)
    """
    formality = checks.number("formality", formality, 0, 1)
    log_kappa = INFORMAL_LOG_KAPPA + (FORMAL_LOG_KAPPA - INFORMAL_LOG_KAPPA) * formality
    return replace(market, psi=FORMAL_PSI_SIGMA * formality / market.sigma, kappa=10**log_kappa)


def dial_positions(market: Market) -> tuple[float, float]:
    """The formality that ψ implies and the one that κ implies. They are equal on the dial."""
    log_kappa = math.log10(market.kappa) if market.kappa > 0 else -math.inf
    return (
        market.psi * market.sigma / FORMAL_PSI_SIGMA,
        (log_kappa - INFORMAL_LOG_KAPPA) / (FORMAL_LOG_KAPPA - INFORMAL_LOG_KAPPA),
    )
