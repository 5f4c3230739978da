"""One run as one row of text. This is what a worker does."""

import math
from collections.abc import Sequence

from engine.arrivals import Gaussian, Histogram, StudentT
from engine.errors import InputError
from engine.studies import measure
from engine.studies.sweep.plan import PARAMETERS, Run, digest

FORMAT_VERSION = 1
OK, FAILED = "ok", "failed"
COLUMNS = (
    *("format_version", "sweep", "run", "model", "method", "replicate", "seed"),
    *PARAMETERS,
    *("formality", "burn_in", "lifetimes", "status", "error"),
    *(column for name in measure.OBSERVABLES for column in (name, f"{name}_se")),
)

Row = dict[str, str]


def measured_rows(fingerprint: str, runs: Sequence[Run]) -> list[Row]:
    return [_measured_row(fingerprint, run) for run in runs]


def failed_row(fingerprint: str, run: Run, reason: str) -> Row:
    # One line a row is what lets a half-written row be recognised.
    return _setting(fingerprint, run) | {"status": FAILED, "error": " ".join(reason.split())}


def _measured_row(fingerprint: str, run: Run) -> Row:
    try:
        result = _measure(run)
    except InputError as error:
        return failed_row(fingerprint, run, str(error))
    except Exception as error:
        return failed_row(fingerprint, run, f"{type(error).__name__}: {error}")
    numbers = result.values | {f"{name}_se": error for name, error in result.errors.items()}
    cells = {
        name: f"{value:.10g}"
        for name, value in numbers.items()
        if name in COLUMNS and not math.isnan(value)
    }
    return _setting(fingerprint, run) | {"status": OK} | cells


def _measure(run: Run) -> measure.Measurement:
    if run.method == "theory":
        return measure.solve(run.market(), run.model)
    assert run.seed is not None and run.burn_in is not None and run.lifetimes is not None
    return measure.sample(
        run.market(), run.model, burn_in=run.burn_in, lifetimes=run.lifetimes, rng=run.seed
    )


def _setting(fingerprint: str, run: Run) -> Row:
    identity = {"format_version": FORMAT_VERSION, "sweep": fingerprint, "run": run.number}
    values = identity | run._asdict() | run.parameters
    return {column: _text(values.get(column)) for column in COLUMNS}


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case Gaussian():
            return "gaussian"
        case StudentT(degrees):
            return f"student-t:{degrees}"
        case Histogram():
            return f"histogram:{digest(value)}"
    return str(value)
