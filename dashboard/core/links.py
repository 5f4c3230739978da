"""Share links: a viewer's whole state as a URL query, and back."""

import base64
import json
import re
import zlib
from dataclasses import asdict
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from dashboard.core import scenario as scenarios
from dashboard.core.controls import KEYS, checked
from dashboard.core.scenario import Scenario, from_typed
from dashboard.core.state import CHOICES, State
from engine import Gaussian, StudentT, checks
from engine.errors import InputError
from engine.phrases import Phrase, phrase

VERSION = "1"
MAX_ADDRESS_CHARACTERS = 2000
"""Of a query in the address bar. Proxies refuse 4 to 8 kB, and a QR code holds under 3."""
MAX_QUERY_CHARACTERS = 200_000
"""Room for the largest histogram on both sides, which the browser keeps beside the address."""
MAX_KEYS, MAX_PROBLEMS = 200, 5
_LINKED = tuple(name for name in CHOICES if name != "playing")
_PACKED, _OMITTED = "packed:", "omitted"
# Added by mail, chat and course sites, and by Bokeh's own embedding.
_NOT_OURS = re.compile(
    r"(utm|mc|pk|mtm|hsa|vero|oly|gad)_.*|bokeh-.*|_.*|.*clid|[gw]braid|igshi?d?|mkt_tok|si|usp"
    r"|ref(_\w+)?|trk|srsltid|mibextid|authuser|amp",
    re.IGNORECASE,
)


def to_query(state: State) -> str:
    """The whole scenario is written, so that a link never depends on a release's defaults."""
    query = {"v": VERSION, "page": state.page} | _scenario_texts(state.scenario)
    for name in _LINKED:
        if (value := getattr(state, name)) != CHOICES[name].default:
            query[name] = _text(value) or "none"
    return urlencode(query, safe=",:")


def to_address(query: str) -> str:
    """The query, less its histogram if that is too long. Opening it says what was left out."""
    if len(query) <= MAX_ADDRESS_CHARACTERS:
        return query
    return re.sub(rf"(?<=&arrival=)[^&]*{_PACKED}[^&]*", _OMITTED, query)


def restore(state: State, query: str) -> list[Phrase]:
    """Apply each key of a link that is sound, and describe those that are not."""
    problems = []
    try:
        texts = _texts(query)
    except InputError as error:
        texts, problems = {}, [error.phrase]
    if texts.get("room"):
        texts.setdefault("page", "game")
    for key, text in scenarios.in_setting_order(texts):
        try:
            _restore_key(state, key, text)
        except InputError as error:
            problems.append(error.phrase)
    return [
        phrase("Part of this link was ignored: {reason}.", reason=reason)
        for reason in problems[:MAX_PROBLEMS]
    ]


def from_scenario(scenario: Scenario) -> str:
    """For a button with `data-action="tab.play"`."""
    return urlencode(_scenario_texts(scenario), safe=",:")


def to_scenario(query: str) -> Scenario:
    """Unlike `restore`, it refuses the whole if any key is unsound."""
    scenario = Scenario()
    for key, text in scenarios.in_setting_order(_texts(query)):
        scenario = scenarios.with_value(scenario, key, value_from_text(key, text))
    return scenario


def value_from_text(key: str, text: str) -> Any:
    """The value of one of the scenario's keys."""
    words = text.split(",")
    if key == "overlays":
        return [from_typed(word) for word in words if word]
    if len(words) > 2:
        # Before any is unpacked, since each may be large.
        raise InputError(
            "{name} must be one value or an (ask, bid) pair; got {got}",
            name=key,
            got=checks.brief(text),
        )
    values = [_law(word) if key == "arrival" else from_typed(word) for word in words]
    return values[0] if len(values) == 1 else values


def _texts(query: str) -> dict[str, str]:
    if len(query) > MAX_QUERY_CHARACTERS or query.count("&") >= MAX_KEYS:
        raise InputError(
            "a link may hold {characters:,} characters and {keys} keys",
            characters=MAX_QUERY_CHARACTERS,
            keys=MAX_KEYS,
        )
    pairs = parse_qsl(query, keep_blank_values=True)
    return {key: text for key, text in pairs if not _NOT_OURS.fullmatch(key)}


def _restore_key(state: State, key: str, text: str) -> None:
    if key in KEYS:
        changed = scenarios.with_value(state.scenario, key, value_from_text(key, text))
        state.scenario = scenarios.playable(changed)
    elif key in _LINKED:
        listed = isinstance(CHOICES[key], param.ListSelector)
        words = [word for word in text.split(",") if word not in ("", "none")]
        value = checked(CHOICES[key], words if listed else text)
        setattr(state, key, list(value) if listed else value)
    elif key == "v":
        checks.choice(phrase("its version v"), text, (VERSION,))
    else:
        raise InputError("{key} is not a setting", key=checks.brief(key))


def _scenario_texts(scenario: Scenario) -> dict[str, str]:
    owners = {key: scenario if key in scenarios.RUN_KEYS else scenario.market for key in KEYS}
    return {key: _text(getattr(owner, key)) for key, owner in owners.items()}


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_text, value))
    if isinstance(value, float):
        short = f"{value:g}"
        return (short if float(short) == value else repr(value)).replace("e+", "e")
    if isinstance(value, int):
        return str(int(value))
    return value if isinstance(value, str) else _law_text(value)


@lru_cache(maxsize=32)
def _law_text(law: Any) -> str:
    if isinstance(law, Gaussian):
        return "gaussian"
    if isinstance(law, StudentT):
        return f"student-t:{_text(law.degrees)}"
    stored = json.dumps({"law": "histogram", **asdict(law)}, separators=(",", ":"))
    packed = zlib.compress(stored.encode(), 9)
    return _PACKED + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def _law(text: str) -> Any:
    if text == _OMITTED:
        raise InputError(
            "its arrival histogram was too long for a link, so arrivals are Gaussian here. "
            "Ask its sender for the scenario file"
        )
    if not text.startswith(_PACKED):
        name, _, degrees = text.partition(":")
        return {"law": from_typed(name)} | ({"degrees": from_typed(degrees)} if degrees else {})
    try:
        packed = base64.urlsafe_b64decode(text.removeprefix(_PACKED) + "==")
        return json.loads(zlib.decompressobj().decompress(packed, scenarios.MAX_FILE_BYTES))
    except (ValueError, zlib.error, RecursionError):
        raise InputError("its arrival histogram is damaged, perhaps cut short") from None
