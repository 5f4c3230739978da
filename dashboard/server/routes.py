"""Our handlers in place of Panel's, the same under both servers."""

import logging
import re
from typing import Any

from bokeh.embed.bundle import extension_dirs
from bokeh.server.tornado import BokehTornado
from panel.io.resources import COMPONENT_PATH
from tornado.web import ErrorHandler, GZipContentEncoding

from dashboard.server import static
from dashboard.server.page import Page
from dashboard.server.sockets import ViewerSocket, is_worth_logging


def install(web: BokehTornado, path: str, *more: tuple[Any, ...]) -> None:
    """Serve the application at `path`, and `more` routes. These are tried before Bokeh's own."""
    stem = path.rstrip("/")
    session = {
        "application_context": web.applications[path],
        "bokeh_websocket_path": f"{web.prefix}{stem}/ws",
    }
    routes = [
        (f"{re.escape(stem)}/?", Page, session),
        (f"{re.escape(stem)}/ws", ViewerSocket, session),
        # It writes a script from its query. A course page embeds the dashboard in a frame instead.
        (f"{re.escape(stem)}/autoload.js", ErrorHandler, {"status_code": 404}),
        ("/static/extensions/(.*)", static.ExtensionFiles, {"root": extension_dirs}),
        ("/static/(.*)", static.BokehFiles, {}),
        (f"/{COMPONENT_PATH}(.*)", static.ComponentFiles, {}),
        *more,
    ]
    web.add_handlers(".*", [(re.escape(web.prefix) + route, *rest) for route, *rest in routes])
    if GZipContentEncoding not in web.transforms:
        web.add_transform(GZipContentEncoding)
    logging.getLogger("asyncio").addFilter(is_worth_logging)
