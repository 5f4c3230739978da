"""`plot`, which chooses the picture of a result. HoloViews is loaded by its first call."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from engine import checks
from engine.errors import InputError
from engine.market import Market
from engine.results import Book, Fluctuations, Trajectory

if TYPE_CHECKING:
    from engine.data import Fit


def plot(
    result: "Book | Trajectory | Fluctuations | Fit",
    view: str | None = None,
    *,
    label: str | None = None,
    since: float | None = None,
) -> Any:
    """Draw a result as a HoloViews overlay. `*` lays plots of one view together, `+` side by side.

    result: what `stationary`, `integrate`, `simulate`, `fluctuations` or `fit` returned.
    view: "profile" is the density of orders, per unit of price, against price; it is the default
        for a book and for fluctuations. "totals" is each side's orders against time, the default
        for a trajectory. A fit has "likelihood" (of ψ; the default where the file tells of ψ),
        "prices" and "sizes".
    label: names the result in the legend.
    since: a trajectory's profile is its last book, or the mean of its books from this time on.

    Theory is a line, fluctuations a band of one standard deviation, and simulation or data dots.

    >>> import market_continuum as mc
    >>> market = mc.Market(bins=50)
    >>> both = mc.plot(mc.integrate(market, range(50))) * mc.plot(mc.simulate(market, range(50)))
    >>> [part.label for part in both]
    ['asks, equation', 'bids, equation', 'asks, simulation', 'bids, simulation']
    """
    views = _views(result)
    view = next(iter(views)) if view is None else checks.choice("view", view, views)
    if not isinstance(label, str | None):
        raise InputError("label must be text; got {got}", got=checks.brief(label))
    if since is not None and not (isinstance(result, Trajectory) and view == "profile"):
        raise InputError("since applies only to the view 'profile' of a trajectory")
    from market_continuum._looks import load_bokeh

    load_bokeh()
    return views[view](result, label) if since is None else views[view](result, label, since)


def _views(result: object) -> dict[str, Callable[..., Any]]:
    """The ways to draw `result`, with the default first."""
    from market_continuum import _model_plots as model

    if isinstance(result, Book):
        return {"profile": model.book_profile, "totals": model.book_totals}
    if isinstance(result, Trajectory):
        return {"totals": model.run_totals, "profile": model.run_profile}
    if isinstance(result, Fluctuations):
        return {"profile": model.noise_profile, "totals": model.noise_totals}
    if isinstance(result, Market):
        raise InputError(
            "a Market is not a result. Use plot(stationary(market)), or explore(market)"
        )
    from engine.data import Fit
    from market_continuum import _fit_plots as fits

    if isinstance(result, Fit):
        views = {"likelihood": fits.likelihood, "prices": fits.prices, "sizes": fits.sizes}
        return views if fits.has_likelihood(result) else {"prices": fits.prices} | views
    raise InputError(
        "plot takes one result of stationary, integrate, simulate, fluctuations or fit; got a "
        "value of type {kind}",
        kind=type(result).__name__,
    )
