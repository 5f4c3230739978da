"""Market Continuum. Start it with `panel serve app.py`."""

from dashboard.shell import serve_viewer

serve_viewer()
