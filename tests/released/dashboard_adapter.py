"""The one place where these tests reach into the dashboard. Everything comes back as plain data."""

import argparse
import json
from dataclasses import asdict
from urllib.parse import parse_qsl

from dashboard.core import links
from dashboard.core import scenario as scenarios
from dashboard.cli import main, serve
from dashboard.pages.learn import catalogue
from dashboard.ui.stage import exports
from dashboard.ui.stage.run import Run
from dashboard.core.state import State

SERVE = ["-m", "dashboard.cli", "serve"]


def command(words):
    """The exit code of `market-continuum WORDS`."""
    try:
        return main(words)
    except SystemExit as exit:
        return exit.code


def serve_settings(words, environment):
    parser = argparse.ArgumentParser()
    serve.configure(parser)
    return asdict(serve.read_settings(parser.parse_args(words), environment))


def opened_link(query):
    state = State()
    problems = links.restore(state, dict(parse_qsl(query, keep_blank_values=True)))
    return {
        "problems": problems,
        "scenario": _as_file(state.scenario),
        "page": state.page,
        "lesson": state.lesson,
        "theme": state.theme,
        "present": state.presenting,
        "embed": state.embedded,
    }


def opened_scenario(content):
    return _as_file(scenarios.from_json(content))


def opened_lesson(name):
    """A lesson as the Learn page finds it, also in the folder of MARKET_CONTINUUM_LESSONS."""
    lesson = catalogue.read().lessons[name]
    texts = ("title", "introduction", "question", "choices", "answer", "explanation", "restart")
    steps = [
        {name: getattr(step, name) for name in texts}
        | {"before": _as_file(step.before), "after": _as_file(step.after)}
        for step in lesson.steps
    ]
    return {"title": lesson.title, "summary": lesson.summary, "steps": steps}


def exported(content, step, steps):
    """The Live page's three files, after a scenario file has played `steps` samples."""
    run = Run(scenarios.from_json(content))
    for _ in range(steps):
        run.aim(step)
        while not run.arrive():
            run.advance_equation()
            run.advance_simulation()
    return {
        "totals": exports.totals_csv(run),
        "profiles": exports.profiles_csv(run),
        "script": exports.python_script(run),
    }


def _as_file(scenario):
    return json.loads(scenarios.to_json(scenario))
