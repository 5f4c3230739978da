"""Static files for a slow network: compressed once, and kept by the browser."""

import asyncio
import gzip
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from panel.io.server import ComponentResourceHandler
from tornado.web import HTTPError, StaticFileHandler

COMPRESSIBLE = (".js", ".mjs", ".css", ".json", ".svg", ".map", ".ttf")
UNVERSIONED_SECONDS = 3600

# Not asyncio's own pool, which early viewers fill while they wait for the kernels.
_POOL = ThreadPoolExecutor(1, thread_name_prefix="gzip")
_compressed: dict[Path, asyncio.Future[bytes]] = {}
"""Bounded by the files that Bokeh and Panel ship. Viewers who arrive together share one future."""


def compressed(file: Path) -> asyncio.Future[bytes]:
    if file not in _compressed:
        _compressed[file] = asyncio.get_running_loop().run_in_executor(
            _POOL, lambda: gzip.compress(file.read_bytes(), compresslevel=6, mtime=0)
        )
    return _compressed[file]


class _Compressing(StaticFileHandler):
    async def get(self, path: str, include_body: bool = True) -> None:
        self.path = self.parse_url_path(path)
        found = self.validate_absolute_path(self.root, self.get_absolute_path(self.root, self.path))
        if found is None:
            raise HTTPError(404)
        accepted = "gzip" in self.request.headers.get("Accept-Encoding", "")
        if not (accepted and found.endswith(COMPRESSIBLE)):
            return await super().get(path, include_body)
        self.absolute_path = found
        self.modified = self.get_modified_time()
        self.set_headers()
        self.clear_header("Accept-Ranges")
        # Weak, since the plain file carries the same tag.
        self.set_header("Etag", f"W/{self.compute_etag()}")
        if self.should_return_304():
            return self.set_status(304)
        body = await compressed(Path(found).resolve())
        self.set_header("Content-Encoding", "gzip")
        self.set_header("Content-Length", len(body))
        if include_body:
            self.write(body)

    def get_cache_time(self, path: str, modified: datetime | None, mime_type: str) -> int:
        return super().get_cache_time(path, modified, mime_type) or UNVERSIONED_SECONDS


class BokehFiles(_Compressing, StaticHandler):
    pass


class ExtensionFiles(_Compressing, MultiRootStaticHandler):
    pass


class ComponentFiles(_Compressing, ComponentResourceHandler):
    pass
