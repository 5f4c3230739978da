"""The page's response. Nothing in a request decides what the page loads, or whose session it is."""

import secrets
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.document import Document
from panel.io.server import DocHandler

POLICY = (
    "default-src 'self'; "
    # The page itself evaluates nothing, but tools that drive it do, such as Playwright's waits.
    "script-src 'self' 'nonce-{nonce}' 'unsafe-eval'; "
    # Bokeh writes style elements into each shadow root, and cannot give them a nonce.
    "style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'"
)
"""It has no `frame-ancestors`, so that any course page can frame the dashboard."""
_NONCE_MARK = secrets.token_hex(16)
"""Stands for the nonce in a template. It is replaced in each response, so no viewer learns it."""
_SESSION_HEADER = "Bokeh-Session-Id"


def isolate(document: Document) -> None:
    """Undo what Panel took from the request, and give the template its `nonce`.

    Call it before anything is built: a websocket's token can start a session with any keys.
    """
    pn.state.rel_path = None
    pn.config.theme = "default"  # type: ignore[misc]
    document.template_variables["nonce"] = _NONCE_MARK


class Page(DocHandler):
    async def prepare(self) -> None:
        self._drop_bokeh_keys()
        await super().prepare()

    def write(self, chunk: Any) -> None:
        # The page's files are found by relative paths, which a slash after /app would shift.
        url = self.application_context.url
        place = f"..{url}" if url != "/" and self.request.path.endswith("/") else ""
        # Keys are still here if `panel serve` began this request before `prepare` was ours.
        if self._drop_bokeh_keys() or place:
            query = urlencode(self.request.arguments, doseq=True)
            self.set_status(307)
            return self.set_header("Location", f"{place}?{query}")
        nonce = secrets.token_urlsafe(16)
        self.set_header("Content-Security-Policy", POLICY.format(nonce=nonce))
        self.set_header("X-Content-Type-Options", "nosniff")
        super().write(chunk.replace(_NONCE_MARK, nonce) if isinstance(chunk, str) else chunk)

    def _drop_bokeh_keys(self) -> bool:
        """They would choose the session, its token, and the address of the page's scripts."""
        keys = [key for key in self.request.arguments if key.startswith("bokeh-")]
        for key in keys:
            del self.request.arguments[key]
        return self.request.headers.pop(_SESSION_HEADER, None) is not None or bool(keys)
