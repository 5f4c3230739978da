"""Market Continuum. Start it with `panel serve app.py`."""

from dashboard.server.panel_serve import serve_session

serve_session()
