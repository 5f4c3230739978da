"""The options with which every mean-field kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would assume away the NaN and infinity by which a diverging iteration is noticed.
OPTIONS = {"nogil": True, "cache": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile `function`, keeping the order of its arithmetic."""
    return cast(Function, njit(**OPTIONS)(function))


def summing_kernel(function: Function) -> Function:
    """Compile `function`, free to reorder its sums so that they run on vector units."""
    return cast(Function, njit(**{**OPTIONS, "fastmath": {"contract", "reassoc"}})(function))
