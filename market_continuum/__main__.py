"""The `market-continuum` command, which `python -m market_continuum` also runs."""

import importlib
import sys

from market_continuum import _names


def main() -> int:
    try:
        _names.claim()
    except ImportError as error:
        print(f"market-continuum: {error}", file=sys.stderr)
        return 2
    return importlib.import_module("dashboard.cli").main()


if __name__ == "__main__":
    raise SystemExit(main())
