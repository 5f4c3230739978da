"""`explore`. Panel is loaded by its first call."""

from typing import TYPE_CHECKING

from engine.market import Market
from engine.meanfield.models import checked_market

if TYPE_CHECKING:
    from market_continuum._explorer import Explorer


def explore(market: Market | None = None) -> "Explorer":
    """Sliders for a market, beside its equation and its simulation, in a notebook's cell.

    market: where the sliders start; by default, the market that the dashboard opens with.

    Each move runs both again from an empty book. The plots show the density of orders, per unit
    of price, over the second half of the run, and each side's total orders over time. The result
    is a Panel object, whose `market` follows the sliders and may be set.

    >>> import market_continuum as mc
    >>> explorer = mc.explore(mc.Market(phi=5, bins=50))
    >>> explorer.market = mc.with_formality(explorer.market, 0.5)
    >>> explorer.market.phi, explorer.market.psi
    (5.0, 10.0)
    """
    from dashboard.core.scenario import OPENING_MARKET

    market = OPENING_MARKET if market is None else checked_market(market)
    from market_continuum._explorer import Explorer

    return Explorer(market)
