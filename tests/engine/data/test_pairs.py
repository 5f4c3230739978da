"""Listing the pairs and sweeping the orders give the same sums."""

import numpy as np
import pytest

from engine.data import choices, pairs
from engine.data.measurement import locate, measure_with_orders
from engine.data.options import Options
from tests.engine.data.tables import csv, log


def offered(**parameters):
    frame = log(**parameters).round({"price": 0})
    return choices.gather(measure_with_orders(locate([csv(frame)], Options()))[2])


@pytest.mark.parametrize(("kappa", "way"), [(0.003, pairs.Swept), (1e12, pairs.Listed)])
def test_both_ways_agree_and_an_order_book_needs_no_kernel(kappa, way):
    book = offered(kappa=kappa)
    present = np.random.default_rng(1).random(book.price.size) < 0.8
    assert isinstance(pairs.pairs_of(book, present), way)
    listed, swept = pairs.Listed(book, present), pairs.Swept(book, present)
    assert listed.equal.any()
    np.testing.assert_array_equal(listed.equal, swept.equal)
    np.testing.assert_array_equal(listed.narrowest, swept.narrowest)
    for psi in (-500, -1, 0, 0.3, 500):
        np.testing.assert_allclose(listed.log_totals(psi), swept.log_totals(psi), atol=1e-9)
        np.testing.assert_allclose(listed.log_partners(psi), swept.log_partners(psi), atol=1e-9)
