"""The `market-continuum` command.

Each subcommand is a module with `configure(parser)` and `run(arguments) -> exit code`. It is
imported only when chosen, so that help is instant and `fit` never loads the dashboard.
"""

import argparse
import importlib
import sys
from collections.abc import Sequence

COMMANDS = {
    "serve": "start the dashboard",
    "run": "run one market and write it as CSV",
    "reproduce": "reproduce the paper as an HTML report with a table of checks",
    "sweep": "run a grid of markets, on all cores or on a Dask cluster",
    "fit": "measure a real market from a file of adverts or events",
}
BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="market-continuum",
        description="See a market turn from an informal bazaar into a limit order book.",
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            command = importlib.import_module(f"dashboard.cli.{name}")
            command.configure(subparser)
    arguments = parser.parse_args(words)
    try:
        return command.run(arguments)
    except (ValueError, OSError) as error:
        from engine.errors import InputError  # Not at the top: it loads NumPy, which help does not.

        if not isinstance(error, InputError | OSError):
            raise
        print(f"market-continuum {arguments.command}: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"market-continuum {arguments.command}: interrupted", file=sys.stderr)
        return INTERRUPTED
