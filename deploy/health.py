#!/usr/bin/env python3
"""The image's health check: asks /liveness on the port and under the prefix in the environment."""

import http.client
import os
import sys

from dashboard.server.settings import DEFAULT_PORT, path_prefix


def setting(name: str) -> str:
    return os.environ.get(f"MARKET_CONTINUUM_{name}", "").strip()


def main() -> str | None:
    """What is wrong, if anything."""
    address = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(
        setting("ADDRESS"), setting("ADDRESS")
    )
    port = int(setting("PORT") or DEFAULT_PORT)
    path = f"{path_prefix(setting('PREFIX'))}/liveness"
    # Unlike urllib, this ignores any proxy in the environment.
    connection = http.client.HTTPConnection(address, port, timeout=8)
    try:
        connection.request("GET", path)
        status = connection.getresponse().status
    except (OSError, http.client.HTTPException) as error:
        return f"{path} on port {port}: {error}"
    return None if status == 200 else f"{path} on port {port}: status {status}"


if __name__ == "__main__":
    sys.exit(main())
