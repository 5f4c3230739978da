"""Three real data sets, which the project may not hold. docs/data.md gives their sources."""

import subprocess
import sys

import pytest

from engine.data import fit
from engine.data.cuba import CUBA_JANUARY_2024, CUBA_NOTE
from tests.engine.data.logs import real_file


def test_cuba_gives_the_preset_and_no_psi():
    result = fit(real_file("cuba-adverts-2024-01.csv"))
    assert result.verdict == "not-identified"
    assert result.market == CUBA_JANUARY_2024
    assert result.report["simulation"]["time_step"] == pytest.approx(1 / 24)
    facts = ("orders", "phi", "median_size", "missing_sizes")
    assert [result.report["asks"][key] for key in facts] == [8401, 8401 / 31, 120, 273]
    assert [result.report["bids"][key] for key in facts] == [6850, 6850 / 31, 500, 4160]
    assert f"{result.report['file']['rows']:,}" in CUBA_NOTE


def test_a_year_of_drift_does_not_widen_cuba_s_prices():
    report = fit(real_file("cuba-adverts-2024.csv.gz")).report
    assert report["duration"] == 366
    assert report["sigma"] < 10  # The rate itself ranges over more than 100.


def test_the_laboratory_is_an_order_book_once_clock_ties_are_set_aside():
    result = fit(real_file("laboratory-events.csv"))
    trades = result.report["trades"]
    assert result.verdict == "order-book"
    assert (trades["count"], trades["tied_better_offer"], trades["ghost_count"]) == (859, 10, 0)


def test_bitstamp_is_an_order_book_once_two_ghosts_are_set_aside():
    result = fit(real_file("bitstamp-events.csv.gz"))
    trades = result.report["trades"]
    assert result.verdict == "order-book"
    assert trades["count"] == 282
    assert [ghost["order"] for ghost in trades["ghosts"]] == ["2787", "2814"]
    assert result.report["file"]["skipped_rows"] == 0


def test_the_preset_loads_no_reader():
    heavy = "{'pandas', 'pyarrow', 'openpyxl', 'scipy.optimize', 'engine.data.fitting'}"
    script = f"import sys, engine.data.cuba; print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("names", "verdict", "asks", "bids", "trades"),
    [
        (["AAPL_2012-06-21_34200000_37800000_message_50.csv.gz"], "order-book", 22506, 21750, 4055),
        (["databento-mbo.csv.gz"], "not-identified", 2554, 361, 11),
        (["bitstamp-trades.csv", "bitstamp-orders.csv.gz"], "order-book", 50986, 99391, 284),
        (["laboratory-offers.csv"], "order-book", 4100, 4669, 859),
        (["p2p-snapshots.csv.gz"], "not-identified", 2099, 2056, None),
    ],
)
def test_files_as_their_makers_publish_them(names, verdict, asks, bids, trades):
    report = fit(*(real_file(f"native/{name}") for name in names)).report
    assert (report["verdict"], report["asks"]["orders"], report["bids"]["orders"]) == (
        verdict,
        asks,
        bids,
    )
    assert (report["trades"] and report["trades"]["count"]) == trades
