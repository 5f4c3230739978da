"""`market-continuum serve` in Chromium. The wheel's check opens its other pages."""

import os
import sys

import psutil

from deploy.trials import Process
from tests.browser.harness import ROOT, free_port


def test_a_class_server_under_a_prefix(open_tab):
    port = free_port()
    processes = "2" if hasattr(os, "fork") else "1"
    options = ["--lan", "--prefix", "/a.b/c", "--processes", processes, "--port", str(port)]
    with Process([sys.executable, "-m", "dashboard.cli", "serve", *options], cwd=ROOT) as server:
        server.wait_until_alive(f"http://127.0.0.1:{port}/a.b/c/")
        links = psutil.Process(server.child.pid).net_connections("tcp4")
        assert [link.laddr.ip for link in links if link.status == psutil.CONN_LISTEN] == ["0.0.0.0"]
        assert "For the class: http://" in server.log or "no network" in server.log
        for start in (f"localhost:{port}/a.b/c", f"127.0.0.1:{port}/a.b/c/app"):
            tab = open_tab("seed=9", url=f"http://{start}")
            tab.play_until(1)
            assert "/a.b/c/?" in tab.page.url and tab.query["seed"] == "9"
            tab.page.close()
        assert "Traceback" not in server.log
