"""The browser owns the files and the options, and names both in each request. So the server only
keeps a copy of the files, and a new connection lacks nothing that the browser cannot send again.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache, partial
from typing import Any

from dashboard.core.jobs import Shared
from dashboard.core.requests import action, fields
from dashboard.core.viewer import Page, Viewer
from dashboard.pages.data import analysis, charts
from dashboard.pages.data.analysis import File
from dashboard.pages.data.upload import Upload
from engine import checks
from engine.data import figures, notes, wording
from engine.data.options import Choice, Options, as_flags
from engine.data.reading import limits
from engine.data.samples import SAMPLES, sample_file
from engine.errors import InputError
from engine.presets import FORMAL_PSI_SIGMA

# Apart from the pool of jobs, which long fits would fill; two, since each may take a gigabyte.
_READERS = ThreadPoolExecutor(2, thread_name_prefix="reader")
_FIGURES = Shared(charts.figure, len(charts.NAMES))
_WORDS = {"notes": notes, "wording": wording, "figures": figures, "flags": as_flags}
_sample_file = cache(sample_file)


class View(Page):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._uploads: dict[str, Upload] = {}
        self._reading, self._wishes = asyncio.Lock(), 0
        # A closed connection's task is cancelled, which frees its files at once.
        viewer.spawn(asyncio.Event().wait()).add_done_callback(lambda _: self._uploads.clear())

    def enter(self) -> None:
        self.viewer.show("page-data", "pages/data/page.html", samples=SAMPLES, limits=limits)

    @action
    def hold(self, files: Any) -> list[int]:
        """Keep these files and no others. Returns the bytes of each that are here already."""
        if not (isinstance(files, list) and len(files) <= 2):
            raise InputError("Give one file, or two: the orders and their trades")
        described = (fields(file, "id", "name", "size") for file in files)
        self._uploads = {
            str(key): self._uploads.get(str(key)) or Upload(name, size)
            for key, name, size in described
        }
        self._wishes += 1
        return [upload.received for upload in self._uploads.values()]

    @action
    def chunk(self, value: Any) -> int:
        """Returns the bytes that are here, which after a drop are fewer than were sent."""
        key, at, encoded = fields(value, "id", "at", "base64")
        if upload := self._uploads.get(str(key)):
            upload.add(at, encoded)
        return upload.received if upload else 0

    @action
    async def measure(self, value: Any) -> dict[str, Any] | None:
        """Show the report. None asks for the files again."""
        sample, after = fields(value, "sample", "after")
        work = analysis.analyse_after if after else analysis.analyse_together
        if (found := await self._read(work, value)) is None:
            return None
        values = {"found": found, "sample": SAMPLES.get(sample), "formal": FORMAL_PSI_SIGMA}
        self.viewer.show("data-report", "pages/data/report.html", **values, **_WORDS)
        return {
            "files": len(found.names),
            "options": asdict(found.options),
            "incomplete": found.incomplete,
            "charts": found.charts,
        }

    @action
    async def replay(self, value: Any) -> Any:
        (name,) = fields(value, "market")
        work = partial(analysis.film, name=None if name is None else str(name))
        if (found := await self._read(work, value)) is None:
            return None
        self.viewer.show("data-replay", "pages/data/replay.html", **found[1])
        return found[0]

    @action
    async def figure(self, name: Any) -> Any:
        return await self.viewer.jobs.share(_FIGURES, checks.choice("chart", name, charts.NAMES))

    async def _read(self, work: Callable[[list[File], Options], Any], value: Any) -> Any:
        """One file at a time for a viewer. None if a file is not here, or a later wish has come."""
        sample, keys, given, choice = fields(value, "sample", "files", "options", "choice")
        try:
            options = Options(**given or {}).chosen(Choice("", choice or {}))
            uploads = [self._uploads.get(key) for key in keys[:2]]
        except (TypeError, AttributeError, KeyError):
            raise InputError("the request {got} is damaged", got=checks.brief(value)) from None
        files = [File(one.name, one.read) for one in uploads if one and one.received == one.size]
        if sample is not None:
            files = [File(checks.choice("sample", sample, SAMPLES), partial(_sample_file, sample))]
        elif not files or len(files) < len(uploads):
            return None
        self._wishes = wish = self._wishes + 1
        async with self._reading:
            if wish == self._wishes:
                loop = asyncio.get_running_loop()
                found = await loop.run_in_executor(_READERS, work, files, options)
        return found if wish == self._wishes else None
