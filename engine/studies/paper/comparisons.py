"""Checks between methods. A tolerance is the noise of the runs plus a stated allowance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.phrases import Phrase, phrase
from engine.studies.paper.records import Check
from engine.studies.paper.runs import AVERAGED_RECORDS, Runs, rebinned

CONFIDENCE = 0.999
WINDOWS = {"Early": slice(1, 201), "Settled": slice(-AVERAGED_RECORDS, None)}
"""Depth is averaged over the first two lifetimes of an order, and over the paper's last records."""
COMMON_BINS = 50
"""Profiles are compared on bins of 0.2 σ, which divide every lattice of the paper."""
PROFILE_ERRORS = 1.6
"""Noise alone gives a distance of 0.8 times the summed standard errors; this is twice that."""


class Allowance(NamedTuple):
    """How far two methods may differ, apart from noise, and why."""

    share: float
    reason: str


SAME_PROCESS = Allowance(0.0, "")
MEAN_FIELD = Allowance(
    0.01, phrase("a mean field leaves out correlations, worth a few orders in hundreds")
)
OTHER_MODEL = Allowance(0.05, phrase("two different models, which the paper says agree"))
NUMERICAL = Allowance(1e-4, phrase("no noise, only the error of the numerical methods"))


def depth(runs: Runs, window: str = "Settled") -> float:
    """The mean number of orders a side."""
    return float(_depths(runs, window).mean())


def compare_depths(
    name: str,
    ours: Runs,
    reference: Runs,
    allowance: Allowance,
    alike: Sequence[Runs] = (),
) -> tuple[Check, ...]:
    """One check for each of the WINDOWS.

    alike: other simulations of the same size. Five runs say little of their own spread, so it is
    pooled over all of them.
    """
    simulated = [runs for runs in (ours, reference) if len(runs.totals) > 1]
    pooled = [*simulated, *alike]
    degrees = sum(len(runs.totals) - 1 for runs in pooled)
    factor = float(special.stdtrit(degrees, (1 + CONFIDENCE) / 2))
    names = {
        "Early": phrase("Early depth: {comparison}", comparison=name),
        "Settled": phrase("Settled depth: {comparison}", comparison=name),
    }
    checks = []
    for window in WINDOWS:
        squares = sum(len(runs.totals) * _depths(runs, window).var() for runs in pooled)
        variance = squares / degrees * sum(1 / len(runs.totals) for runs in simulated)
        error = math.sqrt(variance) / depth(reference, window)
        noise = phrase(
            "{factor:.1f} standard errors of {error} ({level} level)",
            factor=factor,
            error=percent(error),
            level=percent(CONFIDENCE),
        )
        checks.append(
            compare_numbers(
                names[window],
                depth(ours, window),
                depth(reference, window),
                allowance.share + factor * error,
                _reason(noise, allowance),
            )
        )
    return tuple(checks)


def compare_profiles(name: str, ours: Runs, reference: Runs, allowance: Allowance) -> Check:
    """The L1 distance between the mean profiles, as a share of the reference's orders."""
    both = [rebinned(runs.profiles, COMMON_BINS) for runs in (ours, reference)]
    orders = both[1].mean(axis=0).sum()
    distance = float(np.abs(both[0].mean(axis=0) - both[1].mean(axis=0)).sum() / orders)
    variance = sum(runs.var(axis=0, ddof=1) / len(runs) for runs in both if len(runs) > 1)
    error = float(np.sqrt(variance).sum() / orders)
    noise = phrase(
        "{factor:g} × the bins' summed standard errors of {error}",
        factor=PROFILE_ERRORS,
        error=percent(error),
    )
    tolerance = allowance.share + PROFILE_ERRORS * error
    reason = _reason(noise if error else "", allowance)
    return Check(
        phrase("Profiles: {comparison}", comparison=name), distance, 0.0, tolerance, reason
    )


def compare_numbers(
    name: str, value: float, reference: float, tolerance: float, reason: str, printed: str = ""
) -> Check:
    gap = value / reference - 1
    return Check(name, gap, -tolerance, tolerance, reason, value, reference, printed)


def percent(share: float) -> Phrase:
    """Two significant digits or one decimal, without an exponent."""
    if 0 < abs(share) < 1e-6:
        return phrase("< {size:g} %", size=0.0001)
    digits = 3 if abs(share) >= 0.1 else 2
    size = float(f"{100 * abs(share):.{digits}g}")
    return phrase("−{size:.12g} %", size=size) if share < 0 else phrase("{size:.12g} %", size=size)


def allowed(allowance: Allowance) -> Phrase:
    return phrase("{share}: {reason}", share=percent(allowance.share), reason=allowance.reason)


def _depths(runs: Runs, window: str) -> Floats:
    return runs.totals[:, :, WINDOWS[window]].mean(axis=(1, 2))


def _reason(noise: str, allowance: Allowance) -> str:
    if not allowance.share:
        return noise
    if not noise:
        return allowed(allowance)
    return phrase("{noise}, plus {allowance}", noise=noise, allowance=allowed(allowance))
