"""Simulated files whose right answer is known."""

import csv
import io
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.market import Market
from engine.phrases import phrase
from engine.stochastic.agents import agent_log

Log = Mapping[str, NDArray[Any]]


class Sample(NamedTuple):
    title: str
    truth: str
    market: Market
    duration: float
    model: str = "gas"
    adverts: bool = False


SAMPLES = {
    "Bazaar": Sample(
        phrase("Bazaar"),
        phrase("ψ = 0, κ = 0.01, Δ = 0.05 and φ = 5"),
        Market(phi=5, delta=0.05, kappa=0.01, psi=0, sizes="exponential"),
        600,
    ),
    "In between": Sample(
        phrase("In between"),
        phrase("ψ = 3, κ = 0.01, Δ = 0.05 and φ = 5"),
        Market(phi=5, delta=0.05, kappa=0.01, psi=3, sizes="exponential"),
        600,
    ),
    "Order book": Sample(
        phrase("Order book"),
        phrase("an order book with Δ = 0.05 and φ = 5"),
        Market(phi=5, delta=0.05),
        600,
        "order-book",
    ),
    "Adverts only": Sample(
        phrase("Adverts only"),
        phrase("φ = 6 and 4, λ = 0.01 and 0.004, and σ = 1"),
        Market(phi=(6, 4), lam=(0.01, 0.004), offset=(0.3, -0.3), sizes="exponential"),
        600,
        adverts=True,
    ),
}


_DIGITS = {"time": 6, "price": 5, "size": 7}


def sample_file(name: str) -> bytes:
    """One of the SAMPLES as a CSV file."""
    sample = SAMPLES[name]
    log = agent_log(sample.market, sample.duration, sample.model, rng=1)
    log |= {name: log[name].round(digits) for name, digits in _DIGITS.items()}
    return as_csv(adverts_of(log) if sample.adverts else log)


def adverts_of(log: Log) -> Log:
    return {name: log[name][log["event"] == "new"] for name in ("time", "side", "price", "size")}


def as_csv(log: Log) -> bytes:
    """A log's columns as CSV, with empty cells for NaN and for a counterparty of −1."""
    columns = []
    for name, values in log.items():
        absent = values == -1 if name == "counterparty" else values != values
        columns.append(np.where(absent, "", values.astype(object)).tolist())
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(log)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().encode()
