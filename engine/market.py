"""A market's parameters, their limits and its price lattice."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine import arrivals, checks
from engine.arrays import Floats
from engine.arrivals import ArrivalLaw, Gaussian
from engine.errors import InputError
from engine.phrases import phrase
from engine.tables import html_table

PerSide = float | tuple[float, float]

SIZES = ("unit", "exponential")
HALF_WIDTH = 5.0
"""The lattice covers reference ± HALF_WIDTH σ."""
MAX_PSI_WIDTH = 600.0
"""Beyond this, pair weights e^{ψ × lattice width} leave the range of a double."""
BINS_RANGE = (1, 20_000)
RANGES = {
    "phi": (0.0, 1e6),
    "delta": (0.0, 1e4),
    "kappa": (0.0, 1e12),
    "lam": (1e-12, 1e12),
    "reference": (-1e12, 1e12),
    "sigma": (1e-9, 1e9),
}
_MEANINGS = {
    "phi": "φ, arrivals per unit time",
    "delta": "Δ, cancellation rate of an order",
    "kappa": "κ, meeting rate of a pair",
    "psi": "ψ, selectivity per unit of price",
    "lam": "λ, 1 / mean size",
    "sizes": "law of order sizes",
    "bins": "number of price bins",
    "reference": "price at the centre",
    "sigma": "σ, width of arriving prices",
    "arrival": "law of arriving prices",
    "offset": "shift of a side's prices",
    "shock": "shift of all prices",
}


class Side(NamedTuple):
    """What the equations need to know of the asks, or of the bids."""

    phi: float
    delta: float
    lam: float
    removal: float
    """c: the chance that a match removes this side's order (the paper's 1 − γ)."""
    law: ArrivalLaw
    centre: float
    """Where the arrival law sits, measured from the lattice's centre."""
    mass: Floats
    """m_i: the share of arrivals in each bin."""
    inflow: Floats
    """I_i = φ m_i."""


@dataclass(frozen=True)
class Market:
    """The parameters of one market. Frozen, and checked on creation.

    `phi`, `delta`, `lam`, `offset` and `arrival` take one value or an (ask, bid) pair. The
    units of time, price and size are yours to choose; every rate is per unit of time.

    phi: orders arriving on a side per unit time.
    delta: the rate at which each resting order is cancelled.
    kappa: the rate at which a compatible pair at equal prices trades.
    psi: selectivity, per unit of price; a pair trades at the rate κ e^{ψ (bid − ask)}.
    lam: 1 / mean order size. It matters only with exponential sizes.
    sizes: "unit" (a match removes both orders) or "exponential" (it removes the smaller).
    bins: the number of equal price bins over reference ± 5 sigma.
    reference: the price at the centre of the lattice.
    sigma: the width of the arrival law, in units of price.
    arrival: Gaussian(), StudentT(degrees) or Histogram(edges, weights).
    offset: moves a side's arrival law, in units of price.
    shock: moves both arrival laws, as a jump of the reference price; the lattice stays.

    A value outside its range raises ValueError. Use `dataclasses.replace` for a changed copy.

    >>> market = Market(phi=(20, 10), psi=3, bins=5)
    >>> market.prices.tolist()
    [96.0, 98.0, 100.0, 102.0, 104.0]
    >>> market.bin_width
    2.0
    """

    phi: PerSide = 20.0
    delta: PerSide = 0.01
    kappa: float = 0.01
    psi: float = 0.0
    lam: PerSide = 1.0
    sizes: str = "unit"
    bins: int = 500
    reference: float = 100.0
    sigma: float = 1.0
    arrival: ArrivalLaw | tuple[ArrivalLaw, ArrivalLaw] = field(default_factory=Gaussian)
    offset: PerSide = 0.0
    shock: float = 0.0

    _sides: tuple[Side, Side] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("kappa", "reference", "sigma"):
            self._set(name, checks.number(name, getattr(self, name), *RANGES[name]))
        for name in ("phi", "delta", "lam"):
            self._set(name, _per_side_number(name, getattr(self, name), *RANGES[name]))
        reach = HALF_WIDTH * self.sigma
        self._set("offset", _per_side_number("offset", self.offset, -reach, reach))
        self._set("shock", checks.number("shock", self.shock, -reach, reach))
        self._set("psi", _checked_psi(self.psi, 2 * reach))
        self._set("bins", checks.whole_number("bins", self.bins, *BINS_RANGE))
        checks.choice("sizes", self.sizes, SIZES)
        self._set("arrival", _checked_laws(self.arrival))
        self._set("_sides", (self._side(0), self._side(1)))

    @property
    def prices(self) -> Floats:
        """The price at the centre of each bin; shape (bins,)."""
        return self.reference + centred_prices(self)

    @property
    def bin_width(self) -> float:
        """dp: orders per bin over this is the density that plots show."""
        return 2 * HALF_WIDTH * self.sigma / self.bins

    def _repr_html_(self) -> str:
        rows = []
        for name, meaning in _MEANINGS.items():
            value = getattr(self, name)
            each = value if isinstance(value, tuple) else (value,)
            rows.append((name, meaning, *map(_shown, each)))
        sided = any(len(row) == 4 for row in rows)
        head = ("", "meaning", "asks, or both", "bids") if sided else ("", "meaning", "value")
        return html_table("Market", rows, head)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _side(self, index: int) -> Side:
        phi, lam = pair(self.phi)[index], pair(self.lam)[index]
        law, centre = pair(self.arrival)[index], pair(self.offset)[index] + self.shock
        edges = (np.arange(self.bins + 1) - self.bins / 2) * self.bin_width
        mass = arrivals.probabilities(law, edges - centre, self.sigma)
        if not mass.sum() > 0:
            raise InputError(
                "arrival must put some {orders} within {sigmas:g} sigma ({reach:g}) of the "
                "reference price; got none there",
                orders=(phrase("asks"), phrase("bids"))[index],
                sigmas=HALF_WIDTH,
                reach=HALF_WIDTH * self.sigma,
            )
        mass /= mass.sum()
        inflow = phi * mass
        removal = 1.0 if self.sizes == "unit" else lam / sum(pair(self.lam))
        return Side(phi, pair(self.delta)[index], lam, removal, law, centre, mass, inflow)


def sides(market: Market) -> tuple[Side, Side]:
    """The (ask, bid) sides. Their arrays are shared: never write to them."""
    return market._sides


def centred_prices(market: Market) -> Floats:
    """Bin centres measured from the lattice's centre, which keeps digits at any price level."""
    return (np.arange(market.bins) - (market.bins - 1) / 2) * market.bin_width


def same_lattice(one: Market, other: Market) -> bool:
    """Whether a book of one market is also a book of the other."""
    return lattice(one) == lattice(other)


def lattice(market: Market) -> tuple[int, float, float]:
    """The bins, reference and sigma, which fix the price of each bin."""
    return market.bins, market.reference, market.sigma


def pair(value: Any) -> tuple[Any, Any]:
    """The (ask, bid) values of a parameter that may be given once for both sides."""
    return value if isinstance(value, tuple) else (value, value)


def _shown(value: object) -> str:
    if isinstance(value, arrivals.Histogram):
        return f"Histogram of {len(value.weights)} bars"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _given_sides(name: str, value: object) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, tuple | list):
        return [value]
    if len(value) != 2:
        raise InputError(
            "{name} must be one value or an (ask, bid) pair; got {got}",
            name=name,
            got=checks.brief(value),
        )
    return list(value)


def _collapsed(values: list[Any]) -> Any:
    """One form for equal sides, so that equal markets compare and hash as equal."""
    return values[0] if values[0] == values[-1] else tuple(values)


def _per_side_number(name: str, value: object, low: float, high: float) -> PerSide:
    return _collapsed([checks.number(name, one, low, high) for one in _given_sides(name, value)])


def _checked_laws(value: object) -> Any:
    laws = _given_sides("arrival", value)
    if not all(isinstance(law, ArrivalLaw) for law in laws):
        raise InputError(
            "arrival must be Gaussian(), StudentT(degrees) or Histogram(edges, weights); got {got}",
            got=checks.brief(value),
        )
    return _collapsed(laws)


def _checked_psi(psi: object, width: float) -> float:
    try:
        return checks.number("psi", psi, 0.0, MAX_PSI_WIDTH / width)
    except InputError:
        raise InputError(
            "psi must be a number from 0 to {high:g}; got {got} "
            "(psi × lattice width, here {width:g}, may not pass {limit:g})",
            high=MAX_PSI_WIDTH / width,
            got=checks.brief(psi),
            width=width,
            limit=MAX_PSI_WIDTH,
        ) from None
