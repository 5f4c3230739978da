"""Every container gives one result, and the account of the reading is whole and can be acted on."""

import bz2
import lzma
import pickle

import pandas as pd
import pytest

from engine.data import fit, notes, wording
from engine.data.measurement import locate, measure
from engine.data.options import Options
from engine.errors import InputError
from engine.phrases import Phrase
from tests.engine.data.tables import adverts, asked, books, csv, figures_of, like, log

LOG = log(sizes="exponential")
LOG[["order", "counterparty"]] += 2 * 10**15
CONTAINERS = {
    "xz": lambda frame: lzma.compress(csv(frame)),
    "bzip2": lambda frame: bz2.compress(csv(frame)),
    "parquet": lambda frame: frame.to_parquet(),
    "json lines": lambda frame: frame.to_json(
        orient="records", lines=True, date_format="iso"
    ).encode(),
    "json array": lambda frame: frame.to_json(orient="records", date_format="iso").encode(),
    "frame": lambda frame: frame,
    "frame with an index": lambda frame: frame.set_index(frame.columns[0]),
    "frame of categories": lambda frame: frame.astype({"side": "category"}),
    "frame of objects": lambda frame: frame.astype(object),
    "spaces": lambda frame: csv(frame, sep=" ", na_rep="NA"),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("frame", [LOG, adverts()], ids=["log", "adverts"])
def test_every_container_gives_the_clean_result(container, frame):
    assert figures_of(fit(CONTAINERS[container](frame))) == like(frame)


def test_a_frame_s_types_are_believed():
    typed = LOG.astype({"counterparty": float}).assign(time=pd.to_timedelta(LOG["time"], "s"))
    assert figures_of(fit(typed)) == like(LOG)
    stamps = (pd.Timestamp("2024-01-01", tz="UTC") + typed["time"]).dt.tz_convert("Etc/GMT+5")
    assert figures_of(fit(typed.assign(time=stamps).to_parquet())) == like(LOG)
    prices = pd.DataFrame({"time": [1, 2], "side": ["ask", "bid"], "price": [1.234, 1.236]})
    assert fit(prices, decimal="comma").report["reference"] == 1.234


def test_the_account_names_each_column_and_decision():
    frame = books("AB", "ticker").assign(note="x")
    reading = fit(csv(frame)).reading
    assert reading.layout.uses == (*frame.columns[:7], "market", "")
    assert sorted(reading.market_names) == ["A", "B"]
    assert list(reading.decisions) == ["format", "markets", "clock", "numbers"]
    first = reading.first_rows[0]
    assert (first.row, first.market, first.price) == (2, frame["ticker"][0], frame["price"][0])
    (assumed,) = reading.assumptions
    pooled = Options(doubts="accept").chosen(assumed.alternatives[0])
    assert len(fit(csv(frame), **vars(pooled)).reading.market_names) == 1


def test_every_alternative_is_an_option_that_fit_takes():
    data = csv(books("AB", "ticker", duration=8))
    reading = fit(data).reading
    choices = [one for decision in reading.decisions.values() for one in decision.alternatives]
    outcomes = set()
    for choice in choices + reading.layout.alternatives(5):
        try:
            outcomes.add(str(fit(data, **vars(Options().chosen(choice)))))
        except InputError as error:
            assert "must be" not in str(error)
    assert len(outcomes) > 3


def test_every_sentence_can_be_translated():
    found = measure(locate([csv(books("AB", "ticker")) + b"\n99,cancel,x,,,,,A\n"], Options()))
    reading = found.reading
    texts = [wording.headline(found), notes.how_read(found), notes.columns_read(reading.layout)]
    texts += [*wording.findings(found), *wording.assumption_checks(found), *notes.set_aside(found)]
    texts += [cell for row in wording.parameters(found) for cell in row if cell]
    texts += [one.text for one in (*reading.decisions.values(), *reading.assumptions)]
    assert [text for text in texts if not isinstance(text, Phrase)] == []


def test_fits_and_questions_travel_between_processes():
    result = fit(LOG)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    question = asked(b"time;side;price\n1;ask;1.234\n")
    copy = pickle.loads(pickle.dumps(question))
    assert [choice.options for choice in copy.choices] == [
        {"decimal": "point"},
        {"decimal": "comma"},
    ]
