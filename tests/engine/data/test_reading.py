"""Files as people really save them give the same result as a clean one."""

import csv
import gzip
import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from engine.data import fit
from tests.engine.data.logs import simulated

START = datetime(2024, 1, 5)
SPANISH = ["Fecha", "Operación", "Precio", "Tamaño"]
MONTHS = {1: "enero", 2: "febrero"}


def _adverts():
    rng = np.random.default_rng(1)
    return [["date", "side", "price", "size"]] + [
        [
            START + timedelta(days=row // 4),
            str(rng.choice(["ask", "bid"])),
            round(rng.normal(1270, 4), 2),
            int(rng.exponential(900)) + 1 if row % 9 else "",
        ]
        for row in range(160)
    ]


def _events():
    log = simulated(duration=25, psi=0.002, sigma=500, reference=12000, sizes="exponential")
    log |= {
        "time": log["time"].round(3),
        "price": log["price"].round(2),
        "size": log["size"].round(6),
    }
    rows = zip(*(values.tolist() for values in log.values()), strict=True)
    return [list(log)] + [["" if cell != cell or cell == -1 else cell for cell in r] for r in rows]


TABLES = {"adverts": _adverts(), "events": _events()}
ADVERTS, EVENTS = TABLES.values()


def changed(table, change, kind=object):
    """The table with `change` applied to each filled cell of one type below the header."""
    body = [[change(c) if isinstance(c, kind) and c != "" else c for c in row] for row in table[1:]]
    return [table[0], *body]


def text(table, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(changed(table, lambda day: f"{day:%Y-%m-%d}", datetime))
    return out.getvalue()


def xlsx(table, cover=False):
    book, out = openpyxl.Workbook(), io.BytesIO()
    if cover:
        book.active.append(["Notes", "by me"])
    sheet = book.create_sheet("Datos") if cover else book.active
    for row in table:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(out)
    return out.getvalue()


def zipped(data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("market.csv", data)
    return out.getvalue()


def figures(data, **options):
    report = fit(data.encode() if isinstance(data, str) else data, **options).report
    assert report["file"]["skipped_rows"] == 0, report["file"]
    return {key: value for key, value in report.items() if key not in ("file", "notes")}


CLEAN = {kind: figures(text(table)) for kind, table in TABLES.items()}


def words(**new):
    return lambda table: text(changed(table, lambda word: new.get(word, word), str))


def numbers(spell, **dialect):
    return lambda table: text(changed(table, spell, (int, float)), **dialect)


def spanish(table):
    names = ["Tiempo", "Evento", "Orden", "Lado", "Precio", "Tamaño", "Contraparte"]
    return [SPANISH if table is ADVERTS else names, *table[1:]]


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "tsv": lambda t: text(t, delimiter="\t"),
    "bars": lambda t: text(t, delimiter="|"),
    "semicolons": lambda t: text(t, delimiter=";"),
    "gzip": lambda t: gzip.compress(text(t).encode()),
    "zip": lambda t: zipped(text(t)),
    "xlsx": xlsx,
    "xlsx with a cover sheet": lambda t: xlsx(t, cover=True),
    "xlsx with a title": lambda t: xlsx([["Mercado"], [], *spanish(t)]),
    "xlsx of text": lambda t: xlsx(changed(t, european, (int, float))),
    "bom": lambda t: text(t).encode("utf-8-sig"),
    "utf-16": lambda t: text(spanish(t), delimiter="\t").encode("utf-16"),
    "utf-16 without a bom": lambda t: text(t).encode("utf-16-be"),
    "utf-16 in gzip": lambda t: gzip.compress(text(t).encode("utf-16")),
    "windows-1252": lambda t: text(spanish(t)).encode("cp1252"),
    "mac roman": lambda t: text(spanish(t), lineterminator="\r").encode("mac-roman"),
    "spanish headers": lambda t: text(spanish(t)),
    "decimal commas": numbers(lambda n: str(n).replace(".", ","), delimiter=";"),
    "quoted decimal commas": numbers(lambda n: str(n).replace(".", ",")),
    "1.234,5": numbers(european, delimiter=";"),
    "1,234.5": numbers(lambda n: f"{n:,}"),
    "1 234,5": numbers(lambda n: european(n).replace(".", "\u202f"), delimiter=";"),
    "whole numbers with a point": numbers(float),
    "upper case": lambda t: text(t).upper(),
    "title case": lambda t: text(t).title(),
    "columns reversed": lambda t: text([row[::-1] for row in t]),
    "extra column": lambda t: text([["notes", *t[0]]] + [["a, b\nc", *row] for row in t[1:]]),
    "stray spaces": lambda t: text(t).replace(",", " ,  "),
    "all quoted": lambda t: text(t, quoting=csv.QUOTE_ALL),
    "trailing delimiter": lambda t: text([[*row, ""] for row in t]),
    "title rows": lambda t: (
        'sep=;\n"Price, size and date"\nSource:;me\n\n' + text(t, delimiter=";")
    ),
    "empty rows": lambda t: text(t).replace("\r\n", "\n\n,,,\n  \n", 9),
    "units in headers": lambda t: (
        text(t).replace("price", "Price (CUP)").replace("size", "size_usd")
    ),
    "buy and sell": words(ask="sell", bid="buy"),
    "compra and venta": words(ask="Venta", bid="Compra"),
    "compro and vendo": words(ask="vendo", bid="compro"),
    "spanish events": words(new="nueva", cancel="cancelación", trade="transacción"),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form, kind):
    assert figures(FORMS[form](TABLES[kind])) == CLEAN[kind]


def test_the_clean_files_are_read_right():
    asks = [row for row in ADVERTS[1:] if row[1] == "ask"]
    assert CLEAN["adverts"]["asks"]["phi"] == len(asks) / 40
    assert 1 / CLEAN["adverts"]["asks"]["lam"] == pytest.approx(
        np.mean([r[3] for r in asks if r[3]])
    )
    assert CLEAN["adverts"]["reference"] == pytest.approx(1270, abs=2)
    assert CLEAN["events"]["verdict"] == "estimated"
    assert CLEAN["events"]["trades"]["count"] == sum(row[1] == "trade" for row in EVENTS)


DATES = {
    pattern: lambda day, pattern=pattern: day.strftime(pattern)
    for pattern in (
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y"),
        *("%B %d, %Y", "%d-%b-%y", "%a, %d %b %Y", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ"),
        *("%Y-%m-%dT%H:%M:%S-05:00", "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M"),
    )
} | {
    "spanish": lambda day: f"{day.day} de {MONTHS[day.month]} de {day.year}",
    "short spanish": lambda day: f"{day.day}-{MONTHS[day.month][:3]}-{day.year}",
    "spreadsheet days": lambda day: (day - datetime(1899, 12, 30)).days,
    "unix": lambda day: int((day - datetime(1970, 1, 1)).total_seconds()),
    "unix milliseconds": lambda day: 1000 * int((day - datetime(1970, 1, 1)).total_seconds()),
}


@pytest.mark.parametrize("spelling", DATES)
def test_every_spelling_of_dates_gives_the_clean_result(spelling):
    assert figures(text(changed(ADVERTS, DATES[spelling], datetime))) == CLEAN["adverts"]


@pytest.mark.parametrize(
    "patterns",
    [
        {"timestamp": "%Y-%m-%dT%H:%M:%S.%f"},
        {"time": "%d.%m.%Y %H:%M:%S,%f"},
        {"fecha": "%d/%m/%Y", "hora": "%I:%M:%S.%f %p"},
    ],
    ids=str,
)
def test_a_log_may_have_timestamps_that_pass_midnight(patterns):
    start = datetime(2024, 1, 31, 23, 59, 50)
    table = [[*patterns, *EVENTS[0][1:]]] + [
        [*((start + timedelta(seconds=time)).strftime(p) for p in patterns.values()), *rest]
        for time, *rest in EVENTS[1:]
    ]
    read, clean = figures(text(table)), CLEAN["events"]
    assert read["time_unit"] == "second"
    for key in ("psi", "kappa", "asks", "bids"):
        assert read[key] == pytest.approx(clean[key])


def test_a_log_may_be_newest_first_and_name_its_orders():
    named = [
        [t, e, f"O-{o}", s, p, q, "" if c == "" else f"O-{c}"] for t, e, o, s, p, q, c in EVENTS[1:]
    ]
    assert figures(text([EVENTS[0], *named[::-1]])) == CLEAN["events"]


def test_prices_may_carry_a_currency():
    for spell in ("${:,}", "{} CUP", "€ {}"):
        assert figures(text(changed(ADVERTS, spell.format, float))) == CLEAN["adverts"]


def test_columns_can_be_assigned_and_left_out():
    table = [["cuándo", "qué", "cuánto", "size"], *ADVERTS[1:]]
    columns = {"date": "cuándo", "price": "Cuanto"}
    assert figures(text(table), columns=columns) == CLEAN["adverts"]
    assert figures(text(table), columns=columns | {"size": None})["asks"]["lam"] is None


def test_a_path_reads_like_its_bytes(tmp_path):
    path = tmp_path / "mi año.TXT"
    path.write_bytes(text(ADVERTS).encode())
    assert figures(path) == CLEAN["adverts"]
    assert fit(str(path)) == fit(path)
