"""Reading lesson files, as teachers write and save them."""

import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.core import links, templates, translation
from dashboard.core.scenario import Scenario
from dashboard.core.state import State
from dashboard.pages.learn import catalogue, lessons, view
from engine import Market, StudentT
from engine.errors import InputError

TESTS = Path(__file__).parents[3]
VERSION_1 = (TESTS / "dashboard" / "lessons" / "version-1.md").read_text(encoding="utf-8")
CHANGE = "Change: phi=10,20 overlays=order-book,instant"


def parsed(text):
    return lessons.parse("mine.md", text.encode())


def edited(old, new):
    assert old in VERSION_1
    return VERSION_1.replace(old, new, 1)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


def add(folder, name, text=VERSION_1):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")


def test_version_1_is_read_for_good():
    lesson = parsed(VERSION_1)
    first, second = lesson.steps
    assert lesson.title == "A café's queue"
    assert lesson.summary.startswith("Written in format 1")
    before = Scenario(Market(phi=10, delta=0.02, kappa=1e4, psi=10, bins=50), speed=50)
    assert first == lessons.Step(
        title="Twice the buyers",
        introduction="Coffee costs about 3 €.\n\nSellers arrive as before.",
        question="Who waits *longer*?",
        choices=("Sellers", "Buyers, since there are more of them", "Neither"),
        answer=1,
        explanation="The bids pile up.\n\n- Watch **Totals**.",
        before=before,
        after=Scenario(
            before.with_market(phi=(10, 20)).market, speed=50, overlays=("order-book", "instant")
        ),
        restart=False,
        views=("averages", "averages"),
    )
    assert (second.introduction, second.answer, second.restart) == ("", 0, True)
    # Nothing of the first step carries over.
    assert second.before == Scenario(Market(phi=10, delta=0.02, bins=50))
    assert second.after == second.before.with_market(phi=5, kappa=1e10, arrival=StudentT(3))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "  \n"])
def test_files_as_teachers_save_them(encoding, newline):
    saved = VERSION_1.replace("\n", newline).encode(encoding)
    assert lessons.parse("mine.md", saved) == parsed(VERSION_1)


@pytest.mark.parametrize(
    "line",
    [
        "Change: offset=1,-1 delta=0.5",
        "change : offset = 1, -1, delta = 0.5",
        "Change: delta=0.5; offset=1,–1",
        "Change:\toffset=1,−1\N{NO-BREAK SPACE}delta=5e-1 overlays=none",
    ],
)
def test_settings_as_teachers_type_them(line):
    step = parsed(edited(CHANGE, line)).steps[0]
    assert step.after == step.before.with_market(offset=(1, -1), delta=0.5)


def test_a_pasted_link_carries_the_whole_scenario():
    market = Market(phi=(3, 4), psi=7, sigma=2, bins=40, shock=-1, arrival=StudentT(5))
    scenario = Scenario(market, start="gaussian", seed=9, speed=20, overlays=("informal",))
    link = f"http://localhost:5006/app?{links.to_query(State(scenario=scenario))}"
    assert parsed(edited(CHANGE, f"Change: {link}")).steps[0].after == scenario


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("phi=10,20", "phi=-1", "phi must be a number from 0 to 1e+06; got -1"),
        ("phi=10,20", "view=ladder", "got 'ladder'"),
        ("phi=10,20", "phi=many", "got 'many'"),
        ("phi=10,20", "fi=1", "'fi' is not a setting; use sigma, "),
        ("phi=10,20", "phi 10", "settings are written like phi=20"),
        ("phi=10,20", "phi=1 phi=2", "phi is given twice"),
        ("phi=10,20", "delta=0,01", "delta needs a decimal point"),
        ("phi=10,20", "bins=5000", "from 1 to 1000; got 5000"),
        ("formality=0.5", "formality=2", "formality must be a number from 0 to 1"),
        ("formality=0.5", "formality=1 psi=3", "formality sets kappa and psi"),
        (CHANGE, "Change: http://localhost/app?page=live", "the link holds no setting"),
        (CHANGE, "", 'needs one line that begins "Change:" or "Restart:"; got 0'),
        (CHANGE, "Change: psi=1\nRestart: psi=2", "got 2"),
        (CHANGE, f"A remark.\n{CHANGE}", "may follow the choices; got 'A remark.'"),
        (CHANGE, f"{CHANGE}\nMarket: psi=1", 'must come before "Change:"'),
        ("[x]", "[ ]", "one choice must be marked as true"),
        ("[ ] Sellers", "[x] Sellers", "got 2"),
        ("[ ] Sellers", "[ ]", "has no text"),
        ("- [ ] Sellers", "- [ ] More\n" * 5, "from 2 to 6; got 7"),
        ("The bids pile up.\n\n- Watch **Totals**.", "", "needs an explanation"),
    ],
)
def test_a_broken_step_names_file_step_and_cause(old, new, cause):
    where = "mine.md, step 1 ('Twice the buyers'): "
    with pytest.raises(InputError, match=f"^{re.escape(where)}.*{re.escape(cause)}"):
        parsed(edited(old, new))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", 'needs the line "Lesson format: 1"'),
        (edited("format: 1", "format: 2"), "lesson format '2'; this release reads 1"),
        (edited("# A café's queue", ""), 'needs a line "# Title"'),
        (edited("## Twice", "Twice"), 'first step needs a line "## Title"'),
        (edited("What happens?", ""), "step 2 ('From a link'): it needs a question"),
        (edited("sizes=unit", "sizes=big"), "sizes must be one of"),
        (VERSION_1.partition("## ")[0], "from 1 to 20; got 0"),
        (VERSION_1 + "." * lessons.MAX_FILE_BYTES, "may hold 50,000 bytes"),
        ("PK\3\4\0\0", "not plain text"),
    ],
    ids=range(9),
)
def test_a_broken_file_names_file_and_cause(text, cause):
    with pytest.raises(InputError, match=rf"^mine\.md.*{re.escape(cause)}"):
        parsed(text)


@given(
    st.integers(0, len(VERSION_1)), st.integers(0, 40), st.text("#-[]x=,:?& \n1e.aφ", max_size=9)
)
def test_any_slip_gives_a_lesson_or_a_message(start, length, typed):
    try:
        assert parsed(VERSION_1[:start] + typed + VERSION_1[start + length :]).steps
    except InputError as error:
        assert str(error).startswith("mine.md")


VALUES = [
    *("", "0", "-1", "1e999", "nan", "1,2", "1,2,3", ",", "²", "9" * 5000, "none", "orders"),
    *("student-t", "student-t:0", "histogram", "packed:eJyLjgUAARUAuQ", "packed:é", "survival"),
]


@pytest.mark.parametrize("key", lessons.KEYS)
def test_any_setting_gives_a_lesson_or_a_message(key):
    for value in VALUES:
        for line in (f"{key}={value}", f"http://localhost/app?{key}={value}"):
            try:
                assert parsed(edited(CHANGE, f"Change: {line}")).steps
            except InputError as error:
                assert str(error).startswith("mine.md, step 1")


@settings(max_examples=200)
@given(st.lists(st.sampled_from(VERSION_1.encode().splitlines()) | st.binary(max_size=9)))
def test_any_file_gives_a_lesson_or_a_message(lines):
    for head in (b"", b"\xff\xfe", VERSION_1.encode()):
        try:
            assert lessons.parse("mine.md", head + b"\n".join(lines)).steps
        except InputError as error:
            assert str(error).startswith("mine.md")


def test_a_step_chooses_the_view():
    first, second = parsed(edited(CHANGE, f"{CHANGE} view = Orders")).steps
    assert (first.views, second.views) == (("averages", "orders"), ("averages", "averages"))
    # A link stands for all that was on screen, and leaves the usual view out.
    first, second = parsed(edited("sizes=unit", "sizes=unit view=orders")).steps
    assert (first.views, second.views) == (("orders", "orders"), ("orders", "averages"))


def test_a_reader_gets_the_translation_and_everyone_gets_a_lone_lesson(folder):
    add(folder, "es/1-plots.md", edited("A café's queue", "La cola"))
    add(folder, "es/sola.md", edited("A café's queue", "Sola"))
    add(folder, "drafts/unfinished.md")
    english, spanish = catalogue.read("en").lessons, catalogue.read("es").lessons
    assert list(english) == list(spanish)
    assert (english["1-plots"].title, english["1-plots"].language) == ("What the plots show", "en")
    assert (spanish["1-plots"].title, spanish["1-plots"].language) == ("La cola", "es")
    assert english["sola"] == spanish["sola"]
    assert "unfinished" not in english


def test_a_place_that_a_translation_lacks_is_shown_in_the_original(folder):
    add(folder, "es/1-plots.md")
    add(folder, "es/2-crossed.md", edited("[x]", "[ ]"))
    found = catalogue.read("es")
    places = ("1-plots:1:c", "1-plots:2", "1-plots:2:c", "1-plots:4", "2-crossed")
    assert [found.find(one).lesson.language for one in places] == ["es", "es", "en", "en", "en"]
    assert found.problems["es/2-crossed"].startswith("es/2-crossed.md, step 1")


def test_a_teachers_lesson_hides_the_translations_of_the_one_it_replaces(folder, monkeypatch):
    add(folder, "1-plots.md")
    (folder / "assets/lessons").mkdir(parents=True)
    for name in ("1-plots.md", "es/1-plots.md", "other.md", "es/other.md"):
        add(folder / "assets/lessons", name, edited("A café's queue", name))
    monkeypatch.setattr(catalogue, "ASSETS", folder / "assets")
    titles = [lesson.title for lesson in catalogue.read("es").lessons.values()]
    assert titles == ["A café's queue", "es/other.md"]


def test_files_count_as_soon_as_they_are_added_changed_or_removed(folder):
    built_in = list(catalogue.read().lessons)
    for name in ("week 10.md", "week 2.MD", "._week 2.md", "~$week 2.md", "notes.txt"):
        add(folder, name)
    found = catalogue.read()
    assert (list(found.lessons), found.problems) == ([*built_in, "week 2", "week 10"], {})

    add(folder, "week 10.md", edited("A café's", "A shop's"))
    (folder / "week 2.MD").unlink()
    add(folder, "1-plots.md")
    found = catalogue.read().lessons
    assert list(found) == [*built_in, "week 10"]
    assert (found["week 10"].title, found["1-plots"].title) == ("A shop's queue", "A café's queue")


def test_a_broken_file_or_folder_leaves_the_other_lessons(folder, monkeypatch):
    built_in = catalogue.read().lessons
    add(folder, "broken.md", edited("[x]", "[ ]"))
    found = catalogue.read()
    assert found.lessons == built_in
    assert found.problems["broken"].startswith("broken.md, step 1")

    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(folder / "missing"))
    found = catalogue.read()
    assert found.lessons == built_in
    assert "MARKET_CONTINUUM_LESSONS names cannot be read" in "".join(found.problems.values())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nothing:1", "there is no lesson 'nothing'"),
        ("../1-plots", "there is no lesson"),
        ("1-plots:0", "has steps 1 to 6; got '0'"),
        ("1-plots:two", "got 'two'"),
        ("1-plots:1:d", "the prediction must be one of"),
    ],
)
def test_a_bad_place_is_explained(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        catalogue.read().find(text)


def test_nothing_in_a_lesson_becomes_markup(folder):
    risky = (
        '<img src="//example.invalid/a"> <script>b()</script> ![c](//example.invalid/c) '
        "[d](//example.invalid/d) <http://example.invalid/e> {{ 6 * 7 }}"
    )
    text = VERSION_1
    for words in ("A café's", "Written", "Twice", "Coffee", "Who waits", "Neither", "The bids"):
        text = text.replace(words, f"{risky} {words}")
    add(folder, "it's & more.md", text)
    add(folder, "broken.md", text.replace("[x]", "[ ]"))
    found, tags, shown = catalogue.read(), set(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.add(tag)
    parser.handle_data = shown.append
    for place in ("", "it's & more:1", "it's & more:1:c"):
        values = {"place": place and found.find(place), "found": found, **view.HELPERS}
        parser.feed(
            templates.render("pages/learn/learn.html", translation.language("en"), **values)
        )
    assert "button" in tags
    assert not tags & {"img", "script", "a"}
    assert "".join(shown).count(risky) == 12


def test_the_manual_lists_the_lessons_and_its_example_works():
    manual = (TESTS.parent / "docs" / "teaching.md").read_text(encoding="utf-8")
    example = parsed(re.search(r"```markdown\n(.*?)```", manual, re.S)[1])
    assert example.steps[0].after.market.phi == (20, 40)
    for name, title in re.findall(r"^\| `(\d-[\w-]+)` \| (.+?) \|", manual, re.M):
        assert catalogue.read().lessons[name].title == title
    assert all(f"`{key}`" in manual for key in lessons.KEYS)
