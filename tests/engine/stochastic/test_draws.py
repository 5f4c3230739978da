import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy import stats

from engine.stochastic import draws
from engine.stochastic.draws import exponential, from_alias_table, uniform, with_words
from tests.engine.stochastic.statistics import LEVEL, assert_follows


@njit
def sample(stream, table, out):
    cursor = draws.POOL
    for k in range(out.shape[1]):
        cursor = with_words(stream, cursor, 3)
        out[0, k] = uniform(stream, cursor)
        out[1, k] = exponential(stream, cursor + 1)
        out[2, k] = from_alias_table(table, stream, cursor + 2)
        cursor += 3


def alias_table(weights):
    table = np.zeros(len(weights), dtype=draws.ALIAS_COLUMN)
    scaled = np.divide(weights, np.mean(weights))
    draws.fill_alias_table(scaled, table, np.empty(len(weights), dtype=np.int64))
    return table


WEIGHTS = np.array([5, 0, 1, 0.01, 2, 0, 9, 3])


@pytest.fixture(scope="module")
def samples():
    out = np.empty((3, 2_000_000))
    sample(draws.random_words(1, draws.STREAM_WORDS), alias_table(WEIGHTS), out)
    return out


def test_each_lane_is_numpys_sfc64():
    stream = draws.random_words(1, draws.STREAM_WORDS)
    states = stream[draws.POOL :].reshape(4, -1).T.copy()
    sample(stream, alias_table(WEIGHTS), np.empty((3, 1)))
    for lane, words in enumerate(stream[: draws.POOL].reshape(-1, draws.LANES).T):
        peer = np.random.SFC64()
        peer.state = {**peer.state, "state": {"state": states[lane]}}
        np.testing.assert_array_equal(words, peer.random_raw(words.size))


def test_uniforms_and_exponentials_follow_their_laws(samples):
    for shares in (samples[0], np.exp(-samples[1])):
        assert stats.chisquare(np.histogram(shares, 1000, (0, 1))[0]).pvalue > LEVEL


def test_the_tail_beyond_the_ziggurat_is_exponential(samples):
    tail = samples[1][samples[1] > 7] - 7
    assert stats.binomtest(tail.size, samples.shape[1], np.exp(-7)).pvalue > LEVEL
    assert stats.kstest(tail, "expon").pvalue > LEVEL


def test_the_ziggurats_layers_have_one_area():
    areas = draws._WIDTHS[1:-1] * np.diff(draws._HEIGHTS[1:])
    np.testing.assert_allclose(areas, draws._WIDTHS[0] * draws._HEIGHTS[1], rtol=1e-11)


def test_alias_draws_follow_the_weights(samples):
    assert_follows(samples[2, :200_000].tolist(), dict(enumerate(WEIGHTS / WEIGHTS.sum())))


@given(st.lists(st.just(0) | st.floats(1e-30, 1e6), min_size=16, max_size=16).filter(any))
def test_an_alias_table_holds_its_weights_exactly(weights):
    table = alias_table(weights)
    first = table["limit"] / 2.0**63
    chances = np.bincount(table["outcome"].T.ravel(), np.concatenate((first, 1 - first)), 16) / 16
    np.testing.assert_allclose(chances, np.divide(weights, sum(weights)), rtol=0, atol=1e-15)
    assert not chances[np.equal(weights, 0)].any()
