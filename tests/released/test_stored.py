"""The links, scenario files and lessons that users keep, and the files that they export."""

import pytest

from tests.released import dashboard_adapter as dashboard
from tests.released.comparing import (
    FIRST_FORMATS,
    STORED,
    assert_honours,
    assert_honours_csv,
    columns,
    stored,
)

LINKS = stored("links.json")
EXPORTED_STEP, EXPORTED_STEPS = 2.5, 12


@pytest.mark.parametrize("name", LINKS)
def test_a_link_opens_what_it_did(name):
    assert_honours(dashboard.opened_link(LINKS[name]["query"]), LINKS[name]["opens"], rel=0)


def test_a_scenario_file_opens_what_its_link_does():
    opened = dashboard.opened_scenario((FIRST_FORMATS / "scenario-v1.json").read_bytes())
    assert_honours(opened, LINKS["every key"]["opens"]["scenario"], rel=0)


def test_a_short_scenario_file_keeps_its_defaults():
    opened = dashboard.opened_scenario((STORED / "scenario-short.json").read_bytes())
    assert_honours(opened, stored("scenario-short-opens.json"), rel=0)


def test_a_teachers_lesson_is_found_and_read(monkeypatch):
    monkeypatch.setenv("MARKET_CONTINUUM_LESSONS", str(FIRST_FORMATS.with_name("lessons")))
    assert_honours(dashboard.opened_lesson("version-1"), stored("lesson.json"), rel=0)


@pytest.mark.parametrize(("name", "steps"), stored("built-in-lessons.json").items())
def test_a_link_to_a_step_of_a_built_in_lesson_has_somewhere_to_lead(name, steps):
    assert len(dashboard.opened_lesson(name)["steps"]) >= steps


@pytest.fixture(scope="module")
def exported():
    content = (STORED / "scenario-short.json").read_bytes()
    return dashboard.exported(content, EXPORTED_STEP, EXPORTED_STEPS)


@pytest.mark.parametrize("name", ["totals", "profiles"])
def test_an_export_keeps_its_columns_and_values(exported, name):
    released = stored(f"export-{name}.csv")
    # The page integrates with a tolerance of 1e-3 a step, and may choose other steps.
    assert_honours_csv(exported[name], released, rel=1e-2)
    exact = {key: column for key, column in columns(released).items() if "equation" not in key}
    assert_honours(columns(exported[name]), exact)


@pytest.mark.parametrize("whose", ["released", "today's"])
def test_an_exported_script_prints_what_it_did(exported, capsys, whose):
    exec(stored("export-script.txt") if whose == "released" else exported["script"], {})
    assert_honours_csv(
        *(
            "side,equation,simulation\n" + text.replace(" ", ",")
            for text in (capsys.readouterr().out, stored("export-script-output.txt"))
        ),
        rel=1e-4,
    )
