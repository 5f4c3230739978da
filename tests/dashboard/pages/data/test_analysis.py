import json
import shlex

import numpy as np
import pytest

from dashboard import cli
from dashboard.core import links
from dashboard.pages.data.analysis import File, analyse, analyse_after, analyse_together, film
from engine import stationary
from engine.data import fit
from engine.data.options import Options
from engine.data.samples import adverts_of, as_csv
from tests.dashboard.pages.data.files import orders_and_trades, two_markets
from tests.engine.data.logs import by_hand, simulated

LOG = simulated(psi=2)
ORDERS, TRADES = orders_and_trades(LOG)


def files(*contents):
    return [File(f"{place}.csv", lambda one=one: one) for place, one in enumerate(contents)]


@pytest.mark.parametrize("pair", [(ORDERS, TRADES), (TRADES, ORDERS)], ids=["orders", "trades"])
def test_a_file_that_follows_its_other_half_is_joined_to_it(pair):
    assert analyse(files(pair[0]), Options()).incomplete
    found = analyse_after(files(*pair), Options())
    assert found.measured.trading.psi == pytest.approx(fit(as_csv(LOG)).psi)
    assert not found.incomplete


@pytest.mark.parametrize(
    "later", [as_csv(LOG), as_csv(adverts_of(LOG)), TRADES], ids=["log", "adverts", "trades"]
)
def test_a_file_that_is_no_other_half_takes_the_place_of_the_earlier_one(later):
    assert analyse_after(files(TRADES, later), Options()).names == ["1.csv"]


def test_the_columns_of_an_unrecognised_pair_can_be_named_one_by_one():
    pair = files(ORDERS, TRADES.replace(b"buy_order,sell_order", b"left,right"))
    options = Options()
    for column, role in ((1, "buy_order"), (2, "sell_order")):
        found = analyse_together(pair, options)
        assert found.error
        choices = found.layouts[1].alternatives(column)
        options = options.chosen(next(one for one in choices if one.label == role))
    assert (
        analyse_together(pair, options).measured.trading.trades == (LOG["event"] == "trade").sum()
    )


def test_the_command_and_the_link_give_the_page_s_result(tmp_path, monkeypatch, capsys):
    data = two_markets().replace(b"price", b"it's a cost").replace(b"market", b"-zone")
    options = Options(columns={"price": "it's a cost", "size": None}, where={"-zone": ["south"]})
    found = analyse([File("-my log.csv", lambda: data)], options)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-my log.csv").write_bytes(data)
    assert cli.main([*shlex.split(found.command)[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["psi"] == found.measured.trading.psi
    assert links.to_scenario(found.link).market == fit(data, **vars(options)).market


def test_a_replay_has_the_real_book_beside_the_fitted_model():
    played, _ = film(files(as_csv(LOG)), Options(), None)
    count = {event: (LOG["event"] == event).sum() for event in ("new", "cancel", "trade")}
    assert played["books"][-1].sum() == count["new"] - count["cancel"] - 2 * count["trade"]
    assert played["counts"][-1] == len(played["trades"]) == count["trade"]
    book = stationary(fit(as_csv(LOG)).market, "survival")
    assert played["model"].sum(axis=1) == pytest.approx([book.total_asks, book.total_bids])


def test_a_market_at_another_level_is_replayed_at_its_real_prices():
    for name, level in (("north", 100), ("south", 500)):
        played, said = film(files(two_markets()), Options(), name)
        lattice = played["lattice"]
        middle = lattice["low"] + lattice["width"] * lattice["bins"] / 2
        assert [middle, np.median(played["trades"][:, 1])] == pytest.approx([level] * 2, abs=0.5)
        assert (said["name"], said["drifts"]) == (name, False)


@pytest.mark.parametrize(
    ("log", "reason"),
    [
        (by_hand("1 ask A 100", "2 bid B 101", "3 trade B A"), "does not identify ψ"),
        (as_csv(simulated(delta=0, psi=2)), "ever cancelled"),
    ],
    ids=["no choice", "no cancellation"],
)
def test_a_replay_says_why_it_has_no_model(log, reason):
    played, said = film(files(log), Options(), None)
    assert np.isnan(played["model"]).all()
    assert reason in said["why_none"]
