"""What the server is told, and the checks on each value. Nothing heavy is imported here."""

import ipaddress
import re
from dataclasses import dataclass

DEFAULT_PORT = 5006
MAX_PROCESSES = 64
_YES, _NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_SEGMENT = re.compile(r"[A-Za-z0-9_~-][A-Za-z0-9._~-]*")
_ORIGIN = re.compile(
    r"(?:https?://)?(?P<host>[a-z0-9*_-]+(?:\.[a-z0-9*_-]+)*)(?::(?P<port>[0-9]{1,5}))?/?"
)


@dataclass(frozen=True)
class Settings:
    port: int = DEFAULT_PORT
    lan: bool = False
    address: str | None = None
    processes: int = 1
    prefix: str = ""
    """Empty, or a path with a slash before it and none after."""
    allow_origin: tuple[str, ...] = ()
    """Patterns of `host:port`, in the form that Bokeh matches."""
    max_viewers: int | None = None
    warm: bool = False


def whole_number(text: str, low: int, high: int) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", text) and low <= int(text) <= high):
        raise ValueError(f"must be a whole number from {low} to {high}")
    return int(text)


def switch(text: str) -> bool:
    if text.lower() not in _YES + _NO:
        raise ValueError(f"must be one of {', '.join(_YES + _NO)}")
    return text.lower() in _YES


def ip_address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        raise ValueError("must be an IP address, such as 127.0.0.1 or 0.0.0.0") from None


def path_prefix(text: str) -> str:
    segments = [segment for segment in text.split("/") if segment]
    if not all(_SEGMENT.fullmatch(segment) for segment in segments):
        raise ValueError("must be a path of letters, digits and - _ . ~, such as /market")
    return "".join(f"/{segment}" for segment in segments)


def origins(text: str) -> tuple[str, ...]:
    return tuple(_origin(word) for word in text.lower().replace(",", " ").split())


def _origin(word: str) -> str:
    match = _ORIGIN.fullmatch(word)
    if not match or int(match["port"] or 80) not in range(1, 65536):
        raise ValueError("must name hosts with no path, such as example.org or example.org:8443")
    if word == "*":
        return word
    # Browsers leave a default port out of the origin, and Bokeh reads a missing port as 80.
    port = int(match["port"] or 80)
    return f"{match['host']}:{80 if port == 443 else port}"
