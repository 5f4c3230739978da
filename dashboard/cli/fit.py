"""`market-continuum fit`: measure a real market from its adverts, orders or trades."""

import argparse
import json
import sys
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any

from engine.data.options import EVENTS, ROLES, SIDES, VALUES, Options, Question, as_flags
from engine.data.reading.limits import MAX_BYTES, MAX_ROWS
from engine.errors import InputError

_HELP = {
    "format": "what the file is, if it is not recognised",
    "decimal": "the decimal mark, if 1,234 is unclear",
    "dates": "how to read 01/02/24, if unclear",
    "clock": "whether 9:30 begins with hours or minutes, or times are plain numbers or days",
    "rows": "the order of a log's rows",
    "gaps": "whether long gaps in time count towards the rates",
    "fills": "how a trade is written that names only one order",
    "cancels": "what the size on a cancellation means",
    "ties": "the order of trades that share a clock reading",
    "doubts": "whether to measure a file that does not add up",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Adverts have the columns date (or time), side, price and optionally size. An event "
        "log has time, event, order, side, price, size, counterparty and optionally market. "
        "LOBSTER, Databento, Bitstamp, laboratory tables and snapshots of a board are recognised. "
        f"Limits: {MAX_BYTES / 1e6:g} MB, also after unpacking, and {MAX_ROWS:,} rows."
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="CSV, TSV, xlsx, Parquet or JSON lines, packed or not; - for stdin",
    )
    add(
        "trades", metavar="TRADES", nargs="?", help="a second file, if orders and trades come apart"
    )
    add("--json", action="store_true", help="print one JSON object, not a report")
    add = parser.add_argument_group("how to read the file").add_argument

    def repeated(name: str, metavar: str, text: str, kind: Callable[[str], Any] = str) -> None:
        add(f"--{name}", metavar=metavar, type=kind, action="append", default=[], help=text)

    repeated(
        "columns",
        "ROLE=HEADER",
        "give a role to a column, or with no HEADER to none; repeat for each of: "
        + ", ".join(ROLES),
        _assignment,
    )
    repeated("markets", "HEADER", "a column that parts the file into books or rounds")
    repeated("ignore", "HEADER", "a column to leave out")
    repeated("where", "HEADER=VALUE", "use only the rows with this value; repeat for more", _filter)
    for name, meanings in (("sides", SIDES), ("events", EVENTS)):
        text = f"what a word means: {', '.join(meanings)}"
        repeated(name, "WORD=MEANING", text, _meaning(meanings))
    for name, text in _HELP.items():
        add(f"--{name}", choices=list(VALUES[name]), help=text)
    add("--sheet", metavar="NAME", help="read only this sheet of a workbook")
    add("--header", metavar="ROW", type=int, help="the row of the header; 0 if there is none")
    add(
        "--lifetime",
        metavar="TIME",
        type=float,
        help="how long a laboratory's offer stands, or inf",
    )


def run(arguments: argparse.Namespace) -> int:
    from engine.data import fit  # Not needed for --help.

    names = [name for name in (arguments.file, arguments.trades) if name is not None]
    if names == ["-", "-"]:
        raise InputError("Only one of the two files can be standard input")
    sources = [sys.stdin.buffer.read(MAX_BYTES + 1) if name == "-" else name for name in names]
    options = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options |= {name: dict(options[name]) for name in ("columns", "sides", "events")}
    pairs = options["where"]
    options["where"] = {header: [v for h, v in pairs if h == header] for header, _ in pairs}
    try:
        result = fit(*sources, **options)
    except Question as question:
        lines = (f"\n  {as_flags(one.options)}\n      {one.label}" for one in question.choices)
        raise InputError(
            "{question}:{choices}", question=question.phrase, choices="".join(lines)
        ) from None
    if arguments.json:
        print(json.dumps(result.report, indent=2, allow_nan=False))
    else:
        # A redirected Windows console has no Greek letters.
        encoding = sys.stdout.encoding or "utf-8"
        print(str(result).encode(encoding, "namereplace").decode(encoding))
    return 0


def _assignment(text: str) -> tuple[str, str | None]:
    role, equals, header = text.partition("=")
    role = role.strip().lower()
    if not equals or role not in ROLES:
        raise argparse.ArgumentTypeError(
            f"expected ROLE=HEADER with a ROLE among {', '.join(ROLES)}; got {text!r}"
        )
    return role, header.strip() or None


def _filter(text: str) -> tuple[str, str]:
    header, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected HEADER=VALUE; got {text!r}")
    return header.strip(), value.strip()


def _meaning(meanings: Collection[str]) -> Callable[[str], tuple[str, str]]:
    def parse(text: str) -> tuple[str, str]:
        word, equals, meaning = text.rpartition("=")
        if not equals or meaning.strip().lower() not in meanings:
            raise argparse.ArgumentTypeError(
                f"expected WORD=MEANING with a MEANING among {', '.join(meanings)}; got {text!r}"
            )
        return word.strip(), meaning.strip().lower()

    return parse
