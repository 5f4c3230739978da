"""The game through a real server, with clients that speak the page's protocol."""

import asyncio
import csv
import html
import io
import json
import re
import time
from collections import Counter
from random import Random

import pytest

import engine
from engine.game import REFUSALS, limits
from tests.dashboard.pages.game.seated import Seated, serve
from tests.socket_client import Client, Full, Refused


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("rooms"), "--max-viewers", "1") as running:
        yield running
        assert "Traceback" not in running.log, running.log


def play(story):
    async def closing():
        try:
            await story
        finally:
            Seated.close_all()

    asyncio.run(closing())


async def room_of(server, people, **settings):
    host = await Seated.host(server)
    players = [await Seated.join(server, host.room) for _ in range(people)]
    assert await host.act("start", **{"robots": 0, "seconds": 600} | settings) == "done"
    for player in players:
        await player.until(lambda player=player: player.trader)
    return host, *players


def rows(log):
    return list(csv.DictReader(io.StringIO(log)))


def test_robots_are_measured_at_their_psi_and_a_book_as_a_book(server):
    async def measured(**settings):
        (host,) = await room_of(server, 0, robots=200, seconds=10, **settings)
        await host.phase("over")
        await host.more("game-curves", 0 if "game-curves" in host.latest else 1)
        return engine.fit((await host.ask("game.log")).encode()), host.views["game-result"]

    async def story():
        *known, (book, screen) = await asyncio.gather(
            measured(rules="notice-board", robot_psi=0),
            measured(rules="sorted-board", robot_psi=0.15),
            measured(rules="order-book"),
        )
        assert book.verdict == "order-book"
        assert f"≥ {book.report['psi_sigma_low']:.1f}" in screen
        for psi, (fitted, screen) in zip((0, 0.15), known, strict=True):
            found = fitted.report
            error = (found["psi_high"] - found["psi_low"]) / (2 * 1.96)
            # A server's dice cannot be seeded, hence four errors. They still tell the two apart.
            assert abs(found["psi"] - psi) < 4 * error < 0.15
            assert f"ψσ is {found['psi_sigma']:z.1f}," in screen
            assert "100\u00a0% of the deals" in screen and "Simulate this market" in screen

    play(story())


def test_nobody_acts_for_another_or_at_a_loss(server):
    async def story():
        host, buyer, seller = await room_of(server, 2, rules="sorted-board")
        assert await seller.act("post", price=200) == "done"
        for do in ("end", "lock", "remove"):
            assert (await buyer.send(buyer.message(do, player=2), "host"))["code"] == "host-only"
        for name in ("game.log", "game.delete"):
            with pytest.raises(Refused, match="Only the host"):
                await buyer.ask(name)
        assert await buyer.act("withdraw", player=2, trader=2, holder=2) == "no-offer"
        value = buyer.trader["customer"]["value"]
        assert await buyer.act("post", price=value + 1) == "above-value"
        assert await buyer.act("take", offer=seller.trader["offer"][0]) == "above-value"
        assert await host.act("post", price=100) == "players-only"

        # A player's token, shown as the host's, is still a player's.
        posing = await Seated.back(server, {"room": host.room, "host": buyer.place["player"]})
        assert posing.place == buyer.place and "game-room" not in posing.views
        guessing = await Seated.back(server, {"room": host.room, "host": "a guess"})
        assert guessing.place == {"refused": "not-seated"}
        assert [row["price"] for row in rows(await host.ask("game.log"))] == ["200"]

    play(story())


def test_a_bazaar_keeps_its_secrets_off_the_wire(server):
    async def story():
        host, *players = await room_of(server, 8, rules="bazaar", sight=1)
        buyer, sellers = players[0], players[1::2]
        for price, seller in enumerate(sellers, 191):
            assert await seller.act("post", price=price) == "done"
        await buyer.until(lambda: buyer.trader["offers"])
        ((number, price, _),) = buyer.trader["offers"]
        hidden = [one.trader["offer"][0] for one in sellers if one.trader["offer"][0] != number]
        for offer in (*hidden, 999):
            assert await buyer.act("take", offer=offer) == "not-in-sight"

        def numbers(client):
            # Not the answers' serials or the links, whose numbers could be anything.
            told = [one for kind, one in client.wire if kind == "game"]
            told += [one for kind, one in client.wire if kind == "view" and "page" not in one["id"]]
            text = re.sub(r"game-room.*?game-people", "", html.unescape(json.dumps(told)))
            return set(map(int, re.findall(r"(?<![\w.])\d+(?![\w.])", text)))

        own = buyer.trader["customer"]
        # The limits of prices, the round's length and the example in "How to play".
        public = {200, 600, 110, 95}
        values = {one.trader["customer"]["value"] for one in players}
        large = {one for one in numbers(buyer) if one >= limits.VALUES[0]}
        assert large - public == {own["value"], own["price"], price} - public - set(range(20))
        assert not numbers(host) & ({191, 192, 193, 194} | values - public)
        for client in (host, *players):
            others = [one for one in (host, *players) if one is not client]
            tokens = [one.place.get("host") or one.place["player"] for one in others]
            assert not any(token in str(client.wire) for token in tokens)
        assert host.place["host"] not in str([host.views, host.latest["state"]])

    play(story())


def test_bad_late_and_rapid_actions_are_refused_and_harm_nobody(server):
    async def story():
        host, rude, polite = await room_of(server, 2, rules="notice-board")
        for message in (None, [], {"do": "post"}, {"do": ["post"], "key": "k"}):
            assert (await rude.send(message))["text"] == REFUSALS["bad-action"]
        for price in ("7", 7.5, None, 1e400, True):
            assert await rude.act("post", price=price) == "bad-price"
        assert await rude.act("post", price=1, at="now") == "bad-action"
        assert await polite.act("post", price=199, at=time.time() - 6) == "stale"
        flood = asyncio.gather(*(rude.act("post", price=1 + n % 9) for n in range(60)))
        post = polite.message("post", price=200)
        assert (await polite.send(post))["code"] == "done"
        assert "too-fast" in await flood
        # What was done is answered as done, however late it comes again.
        assert (await polite.send(post | {"at": 0}))["code"] == "done"
        asks = [row["price"] for row in rows(await host.ask("game.log")) if row["side"] == "ask"]
        assert asks == ["200"]

        again = await rude.ask("game.sit", {"room": host.room.lower(), "player": True})
        assert again == rude.place

    play(story())


def test_the_host_locks_removes_and_deletes(server):
    async def story():
        host, stays, goes = await room_of(server, 2)
        assert await host.act("lock") == "done"
        assert (await Seated.join(server, host.room)).place == {"refused": "locked"}
        assert (await Seated.back(server, stays.place)).trader["side"] == "bid"
        assert await host.act("remove", player=2) == "done"
        await goes.until(lambda: "has removed you" in goes.views.get("game-door", ""))
        await host.ask("game.delete")
        await stays.until(lambda: "No room has that code" in stays.views.get("game-door", ""))

    play(story())


def test_players_leave_the_viewers_their_seats(server):
    async def story():
        _, player, _ = await room_of(server, 2)
        viewer = await Client(f"{server.url}?page=paper").open(frames=0)
        late = await Seated(f"{server.url}?room={player.room}").open(frames=0)
        assert late.latest["state"]["page"] == "game"
        await player.ask("tab.set", {"page": "live"})
        await player.until(lambda: player.notices)
        assert "full" in player.notices[0] and await player.act("give-up") == "done"
        viewer.close()
        while player.latest["state"]["page"] != "live":
            await player.ask("tab.set", {"page": "live"})
        with pytest.raises(Full):
            await Client(server.url).connect()

    play(story())


def test_a_killed_server_loses_and_doubles_no_confirmed_action(tmp_path):
    rng, confirmed, unanswered = Random(1), [], {}

    async def send(place, player, message):
        unanswered[place] = message
        code = (await player.send(message))["code"]
        del unanswered[place]
        confirmed.append((place, message, code))

    async def trade(place, player):
        while True:
            await send(place, player, player.some_move(rng))
            await asyncio.sleep(rng.uniform(0.1, 0.2))

    async def story():
        places = []
        for life in range(3):
            with serve(tmp_path) as server:
                if not life:
                    host, *players = await room_of(server, 12, rules="sorted-board")
                    places = [one.place for one in (host, *players)]
                else:
                    host, *players = await asyncio.gather(
                        *(Seated.back(server, one) for one in places)
                    )
                    assert host.latest["game"]["round"]["paused_by"] == "server"
                    assert await host.act("resume") == "done"
                    for place, message in list(unanswered.items()):
                        await send(place, players[place], message)
                if life == 2:
                    return await check(host, players)
                busy = [asyncio.create_task(trade(*one)) for one in enumerate(players)]
                before = len(confirmed)
                while len(confirmed) < before + 30 or not unanswered:
                    await asyncio.sleep(rng.uniform(0, 0.3))
                server.process.kill()
                await asyncio.gather(*busy, return_exceptions=True)

    async def check(host, players):
        done = [one for one in confirmed if one[2] in ("done", "deal")]
        for place, message, code in done[::5]:
            assert (await players[place].send(message))["code"] == code
        log = rows(await host.ask("game.log"))
        deals = sum(code == "deal" for *_, code in done)
        posts = Counter(message["price"] for _, message, code in done if code == "done")
        trades = [row for row in log if row["event"] == "trade"]
        takers = {row["order"] for row in trades}
        offers = [row for row in log if row["event"] == "new" and row["order"] not in takers]
        assert len(trades) == deals > 0
        assert Counter(int(row["price"]) for row in offers) == posts

    play(story())


def test_two_servers_share_a_room_though_one_hosts_none(server):
    async def story(first, second):
        host, seller = await Seated.host(first), await Seated.at_door(second)
        await seller.ask("game.stand")
        assert REFUSALS["hosting-off"] in seller.views["game-door"]
        with pytest.raises(Refused, match="switched off"):
            await seller.ask("game.host")
        buyer = await Seated.join(first, host.room)
        await seller.sit({"room": host.room, "player": True})
        assert await host.act("start", rules="sorted-board", robots=0) == "done"
        await seller.phase("running")
        assert await seller.act("post", price=200) == "done"
        await buyer.until(lambda: buyer.trader and buyer.trader["offers"])
        assert buyer.trader["offers"] == [seller.trader["offer"]]

    with serve(server.folder, HOSTING="0") as second:
        play(story(server, second))


def test_with_no_writable_folder_the_game_says_so_and_live_plays(tmp_path):
    async def story(server):
        visitor = await Seated.at_door(server)
        await visitor.ask("game.stand")
        assert "MARKET_CONTINUUM_DATA" in visitor.views["game-door"]
        assert "Host a game" not in visitor.views["game-door"]
        await visitor.ask("tab.set", {"page": "live"})
        assert (await visitor.more("frame"))["times"].size

    (tmp_path / "file").touch()
    with serve(tmp_path / "file" / "rooms") as server:
        play(story(server))
