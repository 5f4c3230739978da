"""The stage is all there is to this page, so its server side has nothing to add."""

from dashboard.core.viewer import Page


class View(Page):
    pass
