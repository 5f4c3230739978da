"""The error that means a user's mistake. Any other exception is a fault of ours."""

from typing import Any

from engine.phrases import Phrase


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, and what to change.

    It takes the arguments of `phrase`, or a Phrase that is already made.
    """

    def __init__(self, template: str, /, **values: Any) -> None:
        self.phrase = template if isinstance(template, Phrase) else Phrase(template, values)
        super().__init__(self.phrase)
