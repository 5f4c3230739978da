"""Nothing is lost in a drop. benchmarks/network.py times the same."""

import os

import pytest
from playwright.sync_api import expect

from tests.browser.harness import OUR_SERVE, PANEL_SERVE, Server
from tests.browser.relay import Relay

PROCESSES = "2" if hasattr(os, "fork") else "1"
# With no cancelling or trading a book only grows, so one that was lost would show as a fall.
GROWING = "delta=0&kappa=0&phi=2&speed=20"


def assert_carries_on(tab, drop):
    """`drop` takes the server away, waits for the page to say so, and brings it back."""
    held, left_at = tab.holdings(), tab.time
    drop(lambda: expect(tab.page.locator("#offline")).to_be_visible())
    expect(tab.page.locator("#offline")).to_be_hidden()
    tab.play_until(max(left_at, tab.time) + 20)
    assert tab.holdings() == held
    history = tab.history()
    times, asks = history["time"], history["simulation_asks"]
    assert times[0] == 0 and times == sorted(set(times)) and asks == sorted(asks)
    assert history["equation_asks"] == pytest.approx([2 * time for time in times], rel=1e-2)
    expect(tab.page.locator("#notices")).to_be_empty()
    tab.forgive_the_network()


@pytest.mark.both_stacks
def test_a_reset_and_a_silent_cut_lose_nothing(open_tab, server):
    with Relay(server) as relay:
        tab = open_tab(GROWING, url=relay.url)
        tab.pin_and_zoom()
        for silently in (False, True):

            def drop(noticed, silently=silently):
                relay.cut(silently)
                tab.type_value("psi", str(7 + silently))
                noticed()
                relay.restore()

            assert_carries_on(tab, drop)
            tab.until(f"location.search.includes('psi={7 + silently}')")
        tab.leave()


@pytest.mark.parametrize(
    ("command", "path"),
    [
        ([*PANEL_SERVE, "--num-procs", PROCESSES], "/app"),
        ([*OUR_SERVE, "--processes", PROCESSES], "/"),
    ],
    ids=["panel serve", "our serve"],
)
def test_a_restart_of_several_processes_loses_nothing_on_a_slow_link(open_tab, command, path):
    servers = [Server(command, path).__enter__()]

    def restart(noticed):
        assert "Traceback" not in servers[0].log, servers[0].log
        servers[0].__exit__()
        noticed()
        servers[0] = Server(command, path, servers[0].port).__enter__()

    try:
        with Relay(servers[0], bits_a_second=4e6, round_trip=0.1) as relay:
            tab = open_tab(GROWING, url=relay.url)
            tab.pin_and_zoom()
            assert tab.complaints == []
            assert_carries_on(tab, restart)
            tab.leave()
    finally:
        servers[0].__exit__()


def after_bytes(count):
    return lambda relay, chunk: relay.received > count


def at(text):
    return lambda relay, chunk: text in chunk


@pytest.mark.parametrize(
    ("moment", "silently"),
    [
        (after_bytes(4000), False),
        (after_bytes(200_000), False),
        (at(b"channel.js"), True),
        (at(b"Upgrade: websocket"), True),
        (at(b"PULL-DOC-REPLY"), False),
    ],
    ids=["page", "Bokeh", "module", "handshake", "document"],
)
def test_a_blip_while_loading_is_tried_again(open_tab, server, moment, silently):
    with Relay(server, bits_a_second=1e5) as relay:
        relay.cut_when, relay.silently = lambda chunk: moment(relay, chunk), silently
        tab = open_tab("seed=7", url=relay.url, wait_until="commit")
        relay.bits_a_second = None
        assert relay.down.wait(60)
        tab.page.wait_for_timeout(300)
        relay.restore()
        tab.play_until(5)
        tab.until("location.search.includes('v=1')")
        assert tab.query["seed"] == "7"
        tab.leave()


def test_frames_that_wait_for_a_late_script_do_not_stall_the_stream(open_tab, server):
    tab = open_tab(url=f"{server.origin}/static/js/bokeh.min.js")
    held = []
    tab.page.route("**/ui/stage/page.js*", lambda route: held.append(route))
    frames = []
    tab.page.on("websocket", lambda socket: socket.on("framereceived", frames.append))
    # The loader waits for the stage's scripts only on a page that shows the stage.
    tab.page.goto(f"{server.url}?page=data")
    tab.until("location.search.includes('v=1')")
    tab.page.locator("[data-page-link=live]").click()
    while not any(b'"number":12' in one for one in frames if isinstance(one, bytes)):
        tab.page.wait_for_timeout(100)
    tab.page.unroute_all(behavior="ignoreErrors")
    tab.play_until(500)
    tab.leave()
