"""What each of the paper's figures is about: its title, setting and equation."""

from typing import NamedTuple

from dashboard.core.scenario import Scenario
from engine.phrases import phrase
from engine.studies.paper import annealing, formal, informal, order_book, small


class Card(NamedTuple):
    title: str
    setting: str
    equation: tuple[str, ...]
    """LaTeX, in pieces between which a line may break."""
    key: tuple[str, ...]
    """Sentences on what the equation's symbols mean, or how to read the plot."""
    live: Scenario
    live_note: str = ""


SECTIONS = {
    order_book.EXPERIMENT.name: phrase("The limit order book"),
    informal.EXPERIMENT.name: phrase("The informal market"),
    annealing.EXPERIMENT.name: phrase("Equilibrium by Metropolis"),
    formal.EXPERIMENT.name: phrase("From the gas to the order book"),
    small.EXPERIMENT.name: phrase("ψ as an effective temperature"),
}

_RATE = r"\frac{\mathrm{d} n_a}{\mathrm{d} t} = \phi P"
_ABOVE = r"\int_p^{\infty}"
_PULL = rf"\kappa {_ABOVE} e^{{\psi (q - p)}} n_b(q) \, \mathrm{{d}} q"
_GAS = (
    rf"{_RATE} - \Delta n_a",
    rf"{{}} - \kappa \, n_a {_ABOVE} e^{{\psi (q - p)}} n_b(q) \, \mathrm{{d}} q",
)
_GAS_AT_REST = (rf"n_a(p) = \frac{{\phi P(p)}}{{\Delta + {_PULL}}}",)
_CHEMISTRY = r"F = E - \int (\mu_a n_a + \mu_b n_b) \, \mathrm{d} p ,"
_POTENTIAL = r"\mu = \frac{\phi P \, \ln \, n}{n} - \Delta ,"
_SHARES = phrase("A is the share of asks above p, and B that of bids below it.")
_MIRROR = phrase("Bids are the mirror image.")
_BAND = phrase("Bands are ±1 s.d. between runs.")
_BARS = phrase("Bands and bars are ±1 s.d. between runs.")
_AVERAGE = phrase("Simulations are averaged over their last 750 histograms.")

_BOOK = phrase("φ = 20, Δ = 0.01, T = 1500. Agents: 10 runs, 500 bins. Equation: 1000 bins.")
_INFORMAL = phrase(
    "φ = 15, Δ = 0.01, κ = 0.01, ψ = 0, T = 1000. Agents: 10 runs, 500 bins. "
    "Gillespie: 5 runs, 300 bins. Equation: 1000 bins."
)
_FORMAL = phrase(
    "φ = 20, Δ = 0.01, κ = 10¹⁰, ψ = 20, T = 1500. Order-book agents: 10 runs, 500 bins. "
    "Gas by Gillespie: 5 runs, 100 bins. Gas equation: 500 bins."
)
_SMALL = phrase(
    "φ = 1, Δ = 0.01, κ = 0.7, ψ = 3, T = 1500. Order-book agents: 10 runs. Equation: 500 bins."
)

_BESIDE_BOOK = ("order-book",)
_LIVE_FORMAL = Scenario(formal.PROTOCOL.market, overlays=_BESIDE_BOOK)
_LIVE_INFORMAL = Scenario(informal.MARKET, start="gaussian", overlays=("informal",)).with_market(
    bins=informal.GILLESPIE_BINS
)
_LIVE_SMALL = Scenario(small.MARKET, overlays=_BESIDE_BOOK)
_AS_GAS = phrase("Live plays it as the gas at ψ = 20, with the order book drawn over it.")

CARDS = {
    3: Card(
        phrase("Order-book totals"),
        _BOOK,
        (
            rf"{_RATE} B^{{N_b}} - \Delta n_a",
            rf"{{}} - n_a A^{{N_a - 1}} {_ABOVE} \phi P \, \mathrm{{d}} q",
        ),
        (_SHARES, _MIRROR, _BAND),
        _LIVE_FORMAL,
        _AS_GAS,
    ),
    4: Card(
        phrase("Order-book profiles"),
        _BOOK,
        (
            rf"n_a(p) = \frac{{\phi P B^{{N_b}}}}"
            rf"{{\Delta + A^{{N_a - 1}} {_ABOVE} \phi P \, \mathrm{{d}} q}}",
        ),
        (_SHARES, _AVERAGE),
        _LIVE_FORMAL,
        _AS_GAS,
    ),
    6: Card(
        phrase("Informal totals"),
        _INFORMAL,
        (rf"{_RATE} - \Delta n_a", rf"{{}} - \kappa \, n_a {_ABOVE} n_b(q) \, \mathrm{{d}} q"),
        (phrase("Any compatible pair may meet."), _MIRROR, _BARS),
        _LIVE_INFORMAL,
    ),
    7: Card(
        phrase("Informal profiles"),
        _INFORMAL,
        (
            r"n_b(p) = \frac{\phi P(p)}{\Delta} \, e^{-W G(p)} ,",
            r"W e^{W} = \frac{\kappa \phi}{\Delta^2}",
        ),
        (phrase("The closed form, with G the distribution function of P."), _AVERAGE),
        _LIVE_INFORMAL,
    ),
    8: Card(
        phrase("Metropolis at ψ = 0"),
        phrase("φ = 10, Δ = 0.01, κ = 0.05, 500 bins."),
        (
            _CHEMISTRY,
            _POTENTIAL,
            r"E = \kappa \iint_{q \geq p} n_a(p) \, n_b(q) \, \mathrm{d} p \, \mathrm{d} q",
        ),
        (
            phrase(
                "Metropolis samples exp(−βF) while β rises. On the lattice, n and φP are per bin."
            ),
        ),
        Scenario(annealing.MARKETS[8], overlays=("informal",)),
    ),
    9: Card(
        phrase("Metropolis at ψ = 20"),
        phrase("φ = 20, Δ = 0.01, κ = 10¹⁰, 500 bins. Order book by Gillespie: 10 runs."),
        (
            _CHEMISTRY,
            _POTENTIAL,
            r"E = \kappa \iint_{q \geq p} e^{\psi (q - p)} n_a(p) \, n_b(q) "
            r"\, \mathrm{d} p \, \mathrm{d} q",
        ),
        (phrase("The same functional, with each pair weighted by what it gains from trading."),),
        _LIVE_FORMAL,
    ),
    10: Card(
        phrase("Profiles at ψ = 20"), _FORMAL, _GAS_AT_REST, (_MIRROR, _AVERAGE), _LIVE_FORMAL
    ),
    11: Card(phrase("Totals at ψ = 20"), _FORMAL, _GAS, (_MIRROR, _BARS), _LIVE_FORMAL),
    12: Card(phrase("Totals of a small market"), _SMALL, _GAS, (_MIRROR, _BAND), _LIVE_SMALL),
    13: Card(
        phrase("Profiles of a small market"), _SMALL, _GAS_AT_REST, (_MIRROR, _AVERAGE), _LIVE_SMALL
    ),
}
