"""Backward differentiation formulas of variable step and order, for any of the equations.

Each step is one implicit solve from a source that is never negative. The past is kept as step
sizes, not times: after a jump of the parameters, steps are far below the clock's resolution.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from engine.arrays import Floats
from engine.meanfield import gas, order_book
from engine.meanfield.compiling import kernel, summing_kernel

MAX_ORDER = 5
SLOTS = MAX_ORDER + 2
"""Past books in the ring. Two more rows hold the known part of a step and a scratch book."""
KNOWN, SCRATCH = SLOTS, SLOTS + 1
MAX_GROWTH = (0.0, 10.0, 2.0, 1.5, 1.25, 1.12)
"""By order: a step that grows faster than this, again and again, is unstable."""
SAFETY = 0.8
DEPTH_FLOOR = 1e-6
"""Errors are relative to a side's total, or to this many orders if it holds fewer."""
SMALLEST_STEP = 1e-305

# Entries of the clock array. AGES + k: how long before the newest book the k-th one stood.
ELAPSED, NEXT_STEP, ORDER, FILLED, NEWEST, STEPS, AGES = range(7)
WEIGHTS = AGES + SLOTS

Rates = gas.GasRates | order_book.BookRates
EQUATIONS: dict[type, Any] = {gas.GasRates: gas, order_book.BookRates: order_book}


def allocate(asks: Floats, bids: Floats, rates: Rates) -> tuple[Floats, Floats, Floats]:
    """The (books, clock, work) arrays of a run that starts from this book."""
    books, clock = np.zeros((SLOTS + 2, 2, asks.size)), np.zeros(WEIGHTS + SLOTS)
    books[0] = asks, bids
    return books, clock, EQUATIONS[type(rates)].allocate_work(rates)


def restart(clock: Floats) -> None:
    """Forget all but the newest book, and count time from it."""
    clock[ELAPSED] = clock[FILLED] = 0.0


def _implicit_step(*arguments: Any) -> bool:
    return EQUATIONS[type(arguments[0])].implicit_step(*arguments)


def _turnover(*arguments: Any) -> float:
    return EQUATIONS[type(arguments[0])].turnover(*arguments)


# The type of the rates picks the equation at compile time. A function passed as an argument
# would defeat numba's cache, and a branch would compile every equation for each user of one.
@overload(_implicit_step)
def _compile_implicit_step(*arguments: Any) -> Callable[..., bool]:
    chosen = EQUATIONS[arguments[0].instance_class].implicit_step

    def call(*arguments: Any) -> bool:
        return chosen(*arguments)

    return call


@overload(_turnover)
def _compile_turnover(*arguments: Any) -> Callable[..., float]:
    chosen = EQUATIONS[arguments[0].instance_class].turnover

    def call(*arguments: Any) -> float:
        return chosen(*arguments)

    return call


@kernel
def advance(
    rates: Rates,
    books: Floats,
    clock: Floats,
    work: Floats,
    until: float,
    max_steps: int,
    tolerance: float,
    times: Floats,
    record: Floats,
) -> bool:
    """Step until clock[ELAPSED] is `until`, or `max_steps` have been tried. False on failure.

    Fills record[side, k] with the book at each of the `times` passed on the way.
    """
    span = until - clock[ELAPSED]
    recorded = np.searchsorted(times, clock[ELAPSED], side="right")
    setback = 0.25
    for _ in range(max_steps):
        remaining = until - clock[ELAPSED]
        if remaining <= 0:
            break
        newest = books[int(clock[NEWEST])]
        scale_a = tolerance * (_total(newest[0]) + DEPTH_FLOOR)
        scale_b = tolerance * (_total(newest[1]) + DEPTH_FLOOR)
        if clock[FILLED] == 0:
            clock[FILLED] = clock[ORDER] = 1
            first = 0.5 * min(scale_a, scale_b) / _turnover(rates, newest, work)
            clock[NEXT_STEP] = max(first, 1e6 * SMALLEST_STEP)
        step = clock[NEXT_STEP]
        if not step >= SMALLEST_STEP:
            return False
        step = remaining if remaining <= 1.05 * step else min(step, remaining / 2)
        order, filled = int(clock[ORDER]), int(clock[FILLED])
        clock[STEPS] += 1

        trial = books[(int(clock[NEWEST]) + 1) % SLOTS]
        implicit = _prepare(books, clock, step, order, min(order + 1, filled), trial)
        allowed = 0.03 * min(scale_a, scale_b)
        if not _implicit_step(rates, books[KNOWN], implicit, trial, work, allowed, tolerance):
            clock[NEXT_STEP], clock[ORDER] = step * setback, max(order - 1, 1)
            setback = max(setback * setback, 1e-4)
            continue
        # What passes through the book in one step is known only to its rounding.
        noise_a = 1e-13 * step * _total(rates.inflow_a) / (1 + step * rates.delta_a)
        noise_b = 1e-13 * step * _total(rates.inflow_b) / (1 + step * rates.delta_b)
        scales = (scale_a + noise_a + noise_b, scale_b + noise_a + noise_b)
        error = _error(books, clock, step, min(order, filled - 1), trial, scales)
        if not error <= 1:
            clock[NEXT_STEP] = step * max(0.1, SAFETY * error ** (-1 / (order + 1)))
            if error > 4:
                clock[ORDER] = max(order - 1, 1)
            continue

        setback = 0.25
        _choose_next_step(books, clock, step, order, error, trial, scales, span)
        for k in range(SLOTS - 1, 0, -1):
            clock[AGES + k] = clock[AGES + k - 1] + step
        clock[NEWEST] = (int(clock[NEWEST]) + 1) % SLOTS
        clock[FILLED] = min(filled + 1, SLOTS - 1)
        clock[ELAPSED] = until if step == remaining else min(clock[ELAPSED] + step, until)
        while recorded < times.size and times[recorded] <= clock[ELAPSED]:
            _interpolation_weights(clock, max(times[recorded] - clock[ELAPSED], -step), order + 1)
            _combine(books, clock, order + 1, books[SCRATCH])
            for side in range(2):
                for i in range(books.shape[2]):
                    record[side, recorded, i] = max(books[SCRATCH, side, i], 0.0)
            recorded += 1
    return True


@kernel
def _prepare(
    books: Floats, clock: Floats, step: float, order: int, points: int, guess: Floats
) -> float:
    """Write the formula as book = known + implicit × d(book)/dt. Fills the known part and a
    guess from the last `points` books; returns `implicit`."""
    newest = books[int(clock[NEWEST])]
    _interpolation_weights(clock, step, points)
    _combine(books, clock, points, guess)
    for side in range(2):
        for i in range(books.shape[2]):
            guess[side, i] = max(guess[side, i], 0.1 * newest[side, i])

    _interpolation_weights(clock, step, order)
    slope = 0.0
    for k in range(order):
        slope += step / (step + clock[AGES + k])
    for k in range(order):
        clock[WEIGHTS + k] *= step / (step + clock[AGES + k]) / slope
    _combine(books, clock, order, books[KNOWN])
    for side in range(2):
        _lift_negatives(books[KNOWN, side])
    return step / slope


@summing_kernel
def _lift_negatives(orders: Floats) -> None:
    """Raise negative bins to 0 at the cost of the others, which keeps what trading conserves."""
    positive = negative = 0.0
    for i in range(orders.size):
        positive += max(orders[i], 0.0)
        negative += min(orders[i], 0.0)
    if negative < 0:
        kept = max(1 + negative / positive, 0.0)
        for i in range(orders.size):
            orders[i] = max(orders[i], 0.0) * kept


@kernel
def _choose_next_step(
    books: Floats,
    clock: Floats,
    step: float,
    order: int,
    error: float,
    trial: Floats,
    scales: tuple[float, float],
    span: float,
) -> None:
    """Take the neighbouring order that allows the longest step; of equals, the most accurate."""
    best_growth, best_error = 0.0, math.inf
    for candidate in range(max(order - 1, 1), min(order + 1, MAX_ORDER) + 1):
        estimate = error
        if candidate != order:
            if candidate >= clock[FILLED]:
                continue
            estimate = _error(books, clock, step, candidate, trial, scales)
        growth = SAFETY * (estimate + 1e-30) ** (-1 / (candidate + 1))
        growth = min(growth, MAX_GROWTH[candidate])
        useful = min(growth, span / step)
        if useful > best_growth or (useful == best_growth and estimate < best_error):
            best_growth, best_error = useful, estimate
            clock[ORDER], clock[NEXT_STEP] = candidate, step * growth


@summing_kernel
def _error(
    books: Floats,
    clock: Floats,
    step: float,
    order: int,
    trial: Floats,
    scales: tuple[float, float],
) -> float:
    """The local error of this order over what is allowed, from the miss of an extrapolation."""
    _interpolation_weights(clock, step, order + 1)
    _combine(books, clock, order + 1, books[SCRATCH])
    miss_a = miss_b = 0.0
    for i in range(books.shape[2]):
        miss_a += abs(trial[0, i] - books[SCRATCH, 0, i])
        miss_b += abs(trial[1, i] - books[SCRATCH, 1, i])
    return max(miss_a / scales[0], miss_b / scales[1]) * (step / (step + clock[AGES + order]))


@kernel
def _interpolation_weights(clock: Floats, ahead: float, points: int) -> None:
    """Lagrange weights of the last `points` books, for the time `ahead` of the newest."""
    for k in range(points):
        weight = 1.0
        for other in range(points):
            if other != k:
                weight *= (ahead + clock[AGES + other]) / (clock[AGES + other] - clock[AGES + k])
        clock[WEIGHTS + k] = weight


@kernel
def _combine(books: Floats, clock: Floats, points: int, combined: Floats) -> None:
    """The weighted sum of the last `points` books."""
    for side in range(2):
        target = combined[side]
        for k in range(points):
            weight, past = clock[WEIGHTS + k], books[(int(clock[NEWEST]) - k) % SLOTS, side]
            if k == 0:
                for i in range(target.size):
                    target[i] = weight * past[i]
            else:
                for i in range(target.size):
                    target[i] += weight * past[i]


@summing_kernel
def _total(orders: Floats) -> float:
    total = 0.0
    for i in range(orders.size):
        total += orders[i]
    return total
