"""A language made by rule, in which each string is its English between brackets."""

from functools import cache

from tools import translations

CODE = "de"
"""It lends its decimal comma."""
template = cache(translations.extracted)


def write(folder):
    file = folder / f"{CODE}.po"
    translations.update(file, template())
    catalogue = translations.read(file)
    for message in catalogue:
        if message.pluralizable:
            message.string = tuple(f"⟦{form}⟧" for form in message.id)
        elif message.id:
            message.string = f"⟦{message.id}⟧"
    translations.write(file, catalogue)
    return file
