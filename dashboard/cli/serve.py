"""`market-continuum serve`: read the options and the environment, and start the server."""

import argparse
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from dashboard.core import admission
from dashboard.server import launch, settings
from dashboard.server.settings import Settings


class Option(NamedTuple):
    name: str
    read: Callable[[str], object]
    metavar: str | None
    """None for a switch."""
    help: str

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def variable(self) -> str:
        return "MARKET_CONTINUUM_" + self.name.upper()


OPTIONS = (
    Option(
        "port",
        partial(settings.whole_number, low=0, high=65535),
        "N",
        f"the port to listen on (default {settings.DEFAULT_PORT}; 0 takes a free one)",
    ),
    Option(
        "lan",
        settings.switch,
        None,
        "let in the local network, and print the address for the class",
    ),
    Option("address", settings.ip_address, "IP", "listen on this address instead of loopback"),
    Option(
        "processes",
        partial(settings.whole_number, low=1, high=settings.MAX_PROCESSES),
        "N",
        "share the viewers among this many processes, at most one a core (default 1)",
    ),
    Option("prefix", settings.path_prefix, "PATH", "serve under a path, such as /market"),
    Option(
        "allow_origin",
        settings.origins,
        "HOST[:PORT]",
        "a host name that viewers reach this server by; repeat it, or separate names by commas",
    ),
    Option(
        "max_viewers",
        partial(settings.whole_number, low=1, high=100_000),
        "N",
        f"viewers of each process before newcomers must wait (default {admission.DEFAULT_LIMIT})",
    ),
    Option("warm", settings.switch, None, "compile every page's kernels before the first viewer"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    for option in OPTIONS:
        how: dict[str, Any] = {"action": "append", "metavar": option.metavar}
        if option.metavar is None:
            how = {"action": "append_const", "const": "yes"}
        parser.add_argument(option.flag, help=option.help, **how)
    parser.epilog = (
        "Each option can also come from the environment: --max-viewers from "
        "MARKET_CONTINUUM_MAX_VIEWERS, --lan from MARKET_CONTINUUM_LAN=1, and so on."
    )


def run(arguments: argparse.Namespace) -> int:
    return launch.serve(read_settings(arguments, os.environ))


def read_settings(arguments: argparse.Namespace, environment: Mapping[str, str]) -> Settings:
    """An option wins over its variable, and an empty variable counts as unset."""
    values: dict[str, Any] = {}
    for option in OPTIONS:
        if given := getattr(arguments, option.name):
            source = option.flag
            text = ",".join(given) if option.name == "allow_origin" else given[-1]
        elif text := environment.get(option.variable, "").strip():
            source = option.variable
        else:
            continue
        try:
            values[option.name] = option.read(text)
        except ValueError as error:
            # Not at the top: the engine loads NumPy, which must wait for the server's settings.
            from engine.errors import InputError

            raise InputError(
                "{source} {rule}; got {text!r}", source=source, rule=str(error), text=text
            ) from None
    return Settings(**values)
