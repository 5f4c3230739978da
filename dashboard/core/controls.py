"""Every setting of a scenario, declared once. Its widget, its check and its link key follow.

`bounds` are what may be typed, and `softbounds` the span of the slider. A setting that has no
`bounds` here has some that depend on σ, which `Market` checks. In `metadata`:

symbol: shown before the label.
log: the slider is logarithmic, and `step` is in decades.
sigma_power: the span is in units of σ to this power, so that it suits any price scale.
derived: it is read from and written to other settings, and so has no key of its own.
"""

from typing import Any

import param

from engine import checks
from engine.arrivals import DEGREES_RANGE
from engine.errors import InputError
from engine.market import RANGES
from engine.phrases import Phrase, phrase

SIDES = ("ask", "bid")
MAIN = ("formality", "phi", "delta", "kappa", "psi", "lam")
SPEEDS = (0.05, 0.2, 1, 5, 20, 50, 100, 200, 500, 2000, 10000)

_PHI = {"bounds": RANGES["phi"], "softbounds": (0.1, 1000), "symbol": "φ", "log": True}
_DELTA = {"bounds": RANGES["delta"], "softbounds": (0.001, 1), "symbol": "Δ", "log": True}
_LAM = {"bounds": RANGES["lam"], "softbounds": (0.1, 10), "symbol": "λ", "log": True}
_SHIFT = {"softbounds": (-3, 3), "sigma_power": 1}


def _slider(label: Phrase, doc: Phrase, kind: Any = param.Number, **declared: Any) -> Any:
    own = {key: declared.pop(key) for key in ("bounds", "softbounds") if key in declared}
    step = declared.pop("step", 0.05)
    # param tidies `doc` into a plain string, so the phrase is kept beside it.
    return kind(None, label=label, doc=doc, step=step, metadata={"help": doc, **declared}, **own)


def _of_side(label: Phrase, doc: Phrase, declared: dict[str, Any]) -> Any:
    return _slider(label, doc, derived=True, **declared)


def _menu(label: Phrase, options: dict[str, Phrase], kind: Any = param.Selector) -> Any:
    return kind(label=label, objects=list(options), metadata={"options": options})


class Controls(param.Parameterized):
    """In an order in which each can be set alone: the ranges of later ones depend on sigma."""

    sigma = param.Number(None, bounds=RANGES["sigma"])
    reference = param.Number(None, bounds=RANGES["reference"])
    bins = _slider(
        phrase("Price bins"),
        phrase("A change restarts the run."),
        param.Integer,
        # Frames grow with the bins, so the dashboard admits fewer than the engine does.
        bounds=(1, 1000),
        softbounds=(20, 1000),
        step=10,
    )
    phi = _slider(phrase("arrival rate"), phrase("New orders a side per unit time."), **_PHI)
    delta = _slider(
        phrase("cancellation"), phrase("How quickly a waiting order gives up."), **_DELTA
    )
    kappa = _slider(
        phrase("meeting rate"),
        phrase("How quickly a possible deal is found."),
        bounds=RANGES["kappa"],
        softbounds=(1e-5, 1e10),
        step=0.1,
        symbol="κ",
        log=True,
    )
    psi = _slider(
        phrase("selectivity"),
        phrase("How much better prices are favoured."),
        softbounds=(0, 50),
        step=0.25,
        symbol="ψ",
        sigma_power=-1,
    )
    lam = _slider(
        phrase("size ratio"),
        phrase("Mean bid size over mean ask size."),
        **_LAM | {"bounds": (1e-6, 1e6)},
    )
    sizes = _menu(phrase("Sizes"), {"unit": phrase("Unit"), "exponential": phrase("Exponential")})
    offset = param.Number(None)
    shock = _slider(
        phrase("Reference-price shock"), phrase("Moves the prices of all new orders."), **_SHIFT
    )
    arrival = _menu(
        phrase("Arrival law"), {"gaussian": phrase("Gaussian"), "student-t": phrase("Heavy-tailed")}
    )

    start = _menu(
        phrase("Start"), {"empty": phrase("Empty book"), "gaussian": phrase("Gaussian book")}
    )
    seed = param.Integer(None, label=phrase("Seed"), bounds=(0, 2**32 - 1))
    window = _slider(
        phrase("Averaging window"),
        phrase("Longest time a profile is averaged over."),
        bounds=(1, 1e5),
        softbounds=(1, 1e4),
        step=0.1,
        log=True,
    )
    speed = param.Number(None, label=phrase("Speed"), bounds=(0.05, 1e4))
    overlays = _menu(
        phrase("Compare with"),
        {
            "informal": phrase("informal closed form"),
            "order-book": phrase("order book"),
            "instant": phrase("instant matching"),
            "survival": phrase("survival equation"),
        },
        param.ListSelector,
    )

    formality = _slider(
        phrase("Formality"),
        phrase("Moves ψ and κ together, from a bazaar to an order book."),
        bounds=(0, 1),
        softbounds=(0, 1),
        step=0.01,
        derived=True,
    )
    degrees = _slider(
        phrase("tail degrees"),
        phrase("Fewer degrees, heavier tails."),
        bounds=DEGREES_RANGE,
        softbounds=(1, 100),
        symbol="ν",
        log=True,
        derived=True,
    )
    phi_ask = _of_side(phrase("ask arrivals"), phrase("New asks per unit of time."), _PHI)
    phi_bid = _of_side(phrase("bid arrivals"), phrase("New bids per unit of time."), _PHI)
    delta_ask = _of_side(
        phrase("ask cancellation"), phrase("How quickly a waiting ask gives up."), _DELTA
    )
    delta_bid = _of_side(
        phrase("bid cancellation"), phrase("How quickly a waiting bid gives up."), _DELTA
    )
    lam_ask = _of_side(
        phrase("ask 1 / mean size"), phrase("A larger value makes asks smaller."), _LAM
    )
    lam_bid = _of_side(
        phrase("bid 1 / mean size"), phrase("A larger value makes bids smaller."), _LAM
    )
    offset_ask = _of_side(
        phrase("Ask price offset"), phrase("Moves the prices of new asks."), _SHIFT
    )
    offset_bid = _of_side(
        phrase("Bid price offset"), phrase("Moves the prices of new bids."), _SHIFT
    )


CONTROLS: dict[str, Any] = {name: Controls.param[name] for name in Controls.param if name != "name"}
KEYS = tuple(name for name, one in CONTROLS.items() if not (one.metadata or {}).get("derived"))
"""The keys of a link and of a scenario file."""


def checked(declared: Any, value: Any, name: str = "") -> Any:
    """`value`, if the param `declared` admits it. Errors call it `name`, by default its own."""
    name = name or declared.name
    if isinstance(declared, param.ListSelector):
        if not isinstance(value, tuple | list):
            raise InputError("{name} must be a list; got {got}", name=name, got=checks.brief(value))
        chosen = {checks.choice(name, one, declared.objects) for one in value}
        return tuple(one for one in declared.objects if one in chosen)
    if isinstance(declared, param.Selector):
        return checks.choice(name, value, declared.objects)
    if isinstance(declared, param.Boolean):
        return (
            checks.choice(name, str(int(value)) if type(value) is bool else value, ("0", "1"))
            == "1"
        )
    if isinstance(declared, param.String):
        # JSON can hold half of a surrogate pair, which no address can.
        return str(value)[: declared.metadata["longest"]].encode(errors="replace").decode()
    check = checks.whole_number if isinstance(declared, param.Integer) else checks.number
    return check(name, value, *declared.bounds) if declared.bounds else value
