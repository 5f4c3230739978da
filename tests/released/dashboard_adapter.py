"""The one place where these tests reach into the dashboard. Everything comes back as plain data."""

import argparse
import json
from dataclasses import asdict

from dashboard.cli import main, serve
from dashboard.core import links, wire
from dashboard.core import scenario as scenarios
from dashboard.core.state import State
from dashboard.pages.learn import catalogue
from dashboard.ui.stage import exports, frames
from dashboard.ui.stage.run import Run, pace
from tests.node import run_script

SERVE = ["-m", "dashboard.cli", "serve"]
_TOTALS = """
const {decode} = await import("./dashboard/core/wire.js");
const history = new (await import("./dashboard/ui/stage/history.js")).History(given.lattice);
for (const bytes of given.frames) history.add(decode(Uint8Array.from(bytes).buffer));
return history.totalsCsv();
"""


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
    problems = links.restore(state, query)
    return {
        "problems": problems,
        "scenario": _as_file(state.scenario),
        "page": state.page,
        "lesson": state.lesson,
        "theme": state.theme,
        "present": state.present,
        "embed": state.embed,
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
    sent = []
    for seconds in (0, *[step / pace(run.scenario)] * steps):
        run.aim(seconds, 1)
        while (samples := run.collect()) is None:
            run.advance_equation()
            run.advance_simulation()
        frame = frames.frame(run, samples, 0, 1) | {"stationary": None}
        sent.append(list(wire.encode(frame)))
    return {
        "totals": run_script(_TOTALS, {"lattice": frames.lattice(run.market), "frames": sent}),
        "profiles": exports.profiles_csv(run),
        "script": exports.python_script(run),
    }


def _as_file(scenario):
    return json.loads(scenarios.to_json(scenario))
