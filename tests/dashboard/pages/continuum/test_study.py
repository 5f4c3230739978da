import asyncio
from collections import Counter

from dashboard.core.jobs import Jobs
from dashboard.pages.continuum.study import Study
from engine import Market
from engine.studies import continuum, measure


def test_viewers_share_each_task_and_carry_on_when_one_leaves(monkeypatch):
    solved, solve = Counter(), measure.solve
    monkeypatch.setattr(measure, "solve", lambda *given: solved.update([given]) or solve(*given))

    async def visit():
        study = Study(Market(bins=10))
        viewers = [asyncio.create_task(study.advance(Jobs(), ("gas",))) for _ in range(4)]
        await asyncio.sleep(0)
        viewers[0].cancel()
        await asyncio.wait(viewers)
        return study

    study = asyncio.run(visit())
    assert study.layers["gas"].done.all()
    assert not study.layers["simulation"].done.any()
    # Only the row that the first viewer left half done is worked out twice.
    assert solved.total() <= continuum.SIDE**2 + continuum.SIDE
