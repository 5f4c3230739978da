"""A page of one model in place of the dashboard, so that a server starts in a moment."""

import asyncio
import sys
import threading
from types import SimpleNamespace

import jinja2
import panel as pn
from bokeh.core.properties import String
from bokeh.model import DataModel

from dashboard.core.addresses import class_addresses

SOURCE = """<!DOCTYPE html>
<title>Probe</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="components/{{ module }}/Files/css/probe.css">
<pre id="facts">{{ facts | tojson }}</pre>
<script src="static/js/bokeh.min.js"></script>
<script nonce="{{ nonce }}">window.session = {"token": {{ docs[0].token | tojson }}}</script>
<script type="module" src="components/{{ module }}/Files/__javascript_modules__/main.js"></script>
<a href="{{ dist_url }}">Where Panel would load from</a>
<p>{{ "Tornado compresses a page from one kilobyte up. " * 20 }}</p>
"""
TEMPLATE = jinja2.Environment(loader=jinja2.BaseLoader()).from_string(SOURCE, {"module": __name__})


class Files:
    __javascript_modules__ = ("main.js", "words.js")
    css = ("probe.css",)


class Probe(DataModel):
    # Bokeh 3.9 fails on a model whose top package, like `tests`, has no file.
    __view_module__ = "dashboard"
    request = String()
    answer = String()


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
    model = Probe(tags=[pn.state.rel_path or "here"])
    model.on_change("request", lambda attr, old, new: model.update(answer=f"heard {new}"))
    document.add_root(model)


def stand_in():
    sys.modules["dashboard.shell"] = sys.modules[__name__]
    sys.modules["dashboard.server.warming"] = SimpleNamespace(
        before_viewers=lambda **_: None, beside_viewers=lambda **_: asyncio.sleep(0)
    )
