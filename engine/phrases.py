"""Text for users that can be translated later, by whoever knows the reader's language."""

from collections.abc import Iterable
from typing import Any


class Phrase(str):
    """English text that keeps the template and the values it was made from.

    Scripts, JSON and the command line see a plain string. The dashboard looks the template up in
    a catalogue and fills it in again, so a value that is itself a Phrase is translated too.
    Joining or slicing one gives plain English: compose with `phrase` and `joined` instead.
    """

    template: str
    plural_template: str | None
    values: dict[str, Any]

    def __new__(
        cls, template: str, values: dict[str, Any], plural_template: str | None = None
    ) -> "Phrase":
        english = plural_template if plural_template and values["count"] != 1 else template
        self = super().__new__(cls, english.format_map(values))
        self.template, self.plural_template, self.values = template, plural_template, values
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase, (self.template, self.values, self.plural_template)


def phrase(template: str, /, **values: Any) -> Phrase:
    """`template` is a literal in `str.format`'s notation, so that Babel can extract it.

    Pass numbers as numbers, as in `phrase("{rows:,} rows", rows=n)`, so that they follow the
    reader's convention. Users' text goes in a value, never in the template.
    """
    return Phrase(template, values)


def plural(one: str, many: str, count: int, /, **values: Any) -> Phrase:
    """A phrase that depends on `{count}`, as in `plural("{count} row", "{count:,} rows", n)`."""
    return Phrase(one, {"count": count, **values}, many)


def joined(separator: str, parts: Iterable[str]) -> Phrase:
    """`separator.join(parts)`, with each part still translatable."""
    values = {f"part{place}": part for place, part in enumerate(parts)}
    return Phrase(separator.join(f"{{{name}}}" for name in values), values)
