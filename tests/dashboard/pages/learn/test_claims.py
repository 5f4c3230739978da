"""The built-in lessons tell the truth, and would fail here if they did not."""

import re
from dataclasses import replace

import pytest

from dashboard.core.files import ASSETS
from dashboard.pages.learn import lessons
from tests.dashboard.pages.learn.audit import NUMBER, Audit, plain, read
from tests.dashboard.pages.learn.claims import CLAIMS

STEPS = {
    (path.stem, number): step
    for path in sorted((ASSETS / "lessons").glob("*.md"))
    if path.stem in {name for name, _ in CLAIMS}
    for number, step in enumerate(lessons.parse(path.name, path.read_bytes()).steps, 1)
}
each_step = pytest.mark.parametrize("place", STEPS, ids=lambda place: f"{place[0]}:{place[1]}")


def audit(place, **changes):
    checked = Audit(replace(STEPS[place], **changes))
    CLAIMS[place](checked)
    checked.finish()


def test_six_lessons_have_claims_for_every_step():
    assert STEPS.keys() == CLAIMS.keys()
    assert len({name for name, _ in STEPS}) == 6


@each_step
def test_numbers_answer_and_quotations_are_true(place):
    audit(place)


@each_step
def test_any_wrong_number_fails(place):
    for part in ("introduction", "question", "explanation"):
        text = plain(getattr(STEPS[place], part))
        for number in re.finditer(NUMBER, text):
            for factor in (0.85, 1.15):
                wrong = f"{factor * (read(number[0])[0] or 1):.6f}"
                changed = text[: number.start()] + wrong + text[number.end() :]
                with pytest.raises(AssertionError, match=f"says {wrong}; the"):
                    audit(place, **{part: changed})


@each_step
def test_any_wrong_mark_fails(place):
    step = STEPS[place]
    for wrong in set(range(len(step.choices))) - {step.answer}:
        with pytest.raises(AssertionError, match="is marked; true is"):
            audit(place, answer=wrong)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("“A bazaar”", "“An order book”", "shows 0% of the time"),
        ("in a flash", "in 3 seconds", "not checked"),
        ("in a flash", "twice as fast", "not checked"),
        ("in a flash", "as “the equation holds” appears", "not checked"),
    ],
)
def test_a_wrong_quotation_or_an_unchecked_claim_fails(old, new, complaint):
    place = ("2-crossed", 1)
    with pytest.raises(AssertionError, match=complaint):
        audit(place, explanation=STEPS[place].explanation.replace(old, new))


def test_a_changed_setting_fails():
    place = ("2-crossed", 1)
    with pytest.raises(AssertionError, match="the engine gives"):
        audit(place, after=STEPS[place].after.with_market(kappa=0.012))
