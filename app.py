"""Market Continuum. Start it with `panel serve app.py`."""

from dashboard.server.plain import mend_sockets
from dashboard.shell import serve_viewer

mend_sockets()
serve_viewer()
