"""Finds the assets: beside the package in a checkout, inside it in a wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = (PACKAGE if (PACKAGE / "assets").is_dir() else PACKAGE.parent) / "assets"
