"""Panel's own widgets and panes in the dashboard's look, for the pages other than Live."""

from collections.abc import Callable
from typing import Any

import panel as pn

from dashboard.files import asset_text
from dashboard.jobs import Job


def styled(*names: str) -> list[str]:
    """A component's `stylesheets`: page styles do not reach into it, only CSS variables do."""
    return [asset_text(f"styles/{name}.css") for name in ("controls", "components", *names)]


def button(label: str, action: Callable[[], object], primary: bool = False) -> pn.widgets.Button:
    return pn.widgets.Button(
        label=label,
        on_click=lambda _: action(),
        css_classes=["primary"] if primary else [],
        stylesheets=styled(),
        margin=0,
    )


def select(label: str, options: Any, **settings: Any) -> pn.widgets.Select:
    return pn.widgets.Select(
        label=label, options=options, stylesheets=styled(), **{"margin": 0, **settings}
    )


def html(markup: str = "", *styles: str, **settings: Any) -> pn.pane.HTML:
    """Markup is trusted: pass anything that a user wrote through `html.escape` first."""
    defaults = {"margin": 0, "sizing_mode": "stretch_width", "disable_math": True}
    return pn.pane.HTML(markup, stylesheets=styled(*styles), **defaults | settings)


def row(*parts: Any, **settings: Any) -> pn.FlexBox:
    """Parts side by side, wrapping on a narrow screen."""
    return pn.FlexBox(*parts, **{"gap": "12px", "align_items": "flex-end", "margin": 0} | settings)


def column(*parts: Any, **settings: Any) -> pn.Column:
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "styles": {"gap": "12px"}}
    return pn.Column(*parts, **defaults | settings)


def card(*parts: Any, **settings: Any) -> pn.Column:
    return column(*parts, css_classes=["card"], stylesheets=styled(), **settings)


class JobProgress:
    """A progress bar with Cancel, in sight only while a job runs."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._job: Job | None = None
        self._bar = html(sizing_mode=None)
        self.view = row(
            self._bar, button("Cancel", self.cancel), align_items="center", visible=False
        )

    def show(self, job: Job) -> None:
        """Call it when the job starts and from its `report`."""
        self._job = job
        self._bar.object = (
            f'<label class="progress">{self._label} '
            f'<progress value="{len(job.results)}" max="{job.total}"></progress></label>'
        )
        self.view.visible = not (job.ended or job.cancelled)

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self.show(self._job)
