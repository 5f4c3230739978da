"""Finds the assets: beside the package in a checkout, inside it in a wheel."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent
ASSETS = _ROOT / "assets"


@cache
def asset_text(name: str) -> str:
    """The text of a file under assets/, read once."""
    return (ASSETS / name).read_text(encoding="utf-8")
