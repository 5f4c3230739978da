"""A page of one JSComponent in place of the dashboard, so that a server starts in a moment."""

import asyncio
import sys
import threading
from types import SimpleNamespace

import jinja2
import panel as pn
from panel.custom import JSComponent

from dashboard.core.addresses import class_addresses

SOURCE = """{% from macros import embed %}<!DOCTYPE html>
<title>Probe</title><link rel="icon" href="data:,">
<pre id="facts">{{ facts | tojson }}</pre>
{{ embed(roots[0]) }}<link rel="stylesheet" href="components/{{ module }}/Probe/css/probe.css">
{{ (bokeh_js ~ plot_script) | replace("<script", '<script nonce="' ~ nonce ~ '"') }}
"""
TEMPLATE = jinja2.Environment(loader=jinja2.BaseLoader()).from_string(SOURCE, {"module": __name__})


class Probe(JSComponent):
    __javascript_modules__ = ["main.js", "words.js"]  # noqa: RUF012
    css = ["probe.css"]  # noqa: RUF012
    _esm = "export function render({model}) { return window.probe(model) }"

    def _handle_msg(self, message):
        self._send_msg(f"heard {message}")


def serve_viewer():
    document = pn.state.curdoc
    document.template = TEMPLATE
    document.template_variables["facts"] = {
        "on_loop": threading.current_thread() is threading.main_thread(),
        "theme": pn.config.theme,
        "language": pn.state.headers.get("Accept-Language"),
        "keys": sorted(pn.state.session_args),
        "obstacle": class_addresses().obstacle,
    }
    model = Probe().get_root(document)
    model.tags = [pn.state.rel_path or "here"]
    document.add_root(model)


def stand_in():
    sys.modules["dashboard.shell"] = sys.modules[__name__]
    sys.modules["dashboard.server.warming"] = SimpleNamespace(
        before_viewers=lambda **_: None, beside_viewers=lambda **_: asyncio.sleep(0)
    )
