"""Files for the tests: simulated, written by hand, or real."""

import os
from pathlib import Path

import numpy as np
import pytest

from engine import Market
from engine.stochastic.agents import agent_log

HEADER = "time,event,order,side,price,size,counterparty\n"
_BESIDE_THE_PROJECT = Path(__file__).resolve().parents[4] / "shared" / "data"


def real_file(name):
    path = Path(os.environ.get("MARKET_CONTINUUM_TEST_DATA", _BESIDE_THE_PROJECT)) / name
    if not path.is_file():
        pytest.skip(f"{name} is other people's data; set MARKET_CONTINUUM_TEST_DATA to its folder")
    return path


def simulated(seed=1, duration=120, model="gas", **parameters):
    market = Market(**{"phi": 5, "delta": 0.05, "kappa": 0.01} | parameters)
    return agent_log(market, duration, model, rng=seed)


def by_hand(*events):
    """A log from lines like "1 ask A 100", "2 trade B A" and "3 cancel A", sizes last."""
    rows = []
    for event in events:
        time, what, order, *rest = [*event.split(), "", ""]
        if what in ("ask", "bid"):
            rows.append(f"{time},new,{order},{what},{rest[0]},{rest[1]},\n")
        else:
            rows.append(f"{time},{what},{order},,,{rest[1]},{rest[0]}\n")
    return (HEADER + "".join(rows)).encode()


def with_ghost(log, name, side, price, time):
    """The log with one more order, which never leaves."""
    row = {"time": time, "event": "new", "order": name, "side": side, "price": price, "size": 1}
    at = np.searchsorted(log["time"], time)
    return {key: np.insert(values, at, row.get(key, -1)) for key, values in log.items()}
