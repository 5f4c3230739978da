"""Lists the ES modules for Panel, which serves a class's files from below its module's folder."""

import hashlib
from functools import cache
from typing import ClassVar

from panel.io.resources import COMPONENT_PATH

from dashboard.core.files import PACKAGE

LOADER = PACKAGE / "ui/shell/loader.js"
"""No module: it is written into the page."""


class Scripts:
    __javascript_modules__: ClassVar[list[str]] = sorted(
        file.relative_to(PACKAGE).as_posix() for file in PACKAGE.rglob("*.js") if file != LOADER
    )


ROUTE = f"./{COMPONENT_PATH}{__name__}/{Scripts.__name__}/__javascript_modules__/"


@cache
def digest() -> str:
    """In each module's address, so that a browser keeps them all and never mixes two releases."""
    sources = b"".join((PACKAGE / name).read_bytes() for name in Scripts.__javascript_modules__)
    return hashlib.sha256(sources).hexdigest()[:12]
