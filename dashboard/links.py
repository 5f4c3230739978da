"""Share links: a viewer's whole state as a URL query, and back."""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from dashboard import scenario as scenarios
from dashboard.controls import MAIN_SLIDERS
from dashboard.state import PAGES, THEMES, State, checked_for_live
from engine import checks

VERSION = "1"
MAX_PROBLEMS = 5
MAX_LESSON_CHARACTERS = 200
_WORDS = ("sizes", "start")
_PACKED = "packed:"


def to_query(state: State) -> str:
    """Every key is written, so that a link never depends on a release's defaults."""
    query = {"v": VERSION, "page": state.page}
    for key, value in scenarios.to_values(state.scenario).items():
        query[key] = _arrival_text(value) if key == "arrival" else _text(value)
    if state.lesson:
        query["lesson"] = state.lesson
    if state.theme != "auto":
        query["theme"] = state.theme
    if state.presenting:
        query["present"] = "1"
    if state.embedded is not None:
        query["embed"] = _text(state.embedded) or "none"
    return urlencode(query, safe=",:")


def restore(state: State, query: Mapping[str, str]) -> list[str]:
    """Apply each key of a link that is sound, and describe those that are not."""
    problems = []
    for key, text in scenarios.in_setting_order(query):
        try:
            _restore_key(state, key, text)
        except ValueError as error:
            problems.append(f"Part of this link was ignored: {error}.")
    return problems[:MAX_PROBLEMS]


def _restore_key(state: State, key: str, text: str) -> None:
    if key in scenarios.MARKET_KEYS + scenarios.RUN_KEYS:
        changed = scenarios.with_value(state.scenario, key, value_from_text(key, text))
        state.scenario = checked_for_live(changed)
    elif key == "v":
        checks.choice("its version v", text, (VERSION,))
    elif key == "page":
        state.page = checks.choice("page", text, PAGES)
    elif key == "theme":
        state.theme = checks.choice("theme", text, THEMES)
    elif key == "present":
        state.presenting = checks.choice("present", text, ("0", "1")) == "1"
    elif key == "embed":
        names = [] if text == "none" else _words(text)
        state.embedded = [checks.choice("embed", name, MAIN_SLIDERS) for name in names]
    elif key == "lesson":
        state.lesson = text[:MAX_LESSON_CHARACTERS]
    elif not key.startswith("bokeh-"):
        raise ValueError(f"{checks.brief(key)} is not a setting")


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(_text(one) for one in value)
    if isinstance(value, float):
        short = f"{value:g}"
        return (short if float(short) == value else repr(value)).replace("e+", "e")
    return str(value)


def value_from_text(key: str, text: str) -> Any:
    if key in _WORDS:
        return text
    if key == "overlays":
        return _words(text)
    values = [_law(word) if key == "arrival" else _number(word) for word in text.split(",")]
    return values[0] if len(values) == 1 else values


def _words(text: str) -> list[str]:
    return [word for word in text.split(",") if word]


def _number(text: str) -> float | str:
    """Text that is no number goes on as it is, for the check that knows the key's range."""
    try:
        return float(text)
    except ValueError:
        return text


def _arrival_text(law: Any) -> str:
    if isinstance(law, list):
        return ",".join(_arrival_text(one) for one in law)
    if law["law"] == "gaussian":
        return "gaussian"
    if law["law"] == "student-t":
        return f"student-t:{_text(law['degrees'])}"
    packed = zlib.compress(json.dumps(law, separators=(",", ":")).encode(), 9)
    return _PACKED + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def _law(text: str) -> Any:
    if not text.startswith(_PACKED):
        name, _, degrees = text.partition(":")
        return {"law": name} | ({"degrees": _number(degrees)} if degrees else {})
    try:
        packed = base64.urlsafe_b64decode(text.removeprefix(_PACKED) + "==")
        return json.loads(zlib.decompressobj().decompress(packed, scenarios.MAX_FILE_BYTES))
    except (ValueError, zlib.error, RecursionError):
        raise ValueError("its arrival histogram is damaged, perhaps cut short") from None
