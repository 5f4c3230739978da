"""The one template environment. A template is named by its path under dashboard/.

Templates have `phrase` and `plural`, and the filter `number(style)`. Every phrase that one prints
is translated, and all text is escaped unless it is Markup.
"""

from contextvars import ContextVar
from typing import Any

import jinja2
from markupsafe import Markup

from dashboard.core.files import PACKAGE
from dashboard.core.translation import Language, Shown
from engine.phrases import Phrase, phrase, plural

_reader: ContextVar[Language] = ContextVar("reader")


def _translated(value: Any) -> Any:
    if isinstance(value, Phrase):
        return _reader.get().markup(value)
    return _reader.get().text(value) if isinstance(value, Shown) else value


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(PACKAGE),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=_translated,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.globals.update(phrase=phrase, plural=plural)
# Taking the context keeps Jinja from working the filter out as the template compiles.
_ENVIRONMENT.filters["number"] = jinja2.pass_context(lambda _, *arguments: Shown(*arguments))


def load(template: str) -> jinja2.Template:
    """For Bokeh to render. It knows no reader, so the template may hold no phrase."""
    return _ENVIRONMENT.get_template(template)


def render(template: str, language: Language, /, **values: Any) -> Markup:
    token = _reader.set(language)
    try:
        return Markup(load(template).render(language=language, **values))
    finally:
        _reader.reset(token)
