"""The Paper page's server side: shared work, and refusals."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import pytest

from dashboard.core.viewer import Viewer
from dashboard.pages.paper import view
from engine.errors import InputError
from engine.studies.paper.records import Check, Experiment, Figure

CHECK = Check("A check", 0.0, 0.0, 1.0, "a reason")


@pytest.fixture
def calls(monkeypatch):
    """The seed of each task that has run, in a paper of one experiment with three tasks."""
    calls = []
    experiment = Experiment(
        "small market",
        (12,),
        lambda seed: {"runs": [lambda: calls.append(seed)] * 3},
        lambda _: (Figure(12, (), (CHECK,)),),
    )
    monkeypatch.setattr(view, "EXPERIMENTS", [experiment])
    view._works.cache_clear()
    yield calls
    view._works.cache_clear()


async def visit(**wish):
    """The page's HTML by element, once it has done what was wished."""
    shown = {}

    def send(kind, content, key):
        shown[key] = content()["html"]

    viewer = Viewer(SimpleNamespace(send=send, spawn=asyncio.create_task))
    viewer.state.page = "paper"
    page = view.View(viewer)
    page.follow({"seed": 1, "running": True} | wish)
    await page._task
    return shown


def test_viewers_of_one_seed_share_its_work(calls):
    async def class_():
        return [
            *await asyncio.gather(*(visit() for _ in range(10))),
            await visit(),
            await visit(seed=2),
        ]

    assert all("A check" in shown["paper-12"] for shown in asyncio.run(class_()))
    assert calls == [1, 1, 1, 2, 2, 2]


def test_a_cancelled_page_computes_nothing(calls):
    assert "Not computed yet" in asyncio.run(visit(running=False))["paper-12"]
    assert calls == []


def test_a_failure_is_shown_and_not_kept(calls, monkeypatch):
    faults = [ZeroDivisionError()]

    def task():
        if faults:
            raise faults.pop()

    broken = replace(view.EXPERIMENTS[0], plan=lambda _: {"runs": [task]})
    monkeypatch.setattr(view, "EXPERIMENTS", [broken])

    async def twice():
        return await visit(), await visit()

    first, second = asyncio.run(twice())
    assert "Try again" in first["paper-status"]
    assert "a fault in this program" in first["paper-status"]
    assert "A check" in second["paper-12"]


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        (None, "damaged"),
        ({"seed": -1, "figure": "12"}, "seed"),
        ({"seed": 1, "figure": [12]}, "figure must be"),
        ({"seed": 1, "figure": "12", "name": {}}, "plot must be"),
    ],
)
def test_a_bad_request_is_explained(calls, wanted, cause):
    page = view.View(Viewer(SimpleNamespace(send=lambda *_, key: None)))
    with pytest.raises(InputError, match=cause):
        asyncio.run(page.plot(wanted))
