"""The one way from the browser to the server: a named action with a value, and its answer."""

import inspect
import json
import logging
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from dashboard.core.scenario import MAX_FILE_BYTES
from engine import checks
from engine.errors import InputError
from engine.phrases import Phrase, phrase

log = logging.getLogger(__name__)

MAX_REQUEST_CHARACTERS = 3 * MAX_FILE_BYTES
Method = TypeVar("Method", bound=Callable[..., Any])


class Request(NamedTuple):
    serial: int
    feature: str
    action: str
    value: Any


def action(method: Method) -> Method:
    """Let the browser call `ask("feature.method", value)`. What it returns is the answer.

    The method takes the value, which may be any JSON and so must be checked. It may be async.
    """
    method.is_action = True  # type: ignore[attr-defined]
    return method


def parse(text: str) -> Request:
    """Read `[serial, "feature.action", value]`."""
    if len(text) > MAX_REQUEST_CHARACTERS:
        raise InputError("a request may hold {limit:,} characters", limit=MAX_REQUEST_CHARACTERS)
    try:
        serial, name, value = json.loads(text)
        feature, method = name.split(".")
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError("the request {got} is damaged", got=checks.brief(text)) from None
    return Request(checks.whole_number("serial", serial, 0, 2**53), feature, method, value)


async def perform(feature: object, request: Request) -> Any:
    method = getattr(type(feature), request.action, None)
    if method is None or not getattr(method, "is_action", False):
        name = f"{request.feature}.{request.action}"
        raise InputError("there is no action {name}", name=checks.brief(name))
    answer = method(feature, request.value)
    return await answer if inspect.isawaitable(answer) else answer


def fields(value: Any, *names: str) -> list[Any]:
    """The named fields of a value that must be an object; None for each that it lacks."""
    if not isinstance(value, dict):
        raise InputError("the request {got} is damaged", got=checks.brief(value))
    return [value.get(name) for name in names]


def explain(error: Exception) -> Phrase:
    """A user's mistake in its own words. Anything else is ours, and is logged."""
    if isinstance(error, InputError):
        return error.phrase
    log.error("A fault in the dashboard", exc_info=error)
    return phrase(
        "a fault in this program, not in your input ({kind}); the server's log has the details",
        kind=type(error).__name__,
    )
