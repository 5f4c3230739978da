import socket
from types import SimpleNamespace

import psutil
import pytest

from dashboard.core import addresses
from dashboard.core.addresses import Listening, Reach, class_addresses
from dashboard.server.network import welcome
from dashboard.server.settings import Settings


@pytest.fixture
def machine(monkeypatch, tmp_path):
    def pretend(*hosts, **interfaces):
        status = {name: SimpleNamespace(isup=name != "down") for name in interfaces}
        entries = {
            name: [SimpleNamespace(family=socket.AF_INET, address=address)]
            for name, address in interfaces.items()
        }
        monkeypatch.setattr(psutil, "net_if_stats", lambda: status)
        monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
        monkeypatch.setattr(addresses, "listening", Listening(hosts, 81, "/m/"))

    monkeypatch.setattr(addresses, "_CONTAINER_FILES", [tmp_path / "dockerenv"])
    monkeypatch.setattr(addresses, "_CONTAINER_VARIABLES", [])
    return pretend


def test_the_class_is_given_the_real_network_first(machine):
    machine("0.0.0.0", lo="127.0.0.1", docker0="198.51.100.1", down="192.0.2.9", wlan0="192.0.2.7")
    assert class_addresses() == Reach(("http://192.0.2.7:81/m/", "http://198.51.100.1:81/m/"))
    assert "For the class: http://192.0.2.7:81/m/" in welcome(Settings(lan=True))
    assert "192.0.2.7" not in welcome(Settings())


def test_a_server_on_one_address_gives_that_one(machine):
    machine("2001:db8::1", wlan0="192.0.2.7")
    assert class_addresses() == Reach(("http://[2001:db8::1]:81/m/",))


def test_each_obstacle_has_its_code(machine, tmp_path):
    machine("127.0.0.1", "::1", wlan0="192.0.2.7")
    assert class_addresses() == Reach((), "loopback")
    machine("0.0.0.0", lo="127.0.0.1")
    assert class_addresses() == Reach((), "no-network")
    assert "no network" in welcome(Settings(lan=True))
    (tmp_path / "dockerenv").touch()
    machine("0.0.0.0", eth0="192.0.2.7")
    assert class_addresses() == Reach(("http://192.0.2.7:81/m/",), "container")
