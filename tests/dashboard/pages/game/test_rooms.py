import pytest

from dashboard.core.addresses import Reach
from dashboard.pages.game import rooms

LAN = ("http://192.168.1.20:5006/",)


@pytest.mark.parametrize(
    ("opened", "found", "told"),
    [
        ("http://localhost:5006/", Reach(LAN), Reach(LAN)),
        ("http://[::1]:5006/", Reach(LAN), Reach(LAN)),
        ("http://0.0.0.0:5006/", Reach(LAN), Reach(LAN)),
        ("https://market.example.org/m/", Reach((), "loopback"), None),
        ("http://10.0.0.7:8080/", Reach(LAN, "container"), None),
        ("http://127.0.0.1:5006/", Reach((), "loopback"), "loopback"),
        ("http://localhost:8080/", Reach(LAN, "container"), "container"),
        ("http://[broken", Reach((), "no-network"), "no-network"),
    ],
)
def test_the_invitation_holds_an_address_that_phones_can_reach(monkeypatch, opened, found, told):
    monkeypatch.setattr(rooms, "class_addresses", lambda: found)
    assert rooms.reach(opened) == (told if isinstance(told, Reach) else Reach((opened,), told))
