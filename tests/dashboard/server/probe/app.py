"""app.py, with the probe for its page."""

import runpy

from tests.dashboard.server.probe import stand_in

stand_in()
runpy.run_path("app.py")
