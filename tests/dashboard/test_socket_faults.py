"""What goes wrong between a server and its viewers, over real websockets on loopback."""

import asyncio
import contextlib
import logging

import pytest
from tornado.websocket import WebSocketClosedError

from dashboard.ui.stage.stream import UNSEEN_FRAMES
from dashboard.server.sockets import is_worth_logging
from tests.browser.harness import Server
from tests.socket_client import PATIENCE_SECONDS, Client, Full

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
            with contextlib.suppress(Full):
                return await Client(url).open()
            await asyncio.sleep(0.1)


def with_two_viewers(test):
    async def run(url):
        viewer, other = await seated(url), await seated(url)
        try:
            await test(viewer, other)
        finally:
            viewer.close()
            other.close()

    def wrapper(server):
        asyncio.run(run(server.url))

    return wrapper


async def more_frames(client, count):
    wanted = len(client.frames) + count
    await client.until(lambda: len(client.frames) >= wanted)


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
        ([1], "a move"),
    ]
    for values, named in moves:
        viewer.ask("move", values)
        await viewer.until(lambda: viewer.notices)
        assert named in viewer.notices.pop()
    for text in ("{", "[]", '{"serial": 1, "do": "quit"}', '{"do": "step"}'):
        viewer.send_text(text)
        await viewer.until(lambda: viewer.notices)
        assert viewer.notices.pop().startswith("Not changed")
    await more_frames(viewer, 5)
    assert viewer.latest["state"]["query"] == setting


@with_two_viewers
async def test_a_fault_in_a_worker_pauses_one_viewer_and_keeps_its_setting(viewer, other):
    viewer.ask("move", {"psi": 13, "phi": 40})
    await viewer.until(lambda: viewer.notices)
    state = viewer.latest["state"]
    assert "planted fault" in viewer.notices[0]
    assert (state["playing"], state["controls"]["psi"], state["controls"]["phi"]) == (False, 13, 40)
    await more_frames(other, 5)
    assert len(viewer.notices) == 1
    viewer.ask("move", {"psi": 2})
    viewer.ask("play", True)
    await more_frames(viewer, 5)
    assert viewer.latest["state"]["controls"]["phi"] == 40


@with_two_viewers
async def test_a_viewer_that_draws_nothing_is_sent_nothing_more_until_it_does(viewer, other):
    viewer.drawing = False
    before = len(viewer.frames)
    await more_frames(other, 4 * UNSEEN_FRAMES)
    assert len(viewer.frames) - before <= UNSEEN_FRAMES
    viewer.drawing = True
    viewer.acknowledge(viewer.latest["frame"]["n"])
    await more_frames(viewer, 2 * UNSEEN_FRAMES)


@with_two_viewers
async def test_a_client_that_stops_reading_does_not_stop_another(viewer, other):
    viewer.ask("move", {"bins": 1000})
    await viewer.until(lambda: viewer.latest["state"]["controls"]["bins"] == 1000)
    await more_frames(viewer, 3)
    viewer.stop_reading()
    # Some 40 MB, far beyond what the sockets' buffers hold.
    for _ in range(300):
        viewer.ask("export", "profiles")
    await more_frames(other, 60)
    await other.move(psi=3)
    assert not other.dropped


@with_two_viewers
async def test_the_heaviest_setting_slows_its_own_clock_and_says_so(viewer, other):
    await viewer.move(phi=1e6, delta=0.001, kappa=1e12, psi=60, speed=10_000)
    await viewer.until(lambda: viewer.latest["frame"].get("slowed_to"))
    await other.until(lambda: "slowed_to" in other.latest["frame"])
    assert other.latest["frame"]["slowed_to"] is None
    await viewer.move(kappa=0)
    await more_frames(viewer, 30)
    await viewer.move(kappa=1e12, phi=1, speed=100)
    await viewer.until(lambda: viewer.latest["frame"].get("slowed_to", 1) is None)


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
