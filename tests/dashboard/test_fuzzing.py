"""Any link, scenario file, request or checkpoint gives a result or an InputError."""

import asyncio
import contextlib
import json
import random
from urllib.parse import urlencode

import pytest

from dashboard.core import links, scenario, wire
from dashboard.core.controls import CONTROLS, KEYS
from dashboard.core.session import Session
from dashboard.core.state import CHOICES, State
from dashboard.core.viewer import described
from dashboard.tab import Tab
from dashboard.ui.stage import kernels
from engine.errors import InputError

NUMBERS = [0, 1, -1, 2, 0.5, 60, 1e-6, 1e6, 1e9, 1e12, 1e-320, 1e308, 10**400, 2**63]
NUMBERS += [float("nan"), float("inf")]
WORDS = ["", " ", "²", "٣", "1_0", "\x00", "\ud800", "{0}", "%", "<b>", "9" * 5000, "none", "cuba"]
WORDS += ["unit", "gaussian", "student-t:", "student-t:3", "packed:", "packed:é", "survival"]
WORDS += ["live", "orders", "profiles", "python", "omitted"]
NAMES = [*CONTROLS, *CHOICES, "preset", "v", "law", "name", "scenario"]


def anything(rng, depth=2):
    kind = rng.randrange(9 if depth else 5)
    if kind < 5:
        return rng.choice([NUMBERS, NUMBERS, NUMBERS, WORDS, [None, True, False]][kind])
    if kind < 7:
        return [anything(rng, depth - 1) for _ in range(rng.choice([0, 1, 2, 2, 3]))]
    if kind == 7:
        return {rng.choice(NAMES + WORDS): anything(rng, depth - 1)}
    histogram = {"edges": [anything(rng, 0), anything(rng, 1)], "weights": [anything(rng, 0)]}
    student = {"law": "student-t", "degrees": anything(rng, 1)}
    return rng.choice([{"law": "histogram"} | histogram, student, {"law": anything(rng, 1)}])


def any_link(rng):
    def text(value):
        return ",".join(map(text, value)) if isinstance(value, list) else str(value)

    pairs = {rng.choice(NAMES): text(anything(rng)) for _ in range(3)}
    return urlencode(pairs, errors="surrogatepass") + rng.choice(["", "&", "&%", "&lesson=\ud800"])


def any_file(rng):
    content = {"format": scenario.FORMAT, "version": 1, rng.choice(KEYS): anything(rng)}
    text = json.dumps(content | {"market": {rng.choice(KEYS): anything(rng)}})
    nested = text.replace('"version": 1', f'"version": {"[" * 400}{"]" * 400}')
    return rng.choice([text] * 8 + [text[: rng.randrange(len(text))], nested])


def test_any_link_opens_and_gives_an_address_that_opens_the_same():
    rng = random.Random(1)
    for _ in range(300):
        state, again = State(), State()
        links.restore(state, any_link(rng))
        assert links.restore(again, described(state)["query"]) == []
        assert again.scenario == state.scenario


def test_any_file_opens_or_is_refused():
    rng, opened = random.Random(2), 0
    for _ in range(3000):
        with contextlib.suppress(InputError):
            read = scenario.from_json(any_file(rng))
            assert scenario.from_json(scenario.to_json(read)) == read
            opened += 1
    assert opened > 20


class Direct(Session):
    """A session with no socket."""

    def __init__(self):
        self.closed, self._tasks, self._outbox, self._writing = False, set(), {}, False
        self.sent = asyncio.Queue()

    def listen(self, receive, end):
        self.receive, self.end = receive, end

    async def _write_all(self):
        while self._outbox:
            kind, content = self._outbox.pop(next(iter(self._outbox)))
            self.sent.put_nowait((kind, content := content() if callable(content) else content))
            wire.encode(content)
        self._writing = False

    async def ask(self, name, value):
        self.receive(json.dumps([1, name, value]))
        while (await self.sent.get())[0] != "answer":
            pass


def any_request(rng):
    actions = "tab.set tab.play tab.load tab.save tab.hello stage.seen stage.step stage.export"
    name = rng.choice(NAMES)
    setting = {name: "live" if name == "page" else anything(rng)}
    odd = rng.choice(actions.split()), anything(rng)
    whole = [("tab.play", any_link(rng)), ("tab.load", any_file(rng))]
    return rng.choice([("tab.set", setting)] * 5 + [odd, odd, *whole])


def any_checkpoint(rng):
    def book():
        return rng.choice([[[rng.choice(NUMBERS), 1], [0, 2]]] * 4 + [anything(rng)])

    time = rng.choice([5, 5, 1e9, anything(rng)])
    sound = {"time": time, "simulated": book(), "predicted": book()}
    return rng.choice([sound] * 9 + [anything(rng)])


@pytest.mark.parametrize(("connections", "requests"), [(100, 0), (40, 40)])
def test_any_request_or_checkpoint_is_answered_and_logs_no_bug(caplog, connections, requests):
    async def visit(rng):
        session = Direct()
        Tab(session, "live", returning=True)
        try:
            await session.ask("tab.hello", {"query": "bins=2", "checkpoint": any_checkpoint(rng)})
            while not requests and (await session.sent.get())[0] not in ("frame", "notices"):
                pass
            for _ in range(requests):
                await session.ask(*any_request(rng))
        finally:
            session.end()

    async def visits():
        for seed in range(connections):
            await asyncio.wait_for(visit(random.Random(seed)), 30)

    kernels.warm_up()
    asyncio.run(visits())
    assert [repr(record.exc_info[1]) for record in caplog.records if record.exc_info] == []
