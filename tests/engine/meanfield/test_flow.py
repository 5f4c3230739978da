import numpy as np
import pytest

from engine import Market
from engine.market import centred_prices
from engine.meanfield import trade_flow
from engine.observables import Tally
from tests.engine.meanfield import naive
from tests.engine.meanfield.markets import lopsided

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
MODELS = ["gas", "order-book", "instant"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("depth", [0.05, 1, 200])
@pytest.mark.parametrize("psi", [0, 0.7, 30])
def test_the_tally_is_the_sum_over_all_pairs(model, depth, psi):
    market = lopsided(psi=psi)
    asks, bids = depth * np.random.default_rng(4).random((2, market.bins))
    pairs = naive.trades(market, asks, bids, model)
    ask_price, bid_price = np.meshgrid(*[centred_prices(market)] * 2, indexing="ij")
    middle = (ask_price + bid_price) / 2
    sums = [(pairs * value).sum() for value in (1, bid_price - ask_price, middle, middle**2)]
    expected = pytest.approx(Tally(1, 5, *sums), rel=1e-6, abs=1e-6 * pairs.sum())
    assert trade_flow(market, asks, bids, model) == expected


@pytest.mark.parametrize("model", MODELS)
def test_an_empty_book_does_not_trade(model):
    assert trade_flow(lopsided(), np.zeros(12), np.zeros(12), model) == Tally(1, 5)


@pytest.mark.parametrize("model", MODELS)
def test_the_fullest_book_of_the_keenest_market_does_not_overflow(model):
    full = np.full(200, 1e9)
    tally = trade_flow(Market(kappa=1e12, psi=60, bins=200), full, full, model)
    assert np.isfinite(tally).all()
    assert tally.trades > 0


@pytest.mark.parametrize("bids", [np.ones(11), -np.ones(12), np.full(12, np.nan)])
def test_a_bad_book_is_refused(bids):
    with pytest.raises(ValueError, match="bids must be 12 finite numbers"):
        trade_flow(lopsided(), np.ones(12), bids)
