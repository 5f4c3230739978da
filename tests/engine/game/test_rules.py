import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.game import RULES
from tests.engine.game.classroom import Classroom

MOVES = st.sampled_from(["post", "post", "take", "take", "withdraw", "look", "give-up"])


@given(
    st.sampled_from(RULES),
    st.lists(st.tuples(st.integers(0, 3), MOVES, st.integers(60, 140)), min_size=30, max_size=60),
)
def test_any_play_keeps_the_accounts(tmp_path_factory, rules, moves):
    room = Classroom(tmp_path_factory.mktemp("game"), people=4)
    room.start(rules, robots=4)
    for who, do, number in moves:
        offers = room.trader(room.players[who])["offers"] or [[number]]
        room.act(room.players[who], do, price=number, offer=offers[number % len(offers)][0])
        room.wait(0.25)
    played = room.room().rounds[0]
    assert all(deal.seller_value <= deal.price <= deal.buyer_value for deal in played.deals)
    gains = sum(deal.buyer_value - deal.seller_value for deal in played.deals)
    assert sum(trader.profit for trader in played.traders.values()) == gains
    standing = set()
    for row in csv.DictReader(room.games.log(room.host).decode().splitlines()):
        if row["event"] == "new":
            standing.add(int(row["order"]))
        else:
            for order in filter(None, (row["order"], row["counterparty"])):
                standing.remove(int(order))  # Fails if an offer leaves twice.
    assert standing == {*played.offers["ask"], *played.offers["bid"]}
    assert room.room(room.another_process()) == room.room()


def test_hidden_offers_and_roles(tmp_path):
    room = Classroom(tmp_path, people=6)
    room.start("bazaar", sight=1)
    for seller in room.players[1::2]:
        assert room.act(seller, "post", price=1) == "below-value"
        assert room.act(seller, "post", price=200) == "done"
    room.wait(2)
    buyer = room.players[0]
    ((seen, _, _),) = room.trader(buyer)["offers"]
    assert room.act(buyer, "take", offer=seen) == "above-value"
    assert {room.act(buyer, "take", offer=n) for n in {1, 2, 3, 99} - {seen}} == {"not-in-sight"}
    assert json.dumps(room.games.view(buyer)).count('"value"') == 1
    assert room.games.view(room.host)["market"]["levels"] is None
    assert room.act(buyer, "end") == "host-only"
    assert room.act(type(buyer)(buyer.room, "guess"), "look") == "not-seated"
    assert [room.act(buyer, "withdraw") for _ in range(11)][-1] == "too-fast"
    room.wait(21, present=[buyer])
    assert room.games.view(room.host)["market"]["standing"]["ask"] == 0
    room.wait(1)
    assert room.trader(room.players[1])["customer"]


@pytest.mark.parametrize("psi", [0, 0.15])
def test_robots_are_measured_at_their_psi(tmp_path, psi):
    room = Classroom(tmp_path)
    rounds = [room.robot_round("notice-board", robot_psi=psi) for _ in range(8)]
    each = [room.games.result(room.host, [number]).figures for number in rounds]
    assert sum(one["psi_low"] <= psi <= one["psi_high"] for one in each) >= 6
    pooled = room.games.result(room.host, rounds).figures
    assert abs(pooled["psi"] - psi) < 3 * (pooled["psi_high"] - pooled["psi_low"]) / 3.92
    assert pooled["psi"] == engine.fit(room.games.log(room.host)).psi


def test_a_bazaars_log_is_measured_with_no_question_though_its_offers_stay_crossed(tmp_path):
    room = Classroom(tmp_path)
    shown = room.games.result(room.host, [room.robot_round("bazaar", 100, 40, sight=1)]).figures
    fitted = engine.fit(room.games.log(room.host))
    assert fitted.psi == shown["psi"]
    assert fitted.psi_low < 0 < fitted.psi_high
    assert "taken by hand" in str(fitted)


def test_an_order_book_and_an_empty_round(tmp_path):
    room = Classroom(tmp_path)
    assert (
        room.games.result(room.host, [room.robot_round("order-book")]).figures["verdict"]
        == "order-book"
    )
    room.start(robots=2)
    room.act(room.host, "end")
    empty = room.games.result(room.host, [2])
    assert (empty.figures["verdict"], empty.market) == ("too-few-deals", None)


def test_an_order_book_matches_by_price_and_then_time(tmp_path):
    room = Classroom(tmp_path, people=6)
    room.start("order-book", practice=True)
    buyer, sellers = room.players[0], room.players[1::2]
    for seller in sellers:
        room.room().rounds[0].traders[room.games.view(seller)["number"]].customer.value = 20
    for seller, price in zip(sellers, (23, 21, 21), strict=True):
        room.act(seller, "post", price=price)
    assert room.act(buyer, "post", price=25) == "deal"
    assert [room.trader(seller)["profit"] for seller in sellers] == [0, 1, 0]
    assert room.act(buyer, "post", price=25, customer=1) == "new-customer"
    assert room.games.view(buyer)["total"] == 0
    assert b"trade,4,,21,1,2," in room.games.log(room.host)
    room.act(room.host, "end")
    room.start()
    assert room.games.log(room.host).count(b"\n") == 1
    assert b"trade,4,,21,1,2," in room.games.log(room.host, [1])


@pytest.mark.parametrize(
    "bad", [None, "9", True, -1, 1e400, float("nan"), 10**400, 50.5, [], {}], ids=range(10)
)
def test_bad_fields_are_refused_and_change_nothing(tmp_path, bad):
    room = Classroom(tmp_path, people=2)
    assert room.act(room.host, "start", seconds=bad) == "bad-seconds"
    assert room.act(room.host, "start", rules=bad) == "bad-rules"
    room.start("bazaar")
    player, entries = room.players[0], room.room().entries
    assert room.act(player, "post", price=bad) == "bad-price"
    assert room.act(player, "take", offer=bad) == "not-in-sight"
    assert room.act(player, bad) == room.games.act(player, bad)["code"] == "bad-action"
    assert room.room().entries == entries


def test_two_processes_drive_one_round_once(tmp_path):
    alone, shared = Classroom(tmp_path / "alone"), Classroom(tmp_path / "shared")
    alone.robot_round("bazaar", seconds=20)
    shared.start("bazaar", 30, seconds=20)
    both = [shared.games, shared.another_process()]
    for step in range(81):
        shared.time += 0.25
        for games in both[:: (-1) ** step]:
            games.view(shared.host)
            games._replica(shared.host.room).catch_up()
            games.advance(shared.host)
    assert shared.room().rounds[0].deals
    assert shared.games.log(shared.host) == alone.games.log(alone.host)
