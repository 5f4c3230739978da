"""The Learn page's server side, as the reader's language changes."""

import asyncio
from types import SimpleNamespace

from dashboard.core import translation
from dashboard.core.viewer import Viewer
from dashboard.pages.learn import catalogue
from dashboard.pages.learn.view import View

SHORTER = "# Corta\nLesson format: 1\n## Único\n¿Sí?\n- [x] Sí\n- [ ] No\nChange: phi=3\nPues sí."


def test_a_change_of_language_keeps_the_place_and_the_market(tmp_path, monkeypatch):
    (tmp_path / "gl").mkdir()
    (tmp_path / "gl" / "3-dial.md").write_text(SHORTER, encoding="utf-8")
    (tmp_path / "gl.po").write_text("")
    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setattr(translation, "FOLDER", tmp_path)
    monkeypatch.setattr(translation, "language", translation.Language)
    sent, tasks = {}, []

    def spawn(work):
        tasks.append(asyncio.create_task(work))
        return tasks[-1]

    def send(kind, content, key=None):
        sent[kind] = content()

    async def visit(place):
        viewer = Viewer(SimpleNamespace(send=send, spawn=spawn))
        viewer.stream = SimpleNamespace(restart=lambda: None, mark=lambda _: None)
        state = viewer.state
        state.page, state.param.lang.objects = "learn", ["auto", "gl"]
        await View(viewer).go(place)
        scenario, state.lang = state.scenario, "gl"
        await tasks[-1]
        assert (state.lesson, state.scenario) == (place, scenario)
        return sent["view"]["html"]

    assert '<span lang="gl">Único</span>' in asyncio.run(visit("3-dial:1"))
    assert '<span lang="en">Who does better?</span>' in asyncio.run(visit("3-dial:3:c"))
    assert "notices" not in sent
