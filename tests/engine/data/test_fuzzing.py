"""Every input gives a result or an InputError, and every question can be answered."""

import gzip
import io
import json
import lzma
import random
import zipfile

import pandas as pd
import pytest

from engine.data import Question, fit
from engine.data.options import ROLES, VALUES, Options
from engine.errors import InputError
from tests.engine.data import test_published_formats as published
from tests.engine.data.tables import adverts, as_fills, books, csv, log, workbook

pytestmark = pytest.mark.filterwarnings("error")

LOG = log(duration=6, kappa=1)
ORDERS, TRADES = published.bitstamp(LOG)
TABLES = [
    *(LOG, as_fills(LOG), books("AB", "x", duration=4), adverts(days=5, daily=8), ORDERS),
    *(published.lobster(published.BOOK[:60]), published.databento(published.BOOK[:60])),
    *(published.laboratory()[:90], TRADES),
]
CELLS = [
    *(
        "",
        "0",
        "-1",
        "1,5",
        "1.234",
        "1e19",
        "1e-300",
        "1e999",
        "nan",
        "x",
        "01/02/03",
        "9:30",
        '"',
    ),
    *("amend", "trade", "new", "cancel", "ask", "2k", "²", "٣", "13.01", "2024-01-01", "{a}", "\0"),
    *("9" * 30, "0001-01-01T00:00+23:00", "99:59:59", "1 ene", "true", "$", "2E+15", "rejected"),
]
HEADERS = [*ROLES, "bid", "ask", "status", "symbol", "match_time", "", "{x}"]


def attempt(*sources, **options):
    chosen = Options(**options)
    for _ in range(3):
        try:
            result = fit(*sources, **vars(chosen))
        except Question as question:
            if not question.choices:
                return
            chosen = chosen.chosen(question.choices[len(str(question)) % len(question.choices)])
        except InputError:
            return
        else:
            assert json.loads(json.dumps(result.report, allow_nan=False)) == result.report
            assert str(result)
            return


def spoiled(frame, rng):
    frame = frame.astype(object).reset_index(drop=True)
    for _ in range(rng.randint(1, 3)):
        column, rows = rng.randrange(frame.shape[1]), len(frame)
        match rng.randrange(8):
            case 0:
                frame.iloc[:, column] = rng.choice(CELLS)
            case 1:
                frame.iloc[:, column] = rng.choices(rng.sample(CELLS, 3), k=rows)
            case 2:
                frame.iloc[rng.randrange(rows), column] = rng.choice(CELLS)
            case 3:
                frame.iloc[:: rng.randint(2, 9), column] = rng.choice(CELLS)
            case 4:
                frame = frame.rename(columns={frame.columns[column]: rng.choice(HEADERS)})
            case 5:
                frame = frame[rng.randrange(rows) :][: rng.choice((1, 2, 5, 30))]
            case 6:
                frame = frame.sample(frac=1, random_state=column) if column % 2 else frame[::-1]
            case _:
                frame = pd.concat(
                    [frame, frame.iloc[:, [column]].set_axis([rng.choice(HEADERS)], axis=1)], axis=1
                )
        frame = frame.copy()
    return frame


def try_a_table(seed):
    rng = random.Random(seed)
    frame = spoiled(rng.choice(TABLES), rng)
    name = rng.choice(list(VALUES))
    options = {name: rng.choice(list(VALUES[name]))} if seed % 3 == 0 else {}
    second = [rng.choice((ORDERS, TRADES))] * (seed % 5 == 0)
    attempt(frame if seed % 4 == 0 else csv(frame), *second, **options)


def _zipped(method):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        archive.writestr("a.csv", csv(LOG))
    return out.getvalue()


BOOK = workbook(A=adverts(days=3, daily=3))
PACKED = [
    *(csv(LOG), gzip.compress(csv(LOG)), lzma.compress(csv(LOG)), BOOK, LOG.to_parquet()),
    *(LOG.to_parquet(compression=None), LOG.to_json(orient="records", lines=True).encode()),
    *map(_zipped, (zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)),
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.choice((rng.randrange(len(data)), -rng.randint(1, min(len(data), 120))))
        data[at] = rng.choice((0, 255, 34, rng.randrange(256), rng.randrange(48, 58)))
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data)


def try_bytes(seed):
    rng = random.Random(seed)
    if seed % 4:
        attempt(damaged(rng.choice(PACKED), rng))
        return
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as whole, zipfile.ZipFile(out, "w") as archive:
        chosen = rng.choice([name for name in whole.namelist() if name.startswith("xl/")])
        for name in whole.namelist():
            archive.writestr(
                name, damaged(whole.read(name), rng) if name == chosen else whole.read(name)
            )
    attempt(out.getvalue())


@pytest.mark.parametrize("one", [try_a_table, try_bytes])
def test_a_result_or_an_input_error(one):
    for seed in range(150):
        one(seed)


def test_a_parquet_page_before_the_start_of_the_file():
    try_bytes(2111)
