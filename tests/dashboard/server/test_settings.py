"""The parts of `market-continuum serve` that need no running server."""

import argparse
import os

import pytest
from bokeh.util.token import generate_jwt_token

from dashboard.cli import main, serve
from dashboard.core import admission
from dashboard.server.application import PROCESS_KEY
from dashboard.server.routing import Router
from dashboard.server.settings import Settings, origins
from dashboard.server.sockets import is_allowed
from engine.errors import InputError


def settings_of(words="", **variables):
    parser = argparse.ArgumentParser()
    serve.configure(parser)
    environment = {f"MARKET_CONTINUUM_{name}": text for name, text in variables.items()}
    return serve.read_settings(parser.parse_args(words.split()), environment)


def test_options_and_variables_say_the_same():
    expected = Settings(8000, True, "::1", 2, "/a/b", ("x.org:80", "y.org:8443"), 9, True)
    assert expected == settings_of(
        "--port 8000 --lan --address ::1 --processes 2 --prefix a/b/ --max-viewers 9 --warm "
        "--allow-origin https://X.org/ --allow-origin y.org:8443"
    )
    assert expected == settings_of(
        PORT="8000",
        LAN="true",
        ADDRESS="::1",
        PROCESSES="2",
        PREFIX="/a/b",
        ALLOW_ORIGIN="x.org:443, y.org:8443",
        MAX_VIEWERS="9",
        WARM="1",
    )


def test_an_option_wins_and_an_empty_variable_is_unset():
    assert settings_of("--port 1", PORT="bad", PREFIX=" ", LAN="0") == Settings(port=1)


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("PORT", "65536", "0 to 65535"),
        ("PORT", "tcp://10.0.0.1:80", "whole number"),
        ("PROCESSES", "0", "1 to 64"),
        ("MAX_VIEWERS", "1.5", "whole number"),
        ("LAN", "maybe", "true"),
        ("ADDRESS", "example.org", "IP address"),
        ("PREFIX", "/a/../b", "/market"),
        ("PREFIX", "/a(b", "/market"),
        ("ALLOW_ORIGIN", "example.org/market", "no path"),
        ("ALLOW_ORIGIN", "example.org:99999", "example.org:8443"),
    ],
)
def test_a_bad_value_is_named_with_its_source_and_range(name, text, hint):
    with pytest.raises(InputError) as refusal:
        settings_of(**{name: text})
    assert all(part in str(refusal.value) for part in (f"MARKET_CONTINUUM_{name}", text, hint))


def test_a_system_without_fork_says_so(monkeypatch, capsys):
    monkeypatch.delattr(os, "fork", raising=False)
    assert main(["serve", "--processes", "2"]) == 2
    assert "cannot fork" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("origin", "host", "allowed"),
    [
        ("http://localhost:8080", "localhost:8080", True),
        ("http://127.0.0.1:5006", "127.0.0.1:5006", True),
        ("http://[::1]:5006", "[::1]:5006", True),
        ("http://192.0.2.7:5006", "192.0.2.7:5006", True),
        ("https://listed.org", "127.0.0.1:5006", True),
        ("https://a.school.org", "a.school.org", True),
        ("http://listed.org:81", "listed.org:81", False),
        ("http://localhost:3000", "localhost:5006", False),
        ("http://192.0.2.8:5006", "192.0.2.7:5006", False),
        ("https://other.org", "localhost:5006", False),
        ("http://other.org:5006", "other.org:5006", False),
        ("http://localhost.other.org", "localhost.other.org", False),
        ("null", "localhost:5006", False),
        ("http://[", "localhost:5006", False),
    ],
)
def test_origins(origin, host, allowed):
    assert is_allowed(origin, host, origins("listed.org *.school.org")) is allowed


PAGE = b"GET /m/?seed=1 HTTP/1.1\r\n\r\n"


def socket_request(process):
    token = generate_jwt_token("session", extra_payload={PROCESS_KEY: process})
    return f"GET /m/ws HTTP/1.1\r\nSec-WebSocket-Protocol: bokeh, {token}\r\n\r\n".encode()


def test_pages_go_to_the_emptier_process_and_sockets_follow_them():
    router = Router("/m", viewers=[4, 0], seats=60)
    assert [router.choose(PAGE, 0) for _ in range(4)] == [1] * 4
    assert sorted(router.choose(PAGE, 0) for _ in range(6)) == [0, 0, 0, 1, 1, 1]
    assert [router.choose(socket_request(process), 0) for process in (0, 1, 1)] == [0, 1, 1]


def test_a_page_goes_to_a_free_seat_however_many_were_turned_away():
    router = Router("/m", viewers=[3, 3], seats=3)
    for _ in range(9):
        router.choose(PAGE, 0)
    router.forget(0)
    assert [router.choose(PAGE, 0) for _ in range(12)] == [0] * 12


def test_pages_that_never_connect_stop_counting():
    router = Router("/m", viewers=[4, 0], seats=60)
    later = admission.SECONDS_TO_ARRIVE + 1
    assert [router.choose(PAGE, now) for now in [0] * 4 + [later] * 4] == [1] * 8


@pytest.mark.parametrize(
    "head",
    [*map(socket_request, (2, -1, "0")), b"GET /m/ws\r\nSec-WebSocket-Protocol: bokeh, x\r\n", b""],
)
def test_a_broken_token_still_reaches_a_process(head):
    assert Router("/m", viewers=[4, 0], seats=60).choose(head, 0) == 1
