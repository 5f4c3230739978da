"""What goes wrong between a server and its viewers, over real websockets on loopback."""

import asyncio
import contextlib
import logging

import pytest
from tornado.websocket import WebSocketClosedError

from dashboard.server.sockets import is_worth_logging
from dashboard.tab import MAX_OPEN_REQUESTS, SILENT_SECONDS
from dashboard.ui.stage.stream import UNSEEN_FRAMES
from tests.browser.harness import Server
from tests.socket_client import PATIENCE_SECONDS, Client, Full, Refused

pytestmark = pytest.mark.both_stacks

SEATS = 3


@pytest.fixture(scope="module")
def server():
    command = ["-m", "panel", "serve", "tests/dashboard/faulty_app.py", "--address", "127.0.0.1"]
    limit = {"MARKET_CONTINUUM_MAX_VIEWERS": str(SEATS)}
    with Server(command, path="/faulty_app", environment=limit) as running:
        yield running


async def seated(url):
    """A seat is freed once the server has worked through what its last holder sent."""
    async with asyncio.timeout(PATIENCE_SECONDS):
        while True:
            with contextlib.suppress(Full, Refused):
                return await Client(url).open()
            await asyncio.sleep(0.1)


def with_two_viewers(test):
    async def run(server):
        viewer, other = await seated(server.url), await seated(server.url)
        try:
            viewer.server = server
            await test(viewer, other)
        finally:
            viewer.close()
            other.close()

    def wrapper(server):
        asyncio.run(run(server))

    return wrapper


@with_two_viewers
async def test_bad_requests_are_named_and_change_nothing(viewer, other):
    setting = viewer.latest["state"]["query"]
    moves = [
        ({"phi": -1}, "phi must be a number from 0 to"),
        ({"kappa": float("nan")}, "kappa"),
        ({"kappa": 10**400}, "kappa"),
        ({"psi": 1e9}, "psi"),
        ({"bins": 20_000}, "1 to 1000"),
        ({"speed": 1e30}, "speed"),
        ({"phi_ask": {"a": 1}}, "phi"),
        ({"delta": 0.5, "formality": 2}, "formality"),
        ({"volume": 11}, "volume"),
        ([1], "damaged"),
    ]
    for values, named in moves:
        with pytest.raises(Refused, match=named):
            await viewer.ask("tab.set", values)
    for name in ("tab.quit", "tab._close", "stage.flow", "nowhere.step"):
        with pytest.raises(Refused, match=r"no action|feature must be"):
            await viewer.ask(name)
    for text in ("{", "[]", '{"serial": 1, "do": "quit"}', '[-1, "stage.step", null]'):
        viewer.send_text(text)
        assert (await viewer.more("notices"))[0].startswith("Not changed")
    await viewer.more("frame", 2)
    assert viewer.latest["state"]["query"] == setting


@with_two_viewers
async def test_a_fault_in_a_worker_pauses_one_viewer_and_keeps_its_setting(viewer, other):
    await viewer.ask("tab.set", {"psi": 13, "phi": 40})
    await viewer.until(lambda: viewer.notices)
    state = viewer.latest["state"]
    assert "a fault in this program" in viewer.notices[0]
    assert "RuntimeError: planted fault" in viewer.server.log
    assert (state["playing"], state["controls"]["psi"], state["controls"]["phi"]) == (False, 13, 40)
    await other.more("frame", 2)
    assert len(viewer.notices) == 1
    await viewer.ask("tab.set", {"psi": 2, "playing": True})
    await viewer.more("frame", 3)
    assert viewer.latest["state"]["controls"]["phi"] == 40


@with_two_viewers
async def test_a_bug_is_logged_with_its_traceback_and_shown_as_ours(viewer, other):
    with pytest.raises(Refused, match=r"^a fault in this program.*\(ValueError\)") as refusal:
        await viewer.ask("tab.buggy")
    assert "private" not in str(refusal.value)
    assert "in buggy\n" in viewer.server.log and "ValueError: private" in viewer.server.log
    # A template fails as it is being sent, beside this answer.
    assert await viewer.ask("tab.buggy_view") == "answered"
    await viewer.until(lambda: viewer.notices)
    assert "a fault in this program" in viewer.notices[0] and "UndefinedError" in viewer.server.log


@with_two_viewers
async def test_a_viewer_that_draws_nothing_is_sent_nothing_more_until_it_does(viewer, other):
    viewer.drawing = False
    await other.more("frame", UNSEEN_FRAMES + 4)
    assert viewer.counts["frame"] <= UNSEEN_FRAMES + 4 < other.counts["frame"]
    stalled = viewer.counts["frame"]
    await other.more("frame", 2)
    assert viewer.counts["frame"] == stalled
    viewer.drawing = True
    viewer.acknowledge(viewer.latest["frame"]["number"])
    await viewer.more("frame", 3)


@with_two_viewers
async def test_a_client_that_floods_and_stops_reading_grows_no_queue(viewer, other):
    await viewer.ask("tab.set", {"bins": 1000})
    await viewer.more("frame", 2)
    # internals.write_patch frames a message past 64 kB in another way.
    assert len(await viewer.ask("stage.export", "profiles")) > 2**16
    viewer.stop_reading()
    # Some 100 MB, far beyond what the sockets' buffers hold.
    for _ in range(800):
        viewer.tell("stage.export", "profiles", answered=True)
    await other.more("frame", 10)
    await other.move(psi=3)
    assert await other.ask("tab.longest_queue") <= MAX_OPEN_REQUESTS + UNSEEN_FRAMES


@with_two_viewers
async def test_the_heaviest_setting_slows_its_own_clock_and_says_so(viewer, other):
    await viewer.move(phi=1e6, delta=0.001, kappa=1e12, psi=60, speed=10_000)
    assert viewer.latest["frame"]["pace"] < 100 == (await other.more("frame"))["pace"]
    await viewer.move(kappa=0)
    await viewer.more("frame", 4)
    await viewer.move(kappa=1e12, phi=1, speed=100)
    assert viewer.latest["frame"]["pace"] == 100


@with_two_viewers
async def test_a_returning_tab_takes_the_seat_of_a_silent_one_and_of_no_other(viewer, other):
    cut_off = await seated(viewer.url)
    await cut_off.ask("tab.ping")
    returning = await Client(f"{viewer.url}?_token=1").connect()
    with pytest.raises(Refused, match="full"):
        await returning.ask("tab.hello", {})
    cut_off.stop_reading()
    await asyncio.sleep(SILENT_SECONDS)
    await returning.ask("tab.hello", {"query": ""})
    await returning.more("frame")
    with pytest.raises(Full):
        await Client(viewer.url).open()
    for client in (cut_off, returning):
        client.close()


@with_two_viewers
async def test_a_full_server_turns_a_newcomer_away_until_a_tab_closes(viewer, other):
    last = await seated(viewer.url)
    with pytest.raises(Full):
        await Client(viewer.url).open()
    last.close()
    (await seated(viewer.url)).close()


def test_a_write_to_a_closed_tab_is_not_logged_and_any_other_fault_is(caplog):
    logging.getLogger("asyncio").addFilter(is_worth_logging)

    async def abandon(*errors):
        for error in errors:
            asyncio.get_running_loop().create_future().set_exception(error)

    asyncio.run(abandon(WebSocketClosedError(), KeyError("planted")))
    logged = [record.exc_info[0] for record in caplog.records if record.name == "asyncio"]
    assert logged == [KeyError]
