"""`market-continuum fit`: measure a real market from a file of adverts or events."""

import argparse
import json
import sys

from engine.data.conventions import DATE_ORDERS, DECIMALS
from engine.data.source import MAX_BYTES, MAX_ROWS
from engine.data.vocabulary import ROLES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Adverts have the columns date (or time), side, price and optionally size. An event "
        "log has time, event, order, side, price, size, counterparty and optionally market. "
        f"Limits: {MAX_BYTES / 1e6:g} MB, also after unpacking, and {MAX_ROWS:,} rows."
    )
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV or xlsx, gzipped or not; - for stdin"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object, not a report")
    parser.add_argument(
        "--columns",
        metavar="ROLE=HEADER",
        type=_assignment,
        action="append",
        default=[],
        help="give a role to a column, or with no HEADER to none; repeat for each of: "
        + ", ".join(ROLES),
    )
    parser.add_argument("--decimal", choices=DECIMALS, help="the decimal mark, if 1,234 is unclear")
    parser.add_argument("--dates", choices=DATE_ORDERS, help="how to read 01/02/2024, if unclear")


def run(arguments: argparse.Namespace) -> int:
    from engine.data import fit  # Not needed for --help.

    source = sys.stdin.buffer.read(MAX_BYTES + 1) if arguments.file == "-" else arguments.file
    result = fit(
        source, columns=dict(arguments.columns), decimal=arguments.decimal, dates=arguments.dates
    )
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
