"""What is ambiguous, broken or too large gets a message that names the place and the cause."""

import contextlib
import gzip
import io
import json
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.data import fit
from engine.data.reading import limits
from tests.engine.data.logs import HEADER, by_hand

GOOD = "date,side,price,size\n" + "2024-01-01,ask,10,1\n2024-01-02,bid,9,2\n" * 10
SEMICOLONS = "time;side;price\n1;ask;1.234\n2;bid;1.236\n"
EITHER = "date,side,price\n01/02/2024,ask,10\n01/03/2024,bid,9\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("date,side,price\n\n", "no rows below its header in row 1"),
        ("My data\ndate,side,cost\n2024-01-01,ask,1\n", "row 2 has no column for: price.*'cost'"),
        ("date,side,price,price\n2024-01-01,ask,1,2\n", "could each be the price"),
        ("time,order,side,price,counterparty\n1,1,ask,1,\n", "no column for: event"),
        (SEMICOLONS, r"Row 2, column 'price': '1.234' could be 1.234 or 1234.*decimal"),
        ('time,side,price\n1,ask,"1,234"\n', r"Row 2, column 'price': '1,234' could be"),
        (EITHER, "Row 2, column 'date': '01/02/2024' could have the day or the month first"),
        (EITHER + "13/01/2024,ask,1\n01/14/2024,ask,1\n", "Row 4.*day first.*row 5 has the month"),
        (GOOD.replace("bid", "swap"), "The sides are 'ask' and 'swap'.*option sides"),
        (GOOD.replace("2024-01-02", "Jan 2"), r"Rows 3, 5.*'date'.*'Jan 2'"),
        (GOOD.replace("ask,10", "ask,10,5"), "Rows 2, 4.*more cells than the header"),
        (GOOD + '2024-01-03,"ask,1,1\n2024-01-03,ask,1,1\n', "Row 22 opens a quotation mark"),
        (GOOD + '2024-01-03,"ask,1\n2024-01-03,ask",1,1\n', "Row 22, column 'side'.*several lines"),
        ("date,side,price\n2024-01-01,ask,\n", "no new order with a price"),
        (by_hand("1 ask A 1", "3 ask B 1", "2 cancel A"), "Row 4 has an earlier time than row 3"),
        (by_hand("1 ask A 1", "2 bid B 1", "2 trade B"), "Row 4 is a trade with no counterparty"),
        (gzip.compress(GOOD.encode())[:-20], "gzip file is damaged"),
        (b"PK\x03\x04 and no more", "xlsx or zip file is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old .xls"),
        (b"\x89PNG\r\n\x1a\n" + bytes(100), "not text"),
        (GOOD + "x" * 300_000, "Row 22 is longer than"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_the_message_names_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        fit(data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimal": "."}, "decimal must be one of 'point', 'comma'"),
        ({"dates": "dmy"}, "dates must be one of"),
        ({"columns": {"cost": "price"}}, "role must be one of"),
        ({"columns": ["price"]}, "columns must map"),
        ({"columns": {"price": "cost"}}, "No single column is named 'cost'"),
        ({"columns": {"price": "size", "size": "size"}}, "two roles"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fit(GOOD.encode(), **options)


def test_options_settle_what_is_ambiguous():
    assert fit(SEMICOLONS.encode(), decimal="point").report["reference"] == 1.234
    assert fit(SEMICOLONS.encode(), decimal="comma").report["reference"] == 1234
    assert fit(EITHER.encode(), dates="month-first").report["duration"] == 2
    assert fit(EITHER.encode(), dates="day-first").report["duration"] == 2 * 29


def test_one_late_row_settles_the_whole_column():
    rows = "time;side;price\n" + "1;ask;1.234\n" * 5000
    assert fit((rows + "2;bid;999,5\n").encode()).report["reference"] == 1234
    assert fit((rows + "2;bid;1.25\n").encode()).report["reference"] == 1.234


def test_padded_thousands_beside_whole_numbers_are_thousands():
    data = b"time,side,price,size\n1,ask,5,500\n2,ask,6,1.500\n"
    assert fit(data).report["asks"]["median_size"] == 1000


def test_skipped_rows_are_counted_with_their_numbers():
    result = fit(f"Title\n{GOOD}\n2024-01-02,bid,cheap,1\n2024-01-02,bid,,1\nTotal,,,30\n".encode())
    read = result.report["file"]
    assert (read["rows"], read["empty_rows"], read["skipped_rows"]) == (23, 1, 3)
    assert sorted(row for one in read["skipped"] for row in one["first_rows"]) == [24, 25, 26]
    assert "Row 24: column 'price' is not a number (such as 'cheap')" in str(result)
    assert result.report["bids"] == fit(GOOD.encode()).report["bids"]


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        fit(path)


def test_too_many_rows_are_refused_before_they_are_parsed():
    with pytest.raises(ValueError, match="limit of 4,000,000 rows"):
        fit(GOOD.encode() + b'"\n' * limits.MAX_ROWS)


def test_limits_hold_after_unpacking(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    large = GOOD.encode() * 1000
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/workbook.xml", large)
    for packed in (gzip.compress(large), archive.getvalue()):
        with pytest.raises(ValueError, match="unpacks to more than the limit"):
            fit(packed)


def test_the_limit_on_rows_holds_for_workbooks(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    book, out = openpyxl.Workbook(), io.BytesIO()
    for line in GOOD.splitlines():
        book.active.append(line.split(","))
    book.save(out)
    with pytest.raises(ValueError, match="limit of 10 rows"):
        fit(out.getvalue())


ODD = ["", "0", "-1", "1,5", "1.234", "1e19", "1e-300", "nan", "x", "01/02/03", "9:30", '"']
NAMES, VALUES = st.sampled_from("1234"), st.sampled_from(["1", "2", "3", "4"] * 8 + ODD)
ROWS = st.tuples(
    st.sampled_from(["new", "new", "trade", "cancel"]),
    NAMES,
    st.sampled_from(["ask", "bid"]),
    VALUES,
    VALUES,
    NAMES,
)


@pytest.mark.filterwarnings("error")
@given(st.lists(ROWS, max_size=30), st.integers(1, 4))
def test_any_log_gives_strict_json_or_a_value_error(rows, per_tick):
    lines = (f"{number // per_tick},{','.join(row)}\n" for number, row in enumerate(rows))
    try:
        result = fit((HEADER + "".join(lines)).encode())
    except ValueError as error:
        assert str(error).startswith(("Row", "The file"))
    else:
        assert json.loads(json.dumps(result.report, allow_nan=False)) == result.report


@given(st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", GOOD.encode()]), st.binary(max_size=200))
def test_any_bytes_give_a_result_or_a_value_error(start, rest):
    with contextlib.suppress(ValueError):
        assert fit(start + rest).verdict == "not-identified"
