"""The Learn page in Chromium, as students and teachers use it."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from dashboard import lessons
from dashboard.core import links
from dashboard.core.state import State
from tests.browser.harness import Server

LESSONS = lessons.catalogue().lessons
EXAMPLE = Path(__file__).parents[1] / "dashboard" / "lessons" / "version-1.md"


def column(tab):
    return tab.page.locator("#lesson")


def heading(tab, text):
    return column(tab).get_by_role("heading", name=text, exact=True)


def arrives(tab, place, scenario):
    """The URL, which the server writes from its own state, shows this place and this scenario."""
    query = links.to_query(State(page="learn", scenario=scenario, lesson=place))
    wanted = [list(item) for item in parse_qsl(query)]
    tab.until(f"{wanted}.every(([key, text]) => new URL(location).searchParams.get(key) === text)")


def overflow(tab, selector, size):
    return tab.page.locator(selector).evaluate(f"box => box.scroll{size} - box.client{size}")


def test_a_student_goes_through_every_step(open_tab):
    tab = open_tab("page=learn")
    column(tab).get_by_role("button", name="What the plots show").click()
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, 1):
            expect(heading(tab, step.title)).to_be_focused()
            arrives(tab, f"{name}:{number}", step.before)
            assert overflow(tab, "#lesson", "Height") == 0
            column(tab).get_by_role("radio").nth(step.answer).check()
            tab.button("Run it").click()
            expect(column(tab)).to_contain_text("You were right")
            arrives(tab, f"{name}:{number}:{'abc'[step.answer]}", step.after)
            assert overflow(tab, "#lesson", "Height") == 0
            column(tab).locator(".primary").click()
    expect(heading(tab, "Lessons")).to_be_focused()
    expect(tab.page.locator("#notices")).to_be_empty()


def test_the_keyboard_is_enough_and_focus_follows(open_tab):
    tab = open_tab("page=learn")
    keys = tab.page.keyboard
    expect(heading(tab, "Lessons")).to_be_visible()
    tab.page.locator("#dark").focus()
    for key in ("Tab", "Tab", "Tab", "Enter"):
        keys.press(key)
    expect(heading(tab, "Deals in plain sight")).to_be_focused()
    for key in ("Tab", "Space", "Tab", "Enter"):
        keys.press(key)
    verdict = column(tab).locator(".verdict")
    expect(verdict).to_be_focused()
    expect(verdict).to_contain_text("The answer is B: Fall, then hold steady")
    expect(verdict).to_contain_text("You chose A: Fall to zero")
    keys.press("Tab")
    keys.press("Space")
    expect(heading(tab, "Meet more often")).to_be_focused()
    for key in ("Tab", "ArrowDown", "ArrowDown", "Enter"):
        keys.press(key)
    expect(verdict).to_contain_text("You were right")
    expect(tab.button("Pause")).to_be_visible()


@pytest.mark.parametrize(("place", "restarts"), [("2-crossed:1", False), ("5-noise:1", True)])
def test_a_step_changes_or_restarts_the_market(open_tab, place, restarts):
    tab = open_tab(f"page=learn&lesson={place}")
    expect(tab.button("Run it")).to_be_visible()
    tab.play_until(200)
    tab.page.evaluate("""() => {
        let last = 0;
        new MutationObserver(([{target}]) => {
            window.wentBack ||= Number(target.textContent) < last;
            last = Number(target.textContent);
        }).observe(document.getElementById("time"), {childList: true});
    }""")
    tab.button("Run it").click()
    expect(column(tab)).to_contain_text("The answer is B")
    tab.play_until(tab.time + 100)
    assert tab.page.evaluate("window.wentBack") == restarts


def test_a_link_opens_any_step_and_a_reload_keeps_it(open_tab):
    step = LESSONS["3-dial"].steps[1]
    tab = open_tab("page=learn&lesson=3-dial:2")
    arrives(tab, "3-dial:2", step.before)
    tab.button("Run it").click()
    expect(tab.page.locator("#regime")).to_contain_text("An order book")
    expect(tab.page.locator("#overlay-note")).to_contain_text("423 a side")
    tab.type_value("phi", "7")
    arrives(tab, "3-dial:2:answer", step.after.with_market(phi=7))

    tab.page.reload()
    expect(column(tab)).to_contain_text("The answer is C")
    tab.play_until(50)
    assert tab.query["phi"] == "7"
    tab.button("Ask again").click()
    arrives(tab, "3-dial:2", step.before)


def test_a_bad_link_gives_a_notice_and_the_list(open_tab):
    tab = open_tab("page=learn&lesson=3-dial:9")
    expect(tab.page.locator("#notices")).to_contain_text("3-dial has steps 1 to 4; got '9'")
    expect(heading(tab, "Lessons")).to_be_visible()
    tab.until("!location.search.includes('lesson=')")


@pytest.mark.parametrize(
    ("query", "width"), [("theme=light", 1366), ("theme=dark&present=1", 1366), ("theme=dark", 390)]
)
def test_every_view_is_accessible_and_fits(open_tab, query, width):
    tab = open_tab(f"page=learn&{query}", width=width)
    for name in ("When the mean field fails", "Run it", "Next step"):
        button = column(tab).get_by_role("button", name=name)
        expect(button).to_be_visible()
        # Drawing would take most of the time that axe needs.
        tab.button("Pause").click()
        expect(tab.button("Play")).to_be_visible()
        assert tab.accessibility_faults() == []
        assert overflow(tab, "html", "Width") == overflow(tab, "#lesson", "Width") == 0
        button.click()
        expect(tab.button("Pause")).to_be_visible()
    expect(heading(tab, "Too choosy")).to_be_in_viewport()


def test_a_teacher_adds_and_mends_a_lesson_without_a_restart(open_tab, tmp_path):
    with Server(environment={lessons.FOLDER_VARIABLE: str(tmp_path)}) as server:
        another_origin = f"http://127.0.0.1:{server.port}"
        risky = f'<img src="{another_origin}/a.png"> ![b]({another_origin}/b.png) <b>bold</b>'
        text = EXAMPLE.read_text(encoding="utf-8").replace("Sellers arrive as before.", risky)
        file = tmp_path / "my café.md"
        tab = open_tab("page=learn&lesson=1-plots", url=server.url)
        expect(heading(tab, "Open the doors")).to_be_visible()

        file.write_text(text.replace("phi=10,20", "phi=-1"), encoding="cp1252", newline="\r\n")
        tab.button("All lessons").click()
        expect(column(tab)).to_contain_text("my café.md, step 1 ('Twice the buyers'): phi must be")
        expect(column(tab).get_by_role("button")).to_have_count(len(LESSONS))

        file.write_text(text, encoding="cp1252", newline="\r\n")
        for page in ("Live", "Learn"):
            link = tab.page.get_by_role("link", name=page, exact=True)
            link.click()
            expect(link).to_have_attribute("aria-current", "page")
        column(tab).get_by_role("button", name="A café's queue").click()
        expect(column(tab)).to_contain_text(f"Coffee costs about 3 €. {risky}")
        tab.button("Run it").click()
        arrives(tab, "my café:1:answer", lessons.parse(file.name, file.read_bytes()).steps[0].after)
        tab.page.goto("about:blank")
        assert "Traceback" not in server.log


def test_projected_sliders_show_their_whole_names(open_tab):
    tab = open_tab("page=learn")
    tab.button("Present").click()
    expect(tab.button("Present")).to_have_attribute("aria-pressed", "true")
    hidden_widths = tab.page.locator(".slider label:visible").evaluate_all(
        "labels => labels.map(label => label.scrollWidth - label.clientWidth)"
    )
    assert hidden_widths == [0] * 6
    assert overflow(tab, "#controls", "Width") == 0
