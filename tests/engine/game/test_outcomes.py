import pytest

from engine.game import outcomes
from engine.game.state import Customer, Deal, Round, Settings


def test_figures_of_a_round_worked_by_hand():
    played = Round(1, Settings("bazaar", 60, 1, False, 0, None), 0)
    customers = [
        ("bid", 130, "served"),
        ("ask", 110, "served"),
        ("bid", 95, "served"),
        ("ask", 70, "served"),
        ("bid", 105, "unserved"),
        ("ask", 90, "unserved"),
        ("bid", 180, "abandoned"),
    ]
    played.customers = [Customer(0, side, value, value, 0, fate) for side, value, fate in customers]
    played.deals = [Deal(1, 120, 1, 2, 130, 110), Deal(2, 80, -1, 2, 95, 70)]
    figures = outcomes.figures([played])
    assert figures["efficiency"] == 45 / 75
    assert figures["dispersion"] == pytest.approx(800**0.5)
    assert (figures["missed_deals"], figures["clearing_price"], figures["robot_share"]) == (
        1,
        100,
        0.5,
    )
