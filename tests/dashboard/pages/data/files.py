"""Simulated files for the Data page."""

import numpy as np

from engine.data.samples import as_csv
from tests.engine.data.logs import simulated


def orders_and_trades(log):
    trade = log["event"] == "trade"
    new = log["event"] == "new"
    sides = dict(zip(log["order"][new], log["side"][new], strict=True))
    first, second = log["order"][trade], log["counterparty"][trade]
    buys = np.array([sides[order] == "bid" for order in first])
    orders = {name: log[name][~trade] for name in ("time", "event", "order", "side", "price")}
    trades = {
        "time": log["time"][trade],
        "buy_order": np.where(buys, first, second),
        "sell_order": np.where(buys, second, first),
        "price": log["price"][trade],
    }
    return as_csv(orders), as_csv(trades)


def two_markets():
    """North lies near 100, and south near 500."""
    logs = {"north": simulated(1, psi=2), "south": simulated(2, 60, psi=2, reference=500)}
    parts = [log | {"market": np.full(log["time"].size, name)} for name, log in logs.items()]
    return as_csv({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
