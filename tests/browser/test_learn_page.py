"""The Learn page in Chromium, as students and teachers use it."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from dashboard.core import links
from dashboard.core.state import State
from dashboard.pages.learn import catalogue, lessons
from tests.browser.harness import Server
from tests.browser.tab import MODEL

LESSONS = catalogue.read().lessons
EXAMPLE = Path(__file__).parents[1] / "dashboard" / "lessons" / "version-1.md"
# The frame's height, and the length of the label that is centred beside it.
AXIS_ROOM = """plot => {
    const [axis, pen] = [plot.left[0], document.createElement("canvas").getContext("2d")];
    pen.font = `${axis.axis_label_text_font_size} ${axis.axis_label_text_font}`;
    return [plot.inner_height, pen.measureText(axis.axis_label).width];
}"""
NOTE_RESTARTS = """() => {
    let last = 0;
    new MutationObserver(([{target}]) => {
        window.wentBack ||= Number(target.textContent) < last;
        last = Number(target.textContent);
    }).observe(document.getElementById("time"), {childList: true});
}"""


def column(tab):
    return tab.page.locator("#page-learn")


def heading(tab, text):
    return column(tab).get_by_role("heading", name=text, exact=True)


def arrives(tab, place, scenario, view="averages"):
    """The URL, which the server writes from its own state, shows this place and this scenario."""
    query = links.to_query(State(page="learn", scenario=scenario, lesson=place))
    wanted = [list(item) for item in parse_qsl(query)]
    expect(tab.page.locator("#stage")).to_have_attribute("data-view", view)
    tab.until(f"{wanted}.every(([key, text]) => new URL(location).searchParams.get(key) === text)")


def overflow(tab, selector, size):
    return tab.page.locator(selector).evaluate(f"box => box.scroll{size} - box.client{size}")


def test_a_student_goes_through_every_step(open_tab):
    tab = open_tab("page=learn")
    column(tab).get_by_role("button", name="What the plots show").click()
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, 1):
            expect(heading(tab, step.title)).to_be_focused()
            arrives(tab, f"{name}:{number}", step.before, step.views[0])
            assert overflow(tab, "#page-learn", "Height") == 0
            column(tab).get_by_role("radio").nth(step.answer).check()
            tab.button("Run it").click()
            expect(column(tab)).to_contain_text("You were right")
            arrives(tab, f"{name}:{number}:{'abc'[step.answer]}", step.after, step.views[1])
            assert overflow(tab, "#page-learn", "Height") == 0
            column(tab).locator(".primary").click()
    expect(heading(tab, "Lessons")).to_be_focused()
    expect(tab.page.locator("#notices")).to_be_empty()


def test_the_keyboard_is_enough_and_focus_follows(open_tab):
    tab = open_tab("page=learn")
    keys = tab.page.keyboard
    expect(heading(tab, "Lessons")).to_be_visible()
    tab.page.locator("#dark").focus()
    for key in ("Tab", "Tab", "Enter"):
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
    tab.page.evaluate(NOTE_RESTARTS)
    tab.button("Run it").click()
    expect(column(tab)).to_contain_text("The answer is B")
    tab.play_until(tab.time + 100)
    assert tab.page.evaluate("window.wentBack") == restarts


@pytest.mark.both_stacks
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


@pytest.mark.parametrize(("query", "width"), [("theme=light&present=1", 1366), ("theme=dark", 390)])
def test_every_view_is_accessible_and_fits(open_tab, query, width):
    tab = open_tab(f"page=learn&{query}", width=width)
    for name in ("When the mean field fails", "Run it", "Next step"):
        button = column(tab).get_by_role("button", name=name)
        expect(button).to_be_visible()
        # Drawing would take most of the time that axe needs.
        tab.button("Pause").click()
        expect(tab.button("Play")).to_be_visible()
        assert tab.accessibility_faults() == []
        assert overflow(tab, "html", "Width") == overflow(tab, "#page-learn", "Width") == 0
        button.click()
        expect(tab.button("Pause")).to_be_visible()
    expect(heading(tab, "Too choosy")).to_be_in_viewport()


def test_a_teacher_adds_and_mends_a_lesson_without_a_restart(open_tab, tmp_path):
    with Server(environment={catalogue.FOLDER_VARIABLE: str(tmp_path)}) as server:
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
        assert "Traceback" not in server.log
        tab.leave(forgiving=False)


def test_a_restart_of_the_server_keeps_the_lesson_the_choice_and_the_run(open_tab, tmp_path):
    # It restarts, and at the opening market, so nothing but the drop tells this from a new visit.
    step = "## Again\n\nWill it?\n\n- [x] Yes\n- [ ] No\n\nRestart: speed=200\n\nIt does.\n"
    (tmp_path / "mine.md").write_text(f"# Mine\n\nLesson format: 1\n\n{step}{step}")
    environment = {catalogue.FOLDER_VARIABLE: str(tmp_path)}
    with Server(environment=environment) as server:
        tab = open_tab("page=learn&lesson=mine:1:b", url=server.url)
        tab.play_until(300)
        tab.page.evaluate(NOTE_RESTARTS)
    expect(tab.page.locator("#offline")).to_be_visible()
    with Server(port=server.port, environment=environment):
        expect(tab.page.locator("#offline")).to_be_hidden()
        tab.play_until(tab.time + 400)
        assert not tab.page.evaluate("window.wentBack")
        expect(column(tab)).to_contain_text("You chose B: No")
        tab.button("Next step").click()
        tab.until("location.search.includes('lesson=mine:2')")
        tab.leave()


def test_a_small_projector_shows_every_name_whole(open_tab):
    tab = open_tab("page=learn&lesson=6-mean-field:6:a&present=1", width=1280, height=720)
    tab.play_until(100)
    expect(tab.page.locator("#overlay-note")).to_contain_text("604 a side")
    hidden_widths = tab.page.locator(".slider label:visible, [data-readout]:visible").evaluate_all(
        "names => names.map(name => name.scrollWidth - name.clientWidth)"
    )
    assert hidden_widths == [0] * 14
    assert overflow(tab, "#controls", "Width") == overflow(tab, "#stage", "Height") == 0
    for name in ("profiles", "totals", "depth"):
        frame, label = tab.page.evaluate(f"({AXIS_ROOM})({MODEL}('{name}'))")
        assert frame >= 90
        assert label <= frame + 30
