"""How the mean-field kernels are compiled."""

from typing import cast

from numba import njit

from engine.compiling import Function, compiled

# Full fastmath would assume away the NaN and infinity that betray a diverging iteration.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
IN_ORDER, ANY_ORDER = {"contract"}, {"contract", "reassoc"}


def kernel(function: Function) -> Function:
    """Compile `function`, keeping the order of its arithmetic."""
    return compiled(fastmath=IN_ORDER, **OPTIONS)(function)


def summing_kernel(function: Function) -> Function:
    """Compile `function`, free to reorder its sums so that they run on vector units."""
    return compiled(fastmath=ANY_ORDER, **OPTIONS)(function)


def inner(function: Function) -> Function:
    """A `summing_kernel` that allocates nothing and that Python never calls: quick to compile."""
    lean = {"no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, njit(fastmath=ANY_ORDER, **lean, **OPTIONS)(function))
