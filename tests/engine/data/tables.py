"""Clean tables of our own making, and ways to compare a changed one with its twin."""

import io

import numpy as np
import pandas as pd
import pytest

from engine.data import Question, fit
from engine.data.options import Options
from tests.engine.data.logs import simulated


def log(seed=1, duration=30, **parameters):
    """An event log as a frame of text-friendly columns, with times in whole milliseconds."""
    market = {"psi": 0.5, "sigma": 3, "reference": 410, "kappa": 0.02} | parameters
    frame = pd.DataFrame(simulated(seed, duration, **market))
    frame = frame.round({"time": 3, "price": 2, "size": 10})
    frame["counterparty"] = frame["counterparty"].astype("Int64").replace(-1, pd.NA)
    frame["side"] = frame["side"].replace("", None)
    frame.loc[frame["event"] == "trade", "price"] = np.nan
    return frame


def adverts(seed=1, days=14, daily=16, level=1200):
    rng = np.random.default_rng(seed)
    count = days * daily
    return pd.DataFrame(
        {
            "date": pd.date_range("2023-12-24", periods=days).repeat(daily),
            "side": rng.choice(["ask", "bid"], count),
            "price": 5 * rng.normal(level / 5, 8, count).round().astype(int),
            "size": rng.choice([50, 100, 200, 500, 1000, 2500], count),
        }
    )


def csv(frame, **dialect):
    return frame.to_csv(index=False, **dialect).encode()


def workbook(**sheets):
    out = io.BytesIO()
    with pd.ExcelWriter(out) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return out.getvalue()


def measured(*sources, **options):
    """The figures by which two readings are the same."""
    files = [csv(one) if isinstance(one, pd.DataFrame) else one for one in sources]
    return figures_of(fit(*files, **options))


def figures_of(result):
    report = result.report
    sides = {
        f"{side} {key}": report[side][key] for side in ("asks", "bids") for key in ("orders", "phi")
    }
    trades = report["trades"] and report["trades"]["count"]
    return {key: report[key] for key in ("verdict", "psi", "sigma")} | sides | {"trades": trades}


def like(*sources, rel=1e-3):
    return {
        key: pytest.approx(value, rel=rel) if key != "verdict" and value is not None else value
        for key, value in measured(*sources).items()
    }


def asked(*sources, **options):
    with pytest.raises(Question) as caught:
        measured(*sources, **options)
    assert caught.value.option in str(caught.value)
    return caught.value


def answered(source, choice=0):
    """The figures once the file's question is answered with one of its choices."""
    return measured(source, **vars(Options().chosen(asked(source).choices[choice])))


def with_own_terms(frame):
    """Every row repeats its order's side and price."""
    placed = frame[frame["event"] == "new"].set_index("order")
    return frame.assign(**{name: frame["order"].map(placed[name]) for name in ("side", "price")})


def as_fills(frame):
    """Each trade as two rows, one for each order."""
    others = frame[frame["event"] == "trade"].assign(order=lambda rows: rows["counterparty"])
    both = pd.concat([frame, others]).sort_index(kind="stable").drop(columns="counterparty")
    return with_own_terms(both.astype({"order": int}).reset_index(drop=True))


def books(names, column="market", shared_ids=False, mixed=True, **parameters):
    parts = []
    for number, name in enumerate(names):
        part = log(number + 1, **parameters).assign(**{column: name})
        if not shared_ids:
            part[["order", "counterparty"]] += 10_000 * number
        parts.append(part)
    frame = pd.concat(parts, ignore_index=True)
    return frame.sort_values("time", kind="stable", ignore_index=True) if mixed else frame
