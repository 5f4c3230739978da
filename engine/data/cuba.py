"""Cuba's informal market for US dollars in January 2024, as `fit` measures it from 15,251 adverts.

The adverts were collected by elTOQUE, and parsed and published by García Figal, Lage-Castellanos
and Mulet in github.com/lolfig/Looking-into-Informal-Currency-Markets-as-Limit-Order-Books.
Prices are in pesos a dollar, sizes in dollars and time in hours.
"""

from engine.arrivals import Histogram
from engine.market import Market
from engine.phrases import phrase

# Adverts at each whole peso from 18 below the day's median upwards.
_ASKS = (
    *(4, 4, 0, 21, 3, 1, 7, 0, 52, 11, 49, 44, 32, 475, 104, 323, 357, 275),
    *(2354, 442, 1162, 862, 371, 1059, 77, 126, 61, 10, 27, 1, 3, 1, 1, 1, 1),
)
_BIDS = (
    *(4, 1, 2, 15, 2, 7, 7, 0, 64, 16, 134, 57, 61, 951, 209, 538, 773, 514),
    *(1996, 385, 514, 280, 63, 157, 7, 17, 13, 3, 5, 1, 7, 1, 0, 1),
)


def _law(adverts: tuple[int, ...]) -> Histogram:
    return Histogram(tuple(peso - 18.5 for peso in range(len(adverts) + 1)), adverts)


CUBA_JANUARY_2024 = Market(
    phi=(11.29, 9.207),
    lam=(0.002263, 0.000883),
    sizes="exponential",
    reference=275,
    sigma=3.612,
    arrival=(_law(_ASKS), _law(_BIDS)),
    # Assumed: adverts say nothing of these.
    delta=0.01,
    kappa=0.01,
    psi=0,
)

CUBA_NOTE = phrase(
    "φ (per hour), λ and the prices are measured from 15,251 adverts for dollars, collected by "
    "elTOQUE and published by García Figal, Lage-Castellanos and Mulet. ψ, κ and Δ are assumed, "
    "since adverts cannot tell them."
)
