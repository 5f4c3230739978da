"""A translated lesson teaches what its original does, whose claims test_claims.py measures."""

import re

import pytest

from dashboard.core.files import ASSETS
from dashboard.core.translation import CODES, SOURCE, language
from dashboard.pages.learn import catalogue
from engine.phrases import Phrase
from tests.pseudo_language import template

NAMES = sorted(file.stem for file in (ASSETS / "lessons").glob("*.md"))


def prose(step):
    return " ".join(
        " ".join([step.introduction, step.question, *step.choices, step.explanation]).split()
    )


def numbers(step):
    return re.findall(r"\d+(?:[.,e]\d+)*", prose(step))


def staging(step):
    return step.before, step.after, step.restart, step.views, step.answer, len(step.choices)


@pytest.fixture(
    params=[(code, name) for code in CODES if code != SOURCE for name in NAMES], ids="/".join
)
def pair(request):
    code, name = request.param
    original, translated = (catalogue.read(one).lessons[name] for one in (SOURCE, code))
    assert (original.language, translated.language) == (SOURCE, code)
    return language(code), list(zip(original.steps, translated.steps, strict=True))


def test_it_has_the_same_markets_answers_and_numbers(pair):
    reader, steps = pair
    point = reader.text(0.5)[1]
    for original, translated in steps:
        assert staging(translated) == staging(original), translated.title
        assert numbers(translated) == [one.replace(".", point) for one in numbers(original)]


def test_what_it_quotes_from_the_page_is_on_the_page(pair):
    reader, steps = pair
    texts = [one.id for one in template() if any("ui/stage/" in file for file, _ in one.locations)]
    page = "\n".join(
        reader.text(Phrase(text, {})) for text in texts if isinstance(text, str) and "{" not in text
    )
    page += "\n".join(reader.for_scripts["messages"].get(text, "") for text in texts)
    for _, translated in steps:
        for quoted in re.findall(r"[«“](.+?)[»”]", prose(translated)):
            assert quoted in page
