"""The error of a solver that gives up."""

from engine.errors import InputError


class UnsolvedError(InputError, ArithmeticError):
    """A market within the limits, yet too extreme for a solver. The message says what to change."""
