"""What is round every page: the head, the header, dialogs and notices."""

import base64
from functools import cache

from markupsafe import Markup

from dashboard.core import controls, presets, templates, translation
from dashboard.core.files import ASSETS, PACKAGE
from dashboard.core.navigation import PAGES
from dashboard.core.scenario import MAX_FILE_BYTES
from dashboard.core.translation import Language
from dashboard.ui import theme

MAX_QR_BYTES = 2900


@cache
def logo() -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(
        (ASSETS / "logo.svg").read_bytes()
    ).decode("ascii")


@cache
def head(*patterns: str) -> Markup:
    """The theme, and the style sheets that match `patterns` under dashboard/, in that order."""
    files = [file for pattern in patterns for file in sorted(PACKAGE.glob(pattern))]
    styles = Markup("".join(file.read_text(encoding="utf-8") for file in files))
    english = translation.language(translation.SOURCE)
    return templates.render("ui/shell/head.html", english, theme=theme, styles=styles, logo=logo())


@cache
def body(language: Language) -> Markup:
    """The same for all readers of a language: the script applies each viewer's state."""
    return templates.render(
        "ui/shell/body.html",
        language,
        pages=PAGES,
        controls=controls,
        presets=presets.MENU,
        languages=[translation.language(code) for code in translation.CODES],
        max_scenario_bytes=MAX_FILE_BYTES,
        logo=logo(),
    )


def qr_rows(link: str) -> list[str]:
    """The rows of a QR code, with "1" for dark; none if the link is too long for one."""
    import segno  # Few viewers share, so it stays out of start-up.

    fits = len(link.encode(errors="replace")) <= MAX_QR_BYTES and link.isprintable()
    rows = segno.make_qr(link, error="l").matrix if fits else ()
    return ["".join(map(str, row)) for row in rows]
