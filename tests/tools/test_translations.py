"""Every string can be extracted, and every catalogue holds them all."""

import ast
import re

import pytest

from dashboard.core import translation
from engine.phrases import phrase, plural
from tests import pseudo_language
from tests.pseudo_language import template
from tools.translations import FOLDER, KEYWORDS, ROOT, faults, read, update

MAKES_ENGLISH = ("format", "format_map", "join", "str", "repr", "replace", "strip", "capitalize")


def sources(suffix):
    files = [file for top in ("engine", "dashboard") for file in (ROOT / top).rglob(f"*{suffix}")]
    return {file.relative_to(ROOT).as_posix(): file.read_text(encoding="utf-8") for file in files}


def called(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", ""))


def unextracted(text, known):
    """The lines of Python whose template is not a literal in `known`."""
    for call in ast.walk(ast.parse(text)):
        if (name := called(call)) not in KEYWORDS:
            continue
        given = call.args[: 2 if name == "plural" else 1]
        if all(isinstance(one, ast.Constant) for one in given):
            sound = given and given[0].value in known
        else:
            # An error may also be given a Phrase that is already made.
            parts = [given[0].body, given[0].orelse] if type(given[0]) is ast.IfExp else given
            glued = ast.JoinedStr | ast.BinOp | ast.Constant
            english = [isinstance(one, glued) or called(one) in MAKES_ENGLISH for one in parts]
            sound = name.endswith("Error") and not any(english)
        if not sound:
            yield call.lineno


@pytest.mark.parametrize(
    "line",
    [
        'phrase(f"{a} rows")',
        "phrase(text)",
        'plural("a", many, 2)',
        'InputError("a" + b)',
        'InputError("a {}".format(b))',
        'InputError("a" if b else "c")',
        'phrase("unknown")',
    ],
)
def test_a_template_that_is_no_literal_is_found(line):
    assert list(unextracted(f'{line}\nphrase("a")\nInputError(made)', {"a"})) == [1]


def test_every_template_in_python_is_a_literal_and_is_extracted():
    texts = sources(".py")
    assert [(name, at) for name in texts for at in unextracted(texts[name], template())] == []


def test_every_error_that_takes_a_template_is_a_keyword():
    for text in sources(".py").values():
        for kind in ast.walk(ast.parse(text)):
            if isinstance(kind, ast.ClassDef) and {*map(ast.unparse, kind.bases)} & {*KEYWORDS}:
                own = [getattr(member, "name", "") for member in kind.body]
                assert kind.name in KEYWORDS or "__init__" in own


def test_every_template_in_scripts_and_pages_is_a_literal_and_is_extracted():
    call = r"""(?<!function )\b(?:phrase|plural)\(\s*(?:(["'])((?:\\.|(?!\1).)*)\1\s*[,)])?"""
    missed = []
    for name, text in (sources(".js") | sources(".html")).items():
        for found in re.finditer(call, text):
            english = found[1] and ast.literal_eval(found[1] + found[2] + found[1])
            message = english and template().get(english)
            if not message or (name, None) not in message.locations:
                missed.append((name, text[found.start() :][:60]))
    assert missed == []


@pytest.fixture(scope="module")
def pseudo(tmp_path_factory):
    return pseudo_language.write(tmp_path_factory.mktemp("translations"))


def test_every_catalogue_is_whole(pseudo):
    for file in (pseudo, *FOLDER.glob("*.po")):
        assert list(faults(read(file), template())) == [], "run `make translations`, and translate"


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda all_, one: all_.delete(one.id), "missing"),
        (lambda all_, one: setattr(one, "string", ""), "missing"),
        (lambda all_, one: all_.add("Gone", "Ido"), "stale"),
        (lambda all_, one: one.flags.add("fuzzy"), "fuzzy"),
        (lambda all_, one: setattr(one, "string", "No: {razón}."), "placeholders differ"),
        (lambda all_, one: setattr(one, "string", "No: {reason."), "placeholders differ"),
        (lambda all_, one: one.locations.clear(), "not sent to the scripts"),
    ],
)
def test_each_kind_of_fault_is_found(pseudo, spoil, fault):
    catalogue = read(pseudo)
    spoil(catalogue, catalogue["Not changed: {reason}."])
    assert [one.partition(":")[0] for one in faults(catalogue, template())] == [fault]


def test_an_update_keeps_what_is_translated(pseudo):
    before = pseudo.read_text(encoding="utf-8").partition("\n\n")[2]
    update(pseudo, template())
    assert pseudo.read_text(encoding="utf-8").partition("\n\n")[2] == before


def test_a_reader_gets_phrases_within_phrases_plurals_and_numbers(pseudo, monkeypatch):
    monkeypatch.setattr(translation, "FOLDER", pseudo.parent)
    reader = translation.Language(pseudo_language.CODE)
    inner = phrase("a request may hold {limit:,} characters", limit=1234.5)
    outer = phrase("Not changed: {reason}.", reason=inner)
    assert reader.text(outer) == "⟦Not changed: ⟦a request may hold 1\u202f234,5 characters⟧.⟧"
    assert "&lt;1.5" in reader.markup(phrase("Not changed: {reason}.", reason="<1.5"))
    one, many = next(
        message.id
        for message in template()
        if message.pluralizable and set(re.findall(r"{(\w+)", str(message.id))) == {"count"}
    )
    for count in (1, 2):
        assert reader.text(plural(one, many, count)) == f"⟦{plural(one, many, count)}⟧"
    sent = reader.for_scripts["messages"]
    assert sent["Dismiss"] == "⟦Dismiss⟧" and inner.template not in sent
