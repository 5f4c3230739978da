import sqlite3
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest

from engine.errors import InputError
from engine.game import Games, Refusal, Seat, ServerSettings
from tests.engine.game.classroom import START, Classroom

WRITER = """
import itertools, pathlib, sys
from engine.game import *
folder, room, token, name, start = sys.argv[1:]
ticks = itertools.count()
games = Games(ServerSettings(pathlib.Path(folder)), clock=lambda: float(start) + next(ticks))
for n in itertools.count():
    if games.act(Seat(room, token), {"do": "lock", "key": f"{name}{n}"})["ok"]:
        print(f"{name}{n}", flush=True)
"""


def test_racing_writers_that_are_killed_lose_and_double_nothing(tmp_path):
    room, rng, confirmed = Classroom(tmp_path), Random(0), set()
    command = [sys.executable, "-c", WRITER, tmp_path, room.host.room, room.host.token]
    root = Path(__file__).parents[3]
    writers = [
        subprocess.Popen([*command, name, str(START)], stdout=subprocess.PIPE, text=True, cwd=root)
        for name in "aab"
    ]
    try:
        confirmed |= {writer.stdout.readline().strip() for writer in writers}
    finally:
        for writer in writers:
            time.sleep(rng.uniform(0.05, 0.2))
            writer.kill()
            confirmed |= set(writer.communicate()[0].split("\n")[:-1])
    stored = room.room(room.another_process())
    assert confirmed <= {key for _, key in stored.outcomes}
    assert stored.entries == 1 + len(stored.outcomes)


def test_one_offer_makes_one_deal_and_a_restart_pauses(tmp_path):
    room = Classroom(tmp_path, people=4, seed=1)
    room.start()
    first, seller, second, _ = room.players
    while room.trader(seller)["customer"]["value"] > min(
        room.trader(one)["customer"]["value"] for one in (first, second)
    ):
        room.act(seller, "give-up")
        room.wait(4.25)
    room.act(seller, "post", price=room.trader(seller)["customer"]["value"])
    other, take = room.another_process(), {"do": "take", "offer": 1, "key": "k"}
    assert other.view(second)["phase"] == "running"
    assert room.games.act(first, take)["code"] == "deal"
    assert other.act(second, take)["code"] == "too-late"
    assert other.act(first, take)["code"] == "deal"
    other.close()
    room.games.close()
    view = room.another_process().view(room.host)
    assert (view["phase"], view["market"]["deals"]) == ("paused", 1)


def test_a_seat_that_returns_after_a_long_outage_finds_the_round_paused(tmp_path):
    room = Classroom(tmp_path, people=2)
    room.start()
    room.games.close()
    room.time += 7
    games = room.another_process()
    view = games.view(games.seat(room.host.room, room.host.token))
    assert (view["phase"], view["round"]["paused_by"]) == ("paused", "server")


@pytest.mark.both_stacks
def test_the_first_format_opens_expires_and_a_newer_is_refused(tmp_path):
    stored = sqlite3.connect(tmp_path / "games.sqlite3")
    stored.executescript(Path(__file__).with_name("version-1.sql").read_text())
    host = Seat(stored.execute("SELECT code FROM rooms").fetchone()[0], "host")
    games = Games(ServerSettings(tmp_path), clock=lambda: START + 99)
    assert games.log(host) == Path(__file__).with_name("version-1.csv").read_bytes()
    with pytest.raises(Refusal, match="No room"):
        Games(ServerSettings(tmp_path), clock=lambda: START + 31 * 86_400).view(host)
    stored.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer"):
        Games(ServerSettings(tmp_path))


def test_a_deleted_room_leaves_nothing_on_the_disk(tmp_path):
    def traces():
        return sum(file.read_bytes().count(b'"customer"') for file in tmp_path.iterdir())

    room = Classroom(tmp_path, people=2)
    room.start()
    assert traces()
    room.games.delete(room.host)
    assert not traces()


def test_limits_of_a_server(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write"):
        Games(ServerSettings(tmp_path / "file" / "games"))
    with pytest.raises(Refusal, match="switched off"):
        Games(ServerSettings(tmp_path, hosting=False)).host()
    room = Classroom(tmp_path, people=200)
    with pytest.raises(Refusal, match="full"):
        room.games.join(room.host.room)
    assert room.act(room.host, "remove", player=1) == room.act(room.host, "lock") == "done"
    assert room.act(room.players[0], "look") == "removed"
    with pytest.raises(Refusal, match="locked"):
        room.games.join(room.host.room)
    room.games.delete(room.host)
    for reason in ["No room"] * 20 + ["Too many"]:
        with pytest.raises(Refusal, match=reason):
            room.games.join(room.host.room)
