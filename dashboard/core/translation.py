"""A reader's language: its catalogue in assets/translations, and its way of writing numbers."""

import gettext
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from numbers import Real
from string import Formatter
from typing import Any

from babel import Locale
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol
from markupsafe import Markup, escape

from dashboard.core.files import ASSETS
from dashboard.core.numbers import Style, format_number
from engine.phrases import Phrase

FOLDER = ASSETS / "translations"
SOURCE = "en"
CODES = (SOURCE, *sorted(file.stem for file in FOLDER.glob("*.po")))


@dataclass(frozen=True)
class Shown:
    """A number in one of the dashboard's styles, as a value of a phrase or of a template."""

    value: float | None
    style: Style = "value"

    def __str__(self) -> str:
        return format_number(self.value, self.style)


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self._locale = Locale.parse(code)
        self._catalogue = Catalog(self._locale)
        if code != SOURCE:
            with (FOLDER / f"{code}.po").open("rb") as file:
                self._catalogue = read_po(file, self._locale)
        compiled = io.BytesIO()
        write_mo(compiled, self._catalogue)
        compiled.seek(0)
        self._messages = gettext.GNUTranslations(compiled)
        # Many who share a language would read 3.737 as a decimal, so a space groups it, as in SI.
        group = get_group_symbol(self._locale).replace(".", "\N{NARROW NO-BREAK SPACE}")
        self._marks = {".": get_decimal_symbol(self._locale), ",": group}
        self._mark_table = str.maketrans(self._marks)

    @property
    def name(self) -> str:
        """As its own readers call it."""
        return str(self._locale.display_name).capitalize()

    def text(self, value: object, specification: str = "") -> str:
        """A phrase translated, a number in this convention, and any other text as it is."""
        if isinstance(value, Phrase):
            return "".join(self._parts(value))
        written = format(value, specification)
        return written.translate(self._mark_table) if isinstance(value, Real | Shown) else written

    def markup(self, value: Phrase) -> Markup:
        """Like `text`, but escaped, except for the values that are Markup."""
        return Markup("").join(map(escape, self._parts(value)))

    @cached_property
    def for_scripts(self) -> dict[str, Any]:
        """What translation.js needs: only the messages that scripts use."""
        messages = {
            message.id[0] if message.pluralizable else message.id: message.string
            for message in self._catalogue
            if any(file.endswith(".js") for file, _ in message.locations) and not message.fuzzy
        }
        return {"code": self.code, "marks": self._marks, "messages": messages}

    def _parts(self, phrase: Phrase) -> Iterable[str]:
        if phrase.plural_template:
            count = phrase.values["count"]
            template = self._messages.ngettext(phrase.template, phrase.plural_template, count)
        else:
            template = phrase.template and self._messages.gettext(phrase.template)
        formatter = Formatter()
        for literal, field, specification, conversion in formatter.parse(template):
            yield literal
            if field is not None:
                value = formatter.get_field(field, (), phrase.values)[0]
                value = formatter.convert_field(value, conversion)
                yield value if isinstance(value, Markup) else self.text(value, specification or "")


@cache
def language(code: str) -> Language:
    return Language(code)


def preferred(tags: str) -> str:
    """The first that we have of a browser's list, such as "es-CU,es;q=0.9,en;q=0.8"."""
    for entry in tags[:200].split(","):
        tag = entry.partition(";")[0].strip().replace("-", "_")
        for code in (tag, tag.partition("_")[0].lower()):
            if code in CODES:
                return code
    return SOURCE
