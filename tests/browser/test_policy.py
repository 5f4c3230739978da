"""A page of modules under the Content-Security-Policy, with two processes and a prefix."""

import os

import pytest
from playwright.sync_api import expect

from tests.dashboard.server.probe.servers import our_serve, panel_serve

pytestmark = pytest.mark.both_stacks

PROCESSES = "2" if hasattr(os, "fork") else "1"
PLANT = """() => new Promise((resolve) => {
  addEventListener("securitypolicyviolation", (event) => resolve(event.blockedURI));
  document.body.append(Object.assign(document.createElement("script"), {text: "window.ran = 1"}));
  if (window.ran) resolve("it ran");
})"""


@pytest.mark.parametrize(
    ("serve", "option"), [(panel_serve, "--num-procs"), (our_serve, "--processes")]
)
def test_a_page_answers_in_a_frame_and_a_planted_script_is_refused(chromium, serve, option):
    with serve(option, PROCESSES) as server, chromium.new_context() as context:
        page, complaints = context.new_page(), []
        # Another origin, with no policy of its own, stands for a course page.
        page.goto(f"http://127.0.0.1:{server.port}/a/static/js/bokeh-gl.min.js")
        page.on(
            "console",
            lambda note: (
                note.type == "error" and complaints.append(note.location["url"] + note.text)
            ),
        )
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.set_content(f'<iframe src="{server.url.rstrip("/")}/"></iframe>')
        frame = page.frames[1]
        expect(frame.locator("body")).to_have_attribute("data-answer", "heard hello")
        expect(frame.locator("#facts")).to_have_css("color", "rgb(1, 2, 3)")
        assert [text for text in complaints if "favicon" not in text] == []
        assert frame.evaluate(PLANT) == "inline"
        assert "Traceback" not in server.log, server.log
