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
from engine.meanfield.compiling import IN_ORDER, OPTIONS, inner, kernel

MAX_ORDER = 5
SLOTS = MAX_ORDER + 2
"""Past books in the ring. Two more rows hold the known part of a step and a scratch book."""
KNOWN, SCRATCH = SLOTS, SLOTS + 1
MAX_GROWTH = (0.0, 10.0, 2.0, 1.5, 1.25, 1.12)
"""By order: a step that grows faster than this, again and again, is unstable."""
SAFETY = (0.0, 0.5, 0.8, 0.8, 0.8, 0.8)
"""By order. First-order steps follow every restart, and their errors all have one sign."""
DEPTH_FLOOR = 1e-6
"""Errors are relative to a side's total, or to this many orders if it holds fewer."""
NEWTON_SHARE = 0.03
"""The part of a step's allowed error that its implicit solve may leave."""
ROUNDING = 1e-13
SMALLEST_STEP = 1e-305
STUCK = -1

# Entries of the clock array. AGES + k: how long before the newest book the k-th one stood.
ELAPSED, NEXT_STEP, ORDER, LAST_ORDER, FILLED, NEWEST, STEPS, AGES = range(8)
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
@overload(_implicit_step, strict=False, jit_options={"fastmath": IN_ORDER, **OPTIONS})
def _compile_implicit_step(*arguments: Any) -> Callable[..., bool]:
    return EQUATIONS[arguments[0].instance_class].implicit_step.py_func


@overload(_turnover, strict=False, jit_options={"fastmath": IN_ORDER, **OPTIONS})
def _compile_turnover(*arguments: Any) -> Callable[..., float]:
    return EQUATIONS[arguments[0].instance_class].turnover.py_func


@kernel
def advance(
    rates: Rates,
    books: Floats,
    clock: Floats,
    work: Floats,
    times: Floats,
    record: Floats,
    max_steps: int,
    tolerance: float,
) -> int:
    """Step clock[ELAPSED] through `times`, or for `max_steps` tries; fill record[side, time].

    Only the last time shortens a step. Returns how many times were reached, or STUCK if no step
    is small enough to succeed.
    """
    until, done = times[times.size - 1], 0
    span, setback = until - clock[ELAPSED], 0.25
    for tried in range(max_steps + 1):
        if until - clock[ELAPSED] < 100 * SMALLEST_STEP:
            clock[ELAPSED] = until
        if clock[ELAPSED] >= times[done]:
            done, span = _interpolate(books, clock, times, done, record), until - clock[ELAPSED]
        if done == times.size or tried == max_steps:
            break
        newest, trial = books[int(clock[NEWEST])], books[(int(clock[NEWEST]) + 1) % SLOTS]
        depth_a, depth_b, arriving_a, arriving_b = _totals(newest, rates.inflow_a, rates.inflow_b)
        scale_a, scale_b = tolerance * (depth_a + DEPTH_FLOOR), tolerance * (depth_b + DEPTH_FLOOR)
        allowed = min(scale_a, scale_b)
        if clock[FILLED] == 0:
            clock[FILLED] = clock[ORDER] = 1
            first = 0.5 * allowed / _turnover(rates, newest, work)
            clock[NEXT_STEP] = max(first, 1e6 * SMALLEST_STEP)
        step, order, remaining = clock[NEXT_STEP], clock[ORDER], until - clock[ELAPSED]
        if not step >= SMALLEST_STEP:
            return STUCK
        step = remaining if remaining <= 1.05 * step else min(step, remaining / 2)
        clock[STEPS] += 1

        implicit = _prepare(books, clock, step, trial)
        allowed *= NEWTON_SHARE
        if not _implicit_step(rates, books[KNOWN], implicit, trial, work, allowed, tolerance):
            clock[NEXT_STEP], clock[ORDER] = step * setback, max(order - 1, 1.0)
            setback = max(setback * setback, 1e-4)
            continue
        setback = 0.25
        # What passes through the book in one step is known only to its rounding.
        noise = arriving_a / (1 + step * rates.delta_a) + arriving_b / (1 + step * rates.delta_b)
        noise *= ROUNDING * step
        if _judge(books, clock, step, trial, scale_a + noise, scale_b + noise, span):
            for k in range(SLOTS - 1, 0, -1):
                clock[AGES + k] = clock[AGES + k - 1] + step
            clock[NEWEST] = (int(clock[NEWEST]) + 1) % SLOTS
            clock[FILLED], clock[LAST_ORDER] = min(clock[FILLED] + 1, SLOTS - 1.0), order
            clock[ELAPSED] = until if step == remaining else min(clock[ELAPSED] + step, until)
    return done


@inner
def _interpolate(books: Floats, clock: Floats, times: Floats, done: int, record: Floats) -> int:
    """Record the `times` from `done` on that the last step passed; return how many are done."""
    while done < times.size and times[done] <= clock[ELAPSED]:
        points = int(clock[LAST_ORDER]) + 1 if times[done] < clock[ELAPSED] else 1
        _lagrange_weights(clock, max(times[done] - clock[ELAPSED], -clock[AGES + 1]), points)
        for side in range(record.shape[0]):
            orders, row = books[SCRATCH, side], record[side, done]
            _combine(books, clock, points, side, orders)
            for i in range(row.size):
                row[i] = max(orders[i], 0.0)
        done += 1
    return done


@inner
def _prepare(books: Floats, clock: Floats, step: float, guess: Floats) -> float:
    """Write the formula as book = known + implicit × d(book)/dt.

    Fills the known part, extrapolates a guess of the new book, and returns `implicit`.
    """
    order = int(clock[ORDER])
    points = int(min(clock[ORDER] + 1, clock[FILLED]))
    _lagrange_weights(clock, step, points)
    for side in range(books.shape[1]):
        orders, newest = guess[side], books[int(clock[NEWEST]), side]
        _combine(books, clock, points, side, orders)
        for i in range(orders.size):
            orders[i] = max(orders[i], 0.1 * newest[i])

    _lagrange_weights(clock, step, order)
    slope = 0.0
    for k in range(order):
        share = step / (step + clock[AGES + k])
        slope += share
        clock[WEIGHTS + k] *= share
    for side in range(books.shape[1]):
        orders = books[KNOWN, side]
        _combine(books, clock, order, side, orders)
        # Negative bins are raised to 0 at the cost of the others, which keeps the side's total.
        total = positive = 0.0
        for i in range(orders.size):
            total += orders[i]
            positive += max(orders[i], 0.0)
        factor = total / positive / slope if total > 0 else 0.0
        for i in range(orders.size):
            orders[i] = max(orders[i], 0.0) * factor
    return step / slope


@inner
def _judge(
    books: Floats,
    clock: Floats,
    step: float,
    trial: Floats,
    scale_a: float,
    scale_b: float,
    span: float,
) -> bool:
    """Whether the trial is accurate enough. Sets the next step and order either way.

    An order's local error follows from how far its extrapolation misses the trial. The next
    order is the neighbour that allows the longest step of use; of equals, the most accurate.
    """
    order, filled = clock[ORDER], clock[FILLED]
    own_error, best_growth, best_error = math.inf, 0.0, math.inf
    # With one book behind it, a step is judged by its whole change.
    highest = min(min(order + 1, float(MAX_ORDER)), max(filled - 1, 1.0))
    for candidate in range(int(max(order - 1, 1.0)), int(highest) + 1):
        points = int(min(candidate + 1.0, filled))
        _lagrange_weights(clock, step, points)
        error = 0.0
        for side in range(books.shape[1]):
            extrapolated, orders, miss = books[SCRATCH, side], trial[side], 0.0
            _combine(books, clock, points, side, extrapolated)
            for i in range(orders.size):
                miss += abs(orders[i] - extrapolated[i])
            error = max(error, miss / (scale_b if side else scale_a))
        error *= step / (step + clock[AGES + points - 1])
        if candidate == order:
            own_error = error
        elif candidate > order and own_error > 1:
            break
        growth = SAFETY[candidate] * (error + 1e-30) ** (-1 / (candidate + 1))
        growth = min(growth, MAX_GROWTH[candidate])
        useful = min(growth, span / step)
        if useful > best_growth or (useful == best_growth and error < best_error):
            best_growth, best_error = useful, error
            clock[ORDER], clock[NEXT_STEP] = candidate, step * max(growth, 0.1)
    if own_error > 1:
        clock[NEXT_STEP] = min(clock[NEXT_STEP], 0.8 * step)
    return own_error <= 1


@inner
def _lagrange_weights(clock: Floats, ahead: float, points: int) -> None:
    """The weights of the last `points` books in their polynomial, `ahead` of the newest."""
    for k in range(points):
        weight = 1.0
        for other in range(points):
            if other != k:
                weight *= (ahead + clock[AGES + other]) / (clock[AGES + other] - clock[AGES + k])
        clock[WEIGHTS + k] = weight


@inner
def _combine(books: Floats, clock: Floats, points: int, side: int, combined: Floats) -> None:
    """The weighted sum of one side of the last `points` books."""
    for i in range(combined.size):
        combined[i] = 0.0
    for k in range(points):
        weight, past = clock[WEIGHTS + k], books[(int(clock[NEWEST]) - k) % SLOTS, side]
        for i in range(combined.size):
            combined[i] += weight * past[i]


@inner
def _totals(book: Floats, inflow_a: Floats, inflow_b: Floats) -> tuple[float, float, float, float]:
    depth_a = depth_b = arriving_a = arriving_b = 0.0
    for i in range(inflow_a.size):
        depth_a, arriving_a = depth_a + book[0, i], arriving_a + inflow_a[i]
        depth_b, arriving_b = depth_b + book[1, i], arriving_b + inflow_b[i]
    return depth_a, depth_b, arriving_a, arriving_b
