"""A real server and a real Chromium, for the browser tests and the benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def installed_chromium():
    """The path in CHROMIUM, else one on PATH, else None for Playwright's own build."""
    found = (shutil.which(name) for name in CHROMIUM_NAMES)
    return os.environ.get("CHROMIUM") or next((path for path in found if path), None)


def launch_chromium(playwright):
    return playwright.chromium.launch(executable_path=installed_chromium(), args=QUIET_FLAGS)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


PANEL_SERVE = ["-m", "panel", "serve", "app.py", "--address", "127.0.0.1"]
OUR_SERVE = ["-m", "dashboard.cli", "serve"]


class Server:
    """`panel serve app.py` on loopback, or another `command` that takes --port."""

    def __init__(self, command=None, path="/app", port=None, environment=None):
        self.port = port or free_port()
        self.origin = f"http://localhost:{self.port}"
        self.url = self.origin + path
        command = command or PANEL_SERVE
        self._log = tempfile.TemporaryFile("a+", encoding="utf-8")  # noqa: SIM115
        self._data = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.process = subprocess.Popen(
            [sys.executable, *command, "--port", str(self.port)],
            cwd=ROOT,
            env=os.environ | {"MARKET_CONTINUUM_DATA": self._data.name} | (environment or {}),
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )

    def __enter__(self):
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline and self.process.poll() is None:
            try:
                urllib.request.urlopen(
                    f"{self.origin}/static/js/bokeh-gl.min.js", timeout=60
                ).close()
                return self
            except OSError:
                time.sleep(0.05)
        log = self.log
        self.__exit__()
        raise RuntimeError(f"the server did not start:\n{log}")

    def __exit__(self, *_):
        # Under `panel serve --num-procs` the workers outlive their parent.
        workers = psutil.Process(self.process.pid).children() if self.process.poll() is None else []
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
        for worker in workers:
            with contextlib.suppress(psutil.NoSuchProcess):
                worker.kill()
        self._log.close()
        self._data.cleanup()

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read()
