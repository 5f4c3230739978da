"""Static files for a slow network: compressed once, and kept by the browser while they are current.

Panel 1.9 compresses nothing, and Panel 1.11 does it on the event loop.
"""

import asyncio
import gzip
import hashlib
import re
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from panel.io.server import ComponentResourceHandler
from tornado.web import HTTPError, StaticFileHandler

TEXT_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".map": "application/json",
    ".svg": "image/svg+xml",
}
"""Stated here since Windows' registry can call a script plain text, which no browser imports."""

# Not asyncio's own pool, which early viewers fill while they wait for the kernels.
_POOL = ThreadPoolExecutor(1, thread_name_prefix="gzip")


@lru_cache(maxsize=512)
def _packed(file: Path, modified: int) -> Future[tuple[str, bytes, bytes]]:
    """A file's tag, its bytes and their gzip. Viewers who arrive together share one future."""

    def pack() -> tuple[str, bytes, bytes]:
        plain = file.read_bytes()
        return f'W/"{hashlib.sha256(plain).hexdigest()[:32]}"', plain, gzip.compress(plain, mtime=0)

    return _POOL.submit(pack)


class _Files(StaticFileHandler):
    version = re.compile(".+")
    """A `v` in the query that has this form changes whenever the file does."""

    async def get(self, path: str, include_body: bool = True) -> None:
        self.path = self.parse_url_path(path)
        found = self.validate_absolute_path(self.root, self.get_absolute_path(self.root, self.path))
        if found is None:
            raise HTTPError(404)
        file = Path(found)
        if file.suffix not in TEXT_TYPES:
            return await super().get(path, include_body)
        tag, body, packed = await asyncio.wrap_future(_packed(file, file.stat().st_mtime_ns))
        self.set_extra_headers(path)
        self.set_header("Etag", tag)
        if self.check_etag_header():
            return self.set_status(304)
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            body = packed
        self.set_header("Content-Type", f"{TEXT_TYPES[file.suffix]}; charset=utf-8")
        self.set_header("Content-Length", len(body))
        if include_body:
            self.write(body)

    def set_extra_headers(self, path: str) -> None:
        keep = self.version.fullmatch(self.get_query_argument("v", ""))
        self.set_header("Cache-Control", f"max-age={self.CACHE_MAX_AGE}" if keep else "no-cache")


class BokehFiles(_Files, StaticHandler):
    pass


class ExtensionFiles(_Files, MultiRootStaticHandler):
    pass


class ComponentFiles(_Files, ComponentResourceHandler):
    # A digest, and not Panel's own version number, which an upgrade of ours does not change.
    version = re.compile("[0-9a-f]{8,}")
    _found: ClassVar[dict[str, str]] = {}

    def parse_url_path(self, path: str) -> str:
        # Panel resolves every listed file to find one.
        if path not in self._found:
            self._found[path] = super().parse_url_path(path)
        return self._found[path]
