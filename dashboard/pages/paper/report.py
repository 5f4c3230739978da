"""The reproduction as one HTML page in English, which needs no other file and no network."""

import base64
import posixpath
import re
from collections.abc import Sequence

from bokeh.resources import Resources

from dashboard.core import templates, translation
from dashboard.core.files import PACKAGE
from dashboard.pages.paper import plots, wording
from dashboard.ui import shell, theme
from engine.studies.paper import EXPERIMENTS
from engine.studies.paper.records import Figure


def html(figures: Sequence[Figure], seed: int) -> str:
    by_number = {figure.number: figure for figure in figures}
    return templates.render(
        "pages/paper/report.html",
        translation.language(translation.SOURCE),
        experiments=[one for one in EXPERIMENTS if one.figures[0] in by_number],
        figures=by_number,
        seed=seed,
        words=wording,
        head=shell.head("ui/base.css", "pages/paper/*.css"),
        # Not `render_js`, which adds links to Panel's scripts once that is imported.
        bokeh=Resources("inline", components=["bokeh"], log_level="warn").js_raw,
        imports=_inlined("pages/paper/plots.js"),
        plots={name: plots.draw(name, plot) for name, plot in plots.named(figures).items()},
        palettes=theme.PALETTES,
    )


def _inlined(name: str) -> dict[str, str]:
    """An import map that holds a module and all that it imports, each under its own path."""
    modules: dict[str, str] = {}

    def by_path(found: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[1]))
        modules.update(_inlined(path))
        return f' from "{path}";'

    source = re.sub(r' from "(\.[^"]+)";', by_path, (PACKAGE / name).read_text(encoding="utf-8"))
    return modules | {
        name: f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
    }
